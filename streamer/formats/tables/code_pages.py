"""Tells which code page some text is in.

charset-normalizer judges by the letter frequencies of prose. It tells scripts apart well, but a
list of names with a few accents gives it too little, so Latin code pages are judged here: the
right one gives letters of one language, in words of ordinary shape.
"""

import re

_WESTERN = (
    "àâæçéèêëîïôœùûüÿ",
    "äöüßé",
    "áéíñóúüºª¿¡",
    "áâãàçéêíóôõúºª",
    "àèéìòù",
    "åäöæøé",
    "áðéíóúýþæö",
    # Lists of people mix languages.
    "àáâãäåæçèéêëíîïñóôöøúüßš",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľĺôä", "áéíóöőúüű", "ăâîşţ", "čćđšž")
# The commonest come first, and win ties.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıi̇öşüâ",),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "iso8859_2": _CENTRAL,
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
_OTHER_SCRIPTS = [
    *("cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256", "cp874"),
    *("cp932", "euc_jp", "gb18030", "cp950", "cp949"),
]
_PUNCTUATION = "’‘“”„–—…€£°§©®™·«»µ²½×\xa0"
_RUN = re.compile(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){3,}")
_HIGH = re.compile(rb"[\x80-\xff]")
_IN_CONTEXT = re.compile(r"(?=(.)([^\x00-\x7f])(.))", re.DOTALL)


def likeliest_code_page(sample: bytes) -> str | None:
    fits = {page: _fit(sample, page) for page in _ALPHABETS}
    latin = max(fits, key=fits.__getitem__)
    # In Latin text, accented letters seldom stand three in a row.
    in_runs = sum(map(len, _RUN.findall(sample))) * 2 > len(_HIGH.findall(sample))
    if not in_runs and fits[latin] > 0:
        return latin
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
    best = from_bytes(words, cp_isolation=_OTHER_SCRIPTS, threshold=0.5).best()
    if best:
        return best.encoding
    return None if in_runs or fits[latin] < -1 else latin


def _fit(sample: bytes, page: str) -> float:
    """From -1 to 1: how much of what is not ASCII looks right."""
    try:
        found = _IN_CONTEXT.findall(f" {sample.decode(page)} ")
    except UnicodeError:
        return -2
    letters, score = [], 0
    for before, character, after in found:
        in_word = before.isalpha() and after.isalpha()
        if not character.isalpha() or character == "µ":
            expected = character in ("’–\xa0" if in_word else _PUNCTUATION)
            score += 1 if expected else -1
        elif (before.islower() and character.isupper()) or (
            character.islower() and after.isupper() and character != "ß"
        ):
            score -= 1
        else:
            letters.append(character.lower())
    known = max(sum(letter in alphabet for letter in letters) for alphabet in _ALPHABETS[page])
    return (score + known) / max(len(found), 1)
