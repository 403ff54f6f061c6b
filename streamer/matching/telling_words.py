"""Words that tell two things apart as a number does, however alike their names are otherwise."""

from streamer.values.text import wordset

# Each set holds choices that exclude each other: "Marlow North" is not "Marlow South".
CHOICES = (
    wordset("north south east west northeast northwest southeast southwest ne nw se sw"),
    wordset("northern southern eastern western"),
    wordset("nord sud ost ouest norte sur oeste ovest noord zuid oost"),
    wordset("upper lower"),
    wordset("left right"),
    wordset("front rear"),
    wordset("mens womens boys girls"),
    wordset("small medium large xs xl xxl xxxl"),
    wordset("black white red blue green yellow pink purple orange brown silver gold"),
)

# A title with one of these is about another work, whose title it quotes.
NOTICES = wordset(
    "erratum errata corrigendum corrigenda addendum retraction rejoinder correction reply"
)
