"""Names by rank: a few hundred common ones, then as many invented ones as a sample reaches."""

from functools import lru_cache


def words(text: str) -> list[str]:
    return text.split()


FEMALE = words("""
    Mary Jennifer Elizabeth Maria Patricia Linda Susan Jessica Sarah Margaret Katherine Barbara
    Nancy Lisa Emily Michelle Sandra Ashley Kimberly Donna Amanda Melissa Deborah Stephanie Rebecca
    Laura Cynthia Amy Angela Anna Pamela Nicole Samantha Christine Rachel Olivia Victoria Sofia
    Julia Grace Hannah Teresa Abigail Natalie Fatima Priya Mei Aisha Zoë Renée Inés Yuki Ingrid
""")
MALE = words("""
    James Michael Robert John David William Richard Joseph Thomas Christopher Charles Daniel
    Matthew Anthony Mark Steven Andrew Paul Joshua Kenneth Kevin Brian Timothy Ronald Edward
    Jeffrey Jacob Nicholas Jonathan Benjamin Samuel Gregory Alexander Patrick Peter Henry José
    Carlos Luis Mohammed Wei Omar Raj Ivan André Kenji Kwame Mateo Noah Liam Björn Dmitri Tariq
""")
SURNAMES = words("""
    Smith Johnson Williams Brown Jones García Miller Davis Rodriguez Martinez Hernandez López
    Gonzalez Wilson Anderson Thomas Taylor Moore Jackson Martin Lee Pérez Thompson White Harris
    Sanchez Clark Ramirez Lewis Robinson Walker Young Allen King Wright Scott Torres Nguyen Hill
    Flores Green Adams Nelson Baker Hall Rivera Campbell Mitchell Carter Roberts Gomez Phillips
    Evans Turner Diaz Parker Cruz Edwards Collins Reyes Stewart Morris Morales Murphy Cook Rogers
    Ortiz Morgan Cooper Peterson Bailey Reed Kelly Howard Kim Cox Ward Chen Patel Wang Singh Khan
    O'Brien McDonald Müller Schmidt Kowalski Rossi Tanaka Okafor Cohen Novak Silva Larsen Dubois
""")
STREETS = words("""
    Main Oak Park Maple Cedar Pine Elm Lake Hill Church Walnut Mill River Spring Ridge Sunset
    Meadow Forest Willow Highland Chestnut Station Bridge Market School Valley Orchard Harbor
""")
STATES = words("""
    CA TX FL NY PA IL OH GA NC MI NJ VA WA AZ TN MA IN MO MD WI CO MN SC AL LA KY OR OK CT UT IA NV
""")
NICKNAMES = dict(
    pair.split(":")
    for pair in words("""
        Jennifer:Jenny Elizabeth:Liz Patricia:Pat Susan:Sue Jessica:Jess Margaret:Peggy
        Katherine:Kate Barbara:Barb Sandra:Sandy Kimberly:Kim Amanda:Mandy Deborah:Debbie
        Rebecca:Becky Cynthia:Cindy Pamela:Pam Samantha:Sam Christine:Chris Victoria:Vicky
        Abigail:Abby James:Jim Michael:Mike Robert:Bob John:Jack David:Dave William:Bill
        Richard:Rick Joseph:Joe Thomas:Tom Christopher:Chris Charles:Chuck Daniel:Dan Matthew:Matt
        Anthony:Tony Steven:Steve Andrew:Andy Joshua:Josh Kenneth:Ken Timothy:Tim Ronald:Ron
        Edward:Ted Jeffrey:Jeff Jacob:Jake Nicholas:Nick Benjamin:Ben Samuel:Sam Gregory:Greg
        Alexander:Alex Peter:Pete Henry:Hank
    """)
)

_STARTS = words("b br c ch cl d dr f fl g gr h j k kr l m n p pr qu r s sh st t th tr v w y z")
_VOWELS = words("a e i o u a e o ai ea ou")
_LINKS = words("b ck d g l ll m mb n nd nt r rd rl rm s sk st t tt v z")
_ENDINGS = {
    "surname": words("er son ton ley man ski ez ini berg ard ov ett ell ford ino ura ian sen ic"),
    "female": words("a ia ine elle ie ina ette ara ya een"),
    "male": words("o an us el on ik ar im as en"),
    "town": words("ton ville field burg wood ford port dale mont haven"),
    "brand": words("ex ia on ix ora io is um ica ent"),
}
# A prime larger than any list: multiplying by it scatters neighbouring ranks.
_SCATTER = 1_000_003


@lru_cache(maxsize=2**16)
def invented(kind: str, rank: int) -> str:
    """A pronounceable word. The rarest have a syllable more."""
    parts = [_STARTS, _VOWELS, _LINKS, _ENDINGS[kind]]
    if rank >= len(_STARTS) * len(_VOWELS) * len(_LINKS) * len(_ENDINGS[kind]):
        parts[3:3] = [_VOWELS, _LINKS]
    code, word = rank * _SCATTER, ""
    for choices in parts:
        code, place = divmod(code, len(choices))
        word += choices[place]
    return word.capitalize()


def ranked(common: list[str], kind: str, rank: int) -> str:
    return common[rank] if rank < len(common) else invented(kind, rank)
