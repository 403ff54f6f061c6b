"""Words in a name that are no name: honorifics, degrees, generations and "Baby Girl"."""

import re
from dataclasses import dataclass, field

from streamer.values.name_order import EASTERN_FAMILIES
from streamer.values.text import spellings, wordset

_MEN = wordset("mr mister sir lord herr herrn monsieur senor senhor signor dhr shri master")
_WOMEN = wordset(
    "mrs ms miss madam madame mme mlle mademoiselle dame lady frau sra srta senora senorita "
    "senhora signora mevr mevrouw pani smt sister"
)
_HONORIFICS = _MEN | _WOMEN
_HONORIFICS |= wordset(
    "mx dr dra doctor dott dottssa prof professor rev revd reverend fr hon capt col lt sgt rabbi "
    "pastor ing dipl lic mgr"
)
# As in "Dr. rer. nat.". Alone, they are names.
_AFTER_DOCTOR = wordset("med dent rer nat phil jur habil")
# Many honorifics are surnames too, and count only at the start. These count anywhere.
_NEVER_NAMES = wordset(
    "mr mrs ms miss mx dr prof rev mme mlle sra phd md esq dds dmd dvm mba cpa rn jd obe mbe cbe "
    "qc kc bsc msc frcs facs np fnp aprn crna lpn lcsw pharmd dpm mph mbbs "
    "unknown fnu lnu nmn nmi"
)
# A son is "Jr" to some and "II" to others, so each generation has one form.
_GENERATIONS = spellings(
    "sr snr senior i 1st pere padre starshiy, "
    "jr jnr junior ii 2nd filho fils hijo mladshiy ml, "
    "iii 3rd neto, iv 4th, v 5th, vi 6th, vii 7th, viii 8th"
)
# These are names or initials too, and are generations only after a whole name.
_DOUBTFUL_GENERATIONS = wordset("senior junior pere padre fils neto ml ii iv v vi i")
_ORDINAL_GENERATIONS = {"first": "sr", "second": "jr", "third": "iii", "fourth": "iv"}
_NUMBERED_GENERATIONS = {"1": "sr", "2": "jr", "3": "iii", "4": "iv", "5": "v"}

_BOYS = wordset("boy babyboy bb male nino garcon junge menino")
_GIRLS = wordset("girl babygirl bg female nina fille madchen menina")
_NEWBORNS = wordset(
    "baby babyboy babygirl boy girl bb bg infant newborn neonate twin triplet bebe saugling "
    "neugeborenes zwilling gemelo gemela gemelar jumeau jumelle recien nacido nacida recem nascido"
)
# Beside one of those, these are no names either.
_BESIDE_NEWBORN = _NEWBORNS | _BOYS | _GIRLS | {"of"}
_AT_THE_START = {"rn": "newborn", "md": "muhammad"}
_BIRTH_ORDER = spellings("a 1 i one, b 2 ii two, c 3 iii three, d 4 iv four")
# As in "BabyBoyA" and "Twin2", but not "Boyd".
_RUN_TOGETHER = re.compile(
    r"(baby(?:boy|girl)?|boy|girl|twin|bb|bg)((?<=babyboy)[a-d]|(?<=babygirl)[a-d]|\d)"
)

# These are names too, as in "Amartya Sen", unless they are written just so.
_SPELT_GENERATIONS = {
    "Sr": re.compile(r" (?:sen\.|st\.|d\. ?Ä\.|der Ältere|the [Ee]lder)(?=,|$)"),
    "Jr": re.compile(r" (?:jun\.|d\. ?J\.|der Jüngere|the [Yy]ounger)(?=,|$)"),
}

MARKS = _HONORIFICS.union(_NEVER_NAMES, _GENERATIONS, _NEWBORNS, _ORDINAL_GENERATIONS)
MARKS |= wordset("sen jun st the")
MARKS |= {f"baby{sex}{letter}" for sex in ("boy", "girl") for letter in "abcd"}


@dataclass
class Marks:
    """What the words round a name say."""

    suffix: str = ""
    sexes: set[str] = field(default_factory=set)
    # After "Mr" or "Baby", a lone word is a surname.
    is_addressed: bool = False

    @property
    def sex(self) -> str:
        """Blank for "Mr and Mrs"."""
        return min(self.sexes) if len(self.sexes) == 1 else ""

    def take(self, found: list[str], names_before: int = 0) -> list[str]:
        """Note the marks among some words, and give the rest.

        `names_before` is the number of the name's words that stand elsewhere, before these.
        """
        if MARKS.isdisjoint(found) and "".join(found).isalpha():
            return found
        # Before a name, "RN" is Portuguese and Spanish for a newborn, and "Md" is Muhammad.
        if len(found) > 1 and not names_before and found[0] in _AT_THE_START:
            rest = [word for word in found[1:3] if word != "de"] + found[3:]
            found = [_AT_THE_START[found[0]], *rest]
        found = self._without_newborn(found)
        found = self._without_honorifics(found)
        return self._without_generation(found, names_before)

    def _without_honorifics(self, found: list[str]) -> list[str]:
        kept: list[str] = []
        for place, word in enumerate(found):
            leads = not kept and place < len(found) - 1
            if word in _NEVER_NAMES or (leads and word in _HONORIFICS):
                self._note_sex(word, _MEN, _WOMEN)
                self.is_addressed |= word in _HONORIFICS
            # Before a name, "Sr." is Señor or Sister.
            elif leads and (word == "sr" or (word == "and" and self.is_addressed)):
                self.is_addressed = True
            elif leads and self.is_addressed and word in _AFTER_DOCTOR and place < len(found) - 2:
                continue
            else:
                kept.append(word)
        return kept

    def _without_generation(self, found: list[str], names_before: int) -> list[str]:
        if len(found) > 2 and found[-2] == "the":
            last = _ORDINAL_GENERATIONS.get(found[-1], found[-1])
            found = [*found[:-2], last] if last in _GENERATIONS else found
        kept: list[str] = []
        for place, word in enumerate(found):
            ends_a_name = place == len(found) - 1 and names_before + len(kept) > 1
            # In "Roth, Mara I" it is an initial, and in "Tran Thuy Vi" a name.
            is_initial = word in ("i", "v") and kept and (names_before or len(kept[-1]) == 1)
            if is_initial or (word == "vi" and not EASTERN_FAMILIES.isdisjoint(kept)):
                ends_a_name = False
            if word in _GENERATIONS and (ends_a_name or word not in _DOUBTFUL_GENERATIONS):
                self.suffix = _GENERATIONS[word]
            elif ends_a_name and word.isdecimal():
                self.suffix = _NUMBERED_GENERATIONS.get(word, word)
            else:
                kept.append(word)
        return kept

    def _without_newborn(self, found: list[str]) -> list[str]:
        """Hospitals write "Baby Girl A" for a child who has no name yet."""
        if _RUN_TOGETHER.search(" ".join(found)):
            found = [piece for word in found for piece in _pieces(word)]
        places = [place for place, word in enumerate(found) if word in _NEWBORNS]
        if not places:
            return found
        following = found[places[-1] + 1 :]
        is_labelled = bool(following) and following[0] in _BIRTH_ORDER
        # "Baby" and "Boy" are surnames too.
        if places[0] and len(places) == 1 and not is_labelled and len(found[places[0]]) < 7:
            return found
        self.is_addressed = True
        kept = []
        for word in found:
            if word in _BIRTH_ORDER:
                self.suffix = f"twin {_BIRTH_ORDER[word]}"
            elif word in _BESIDE_NEWBORN:
                self._note_sex(word, _BOYS, _GIRLS)
            else:
                kept.append(word)
        return kept

    def _note_sex(self, word: str, male: frozenset[str], female: frozenset[str]) -> None:
        if word in male or word in female:
            self.sexes.add("m" if word in male else "f")


def with_plain_generation(text: str) -> str:
    """With "Jr" for "jun." and "the Younger"."""
    if "." not in text and " der " not in text and " the " not in text:
        return text
    for plain, spelt in _SPELT_GENERATIONS.items():
        text = spelt.sub(f" {plain}", text)
    return text


def _pieces(word: str) -> tuple[str, ...]:
    found = _RUN_TOGETHER.fullmatch(word)
    return found.groups() if found else (word,)
