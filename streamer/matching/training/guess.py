"""Works out what each field holds: from its header if its values bear that out, else from them."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from streamer.domain.records import Fields
from streamer.matching.columns import as_text
from streamer.matching.fields import BUILT_IN, IGNORE
from streamer.matching.fields.people import nicknames
from streamer.matching.fields.places import STREET_KINDS
from streamer.matching.fields.prose import LEGAL_FORMS
from streamer.matching.text import real_words, wordset
from streamer.matching.training.headers import hints, says_only

_MOST_ROWS = 2000
_MOST_COPIES = 3
# Fewer values than this say nothing about how varied a field is.
_ENOUGH = 30
_TRADES = LEGAL_FORMS | wordset(
    "school academy college university institute center centre church hospital clinic bank hotel "
    "cafe coffee restaurant grill bar pizza bakery shop store market services group holdings "
    "association club systems solutions industries partners foundation trust depot"
)
_NUMERIC = r"[-+$€£]?\s?[\d,]*\.?\d+\s?[a-zA-Z%€]{0,3}"
_DATE = (
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|(1[6-9]|20)\d\d[01]\d[0-3]\d"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -,]+\d{2,4}|[A-Za-z]{3,9}\.? \d\d?,? \d{4})"
)
_PERSONAL = {"birth_date", "gender", "given_name", "surname"}
_WORDED = {"name", "given_name", "middle_name", "surname", "company", "title", "names", "place"}


class Values:
    """A field's real values, and what share of them look a certain way."""

    def __init__(self, rows: Sequence[Fields], name: str) -> None:
        texts = {i: as_text(row.get(name)).strip()[:300] for i, row in enumerate(rows)}
        self.by_row = {i: found for i, text in texts.items() if (found := real_words(text))}
        self.texts = [texts[i] for i in self.by_row]
        self.words = list(self.by_row.values())
        self.count = len(self.texts)
        self._counts = sorted(Counter(map(tuple, self.words)).values(), reverse=True)
        self.distinct = len(self._counts)
        self.mean_words = sum(map(len, self.words)) / max(self.count, 1)

    def like(self, pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).fullmatch, self.texts))) / max(self.count, 1)

    def having(self, test: Callable[[list[str]], object]) -> float:
        return sum(map(bool, map(test, self.words))) / max(self.count, 1)

    def are_few(self, most: int) -> bool:
        """Whether a few values fill the field, typos and strays aside."""
        commonest = self._counts[: min(most, self.count // 8)]
        return self.count >= _ENOUGH and sum(commonest) >= 0.85 * self.count

    def within(self, other: "Values") -> float:
        """The share of rows with both fields in which `other` has all of this one's words."""
        rows = [i for i in self.by_row if i in other.by_row]
        return sum(set(self.by_row[i]) <= set(other.by_row[i]) for i in rows) / max(len(rows), 1)


def survey(rows: Sequence[Fields], names: Sequence[str]) -> dict[str, Values]:
    """Each field's values. Many copies of a row would make a name look like a category."""
    copies: Counter[tuple[str, ...]] = Counter()
    kept = []
    for row in rows:
        copies[texts := tuple([as_text(row.get(name)) for name in names])] += 1
        if copies[texts] <= _MOST_COPIES:
            kept.append(row)
        if len(kept) == _MOST_ROWS:
            break
    return {name: Values(kept, name) for name in names}


def guess_types(fields: Mapping[str, Values], chosen: Mapping[str, str]) -> dict[str, str]:
    """A type for each field. Those in `chosen` keep theirs."""
    types, named = dict(chosen), set(chosen)
    for name, values in fields.items():
        if name not in types:
            hinted = next((kind for kind in hints(name) if _fits(kind, name, values)), None)
            types[name] = hinted or _from_values(values)
            if hinted:
                named.add(name)
    free = [name for name in fields if name not in chosen]
    if not {"postcode", "place", "house_number"} & set(types.values()):
        for name in free:
            values = fields[name]
            if types[name] == "address" and values.count >= _ENOUGH and _streets(values) < 0.2:
                types[name] = "address" if values.like(r".*\d.*") > 0.3 else "text"
    _settle_names(types, fields, free, named)
    _settle_dates(types, fields, free, named)
    return {name: types[name] for name in fields}


def _fits(kind: str, header: str, values: Values) -> bool:
    if not values.count or kind == IGNORE:
        return True
    # Copies, or an address that many share, leave few values. A plain header is believed even so.
    plain = says_only(header, kind)
    if kind in _WORDED:
        mostly_letters = values.having(lambda words: not "".join(words)[:1].isdigit()) > 0.5
        too_few = (kind == "title" or (kind == "name" and not plain)) and values.are_few(12)
        prose = kind == "place" and values.mean_words > 4
        return mostly_letters and not (too_few or prose or values.like(r"\S+@\S+") > 0.5)
    tests: dict[str, Callable[[], bool]] = {
        "email": lambda: values.like(r".*@.*") > 0.4,
        "url": lambda: values.like(r"[^@]*\w\.\w.*|\w+(://)?") > 0.5 and not values.are_few(5),
        "phone": lambda: values.like(r"(\D*\d){3}.*" + (r"|[\W\d]+" if plain else "")) > 0.5,
        "postcode": lambda: values.like(r"(?=.*\d).{2,12}") > 0.5,
        "identifier": lambda: values.mean_words < 6 and not values.are_few(50),
        "address": lambda: (
            values.like(r"\d+") < 0.5 and (plain or _streets(values) > 0.4 or not values.are_few(5))
        ),
        "gender": lambda: values.distinct < 12 or values.are_few(4),
        "category": lambda: values.mean_words < 4,
        "month": lambda: values.having(lambda w: len(w) == 1) > 0.8 and values.distinct < 40,
        "day": lambda: values.like(r"[0-3]?\d(\.0)?") > 0.8,
        "year": lambda: values.like(r"\D*\d{2,4}\D*(\.0)?") > 0.6,
        "duration": lambda: values.like(r"\d+:\d\d.*|\d+ ?(h|min|m |s).*") > 0.05,
        "quantity": lambda: values.like(_NUMERIC) > 0.6,
        "number": lambda: values.like(r".*\d.*") > 0.6 and values.like(r"\D*\d{6,}") < 0.5,
    }
    if kind in tests:
        return tests[kind]()
    if kind in ("birth_date", "date") and values.like(r"\D*\d{4}\D*") > 0.7:
        return False
    return sum(map(bool, map(BUILT_IN[kind].clean, values.texts))) > values.count / 2


def _from_values(values: Values) -> str:
    if not values.count:
        return "text"
    shapes = (
        ("email", r"\S+@\S+"),
        ("url", r"(https?://|www\.)\S+|[\w.-]+\.(com|org|net|edu|gov|io)(/\S*)?"),
        (IGNORE, r"\d{4}-\d\d-\d\d[T ](?!00:00)\d\d:\d\d.*"),
        ("date", _DATE + r"([T ]00:00.*)?"),
        ("coordinates", r"\(?-?\d+\.\d{3,}[,; ]+-?\d+\.\d{3,}\)?"),
        ("year", r"\D{0,12}(1[6-9]|20)\d\d\D{0,4}"),
        ("postcode", r"(?i)[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d|\d{5}-\d{4}"),
        ("identifier", r"\d{3}-\d\d-\d{4}"),
        ("phone", r"(?=.*\d[-()./ ]+\d|\+)(?!-?\d+\.\d+$)(?=(\D*\d){7})\+?[-\d()./ ]{7,22}"),
        ("gender", r"(?i)m|f|male|female"),
    )
    for kind, pattern in shapes:
        if values.like(pattern) > 0.7:
            return kind
    if values.like(r"\d+:\d\d(:\d\d)?") > 0.1:
        return "duration"
    if values.like(r"\d+") > 0.8:
        return _from_integers(values)
    if values.like(_NUMERIC) > 0.8:
        return "quantity"
    if values.are_few(60) and values.mean_words < 8 and _streets(values) <= 0.4:
        return "category"
    if values.like(r"(?=.*\d)\S{5,40}") > 0.8 and values.distinct > values.count / 4:
        return "identifier"
    return _from_words(values)


def _from_integers(values: Values) -> str:
    numbers = sorted({int(text) for text in values.texts if text.isdecimal()})
    if values.like(r"\d{6,}") > 0.7 and not values.are_few(50):
        return "identifier"
    if len(numbers) == values.count >= 3 and numbers[-1] - numbers[0] < values.count:
        return IGNORE
    return "postcode" if values.like(r"\d{4,5}") > 0.9 else "number"


def _given_names(values: Values) -> float:
    return values.having(lambda words: words[0] in nicknames() or words[-1] in nicknames())


def _streets(values: Values) -> float:
    return values.having(lambda words: STREET_KINDS.keys() & words)


def _from_words(values: Values) -> str:
    if _streets(values) > 0.4 and values.mean_words < 10:
        return "address"
    if values.having(_TRADES.intersection) > 0.3 and values.mean_words < 8:
        return "company"
    known = _given_names(values)
    if values.mean_words < 1.4:
        return "given_name" if known > 0.35 else "text"
    if known > 0.3 and values.mean_words < 3.6:
        return "name"
    initials = values.like(r".*\b[A-Z]\..*")
    return "names" if values.mean_words < 15 and max(known, initials) > 0.35 else "text"


def _kind_of_name(values: Values, types: Mapping[str, str]) -> str:
    """Whether a field headed only "name" names a person, a business or a thing."""
    others = set(types.values())
    trades = values.having(_TRADES.intersection)
    if trades < 0.15 and values.mean_words < 4.5:
        known = _given_names(values)
        plain = values.like(r"[^\d&\s]+( [^\d&\s]+){1,2}|[\u3040-\ud7af ]{2,5}")
        if others & _PERSONAL or known > 0.3 or plain > 0.85 or not values.count:
            return "name"
    located = others & {"address", "phone", "postcode", "url"}
    return "company" if located or (trades >= 0.15 and values.mean_words < 6) else "title"


def _settle_names(
    types: dict[str, str], fields: Mapping[str, Values], free: list[str], named: set[str]
) -> None:
    """Choose the fields that name the entity itself. Other names are only context."""

    def of(*kinds: str) -> list[str]:
        found = [name for name in free if types[name] in kinds]
        return sorted(found, key=lambda name: (name not in named, -fields[name].count, name))

    for name in of("given_name", "surname"):
        # "first_and_surname" is a full name: it holds a part, and more.
        values, others = fields[name], [fields[other] for other in of("given_name", "surname")]
        if any(o.within(values) > 0.8 and values.mean_words > o.mean_words + 0.6 for o in others):
            types[name] = "name"
    for name in of("name"):
        values = fields[name]
        if name in named:
            types[name] = _kind_of_name(values, types)
        if types[name] == "name" and name in named and values.count and values.mean_words < 1.3:
            # Beside one part of a name, as "nom" is beside "prénom", it is the other part.
            parts = {"given_name", "surname"} - set(types.values())
            types[name] = parts.pop() if len(parts) == 1 else "name"
    headed = [name for name in of("company", "title") if name in named]
    for name in of("name", "given_name"):
        rivals = headed if name in named else of("company", "title")
        sparse = any(fields[name].count < 0.6 * fields[other].count for other in rivals)
        if sparse or (headed and (name not in named or "contact" in name.lower())):
            types[name] = "names"
    for kind, lesser in (("given_name", "middle_name"), ("surname", "names"), ("name", "names")):
        for name in of(kind)[1:]:
            first, values = fields[of(kind)[0]], fields[name]
            repeats = max(values.within(first), first.within(values)) > 0.5
            if not repeats and len(values.by_row.keys() & first.by_row) > values.count / 2:
                types[name] = lesser
    unnamed = [name for name in of("text") if name not in named and fields[name].count]
    varied = sorted(unnamed, key=lambda name: -fields[name].distinct)
    single = [name for name in varied if fields[name].mean_words < 1.25]
    if len(single) > 1 and not {"name", "given_name", "company", "title"} & set(types.values()):
        likeliest = max(single, key=lambda name: _given_names(fields[name]))
        if _given_names(fields[likeliest]) > 0.08:
            types[likeliest] = "given_name"
            single.remove(likeliest)
    kinds = set(types.values())
    if "given_name" in kinds and "surname" not in kinds:
        types.update(dict.fromkeys(single[:1], "surname"))
    elif varied and not kinds & {"name", "given_name", "company", "title"}:
        types[varied[0]] = _kind_of_name(fields[varied[0]], types)
    kinds = set(types.values())
    if kinds & {"name", "given_name"} or kinds >= {"address", "company"}:
        types.update(dict.fromkeys(of("title"), "text"))
    for kind in ("company", "title"):
        for name in of(kind)[1:]:
            if (
                len(fields[name].by_row.keys() & fields[of(kind)[0]].by_row)
                > fields[name].count / 2
            ):
                types[name] = "text"


def _settle_dates(
    types: dict[str, str], fields: Mapping[str, Values], free: list[str], named: set[str]
) -> None:
    """Find a date in three fields, and take a person's only unnamed date for their birth."""
    if "year" in types.values():
        for kind, top in (("month", 12), ("day", 31)):
            for name in free:
                values = fields[name]
                if types[name] == "number" and name not in named and kind not in types.values():
                    fits = values.having(lambda w, top=top: w[0].isdecimal() and int(w[0]) <= top)  # type: ignore[misc]
                    if fits > 0.95 and values.distinct >= top - 1:
                        types[name] = kind
    dates = [name for name in free if types[name] == "date" and name not in named]
    kinds = set(types.values())
    if len(dates) == 1 and kinds & {"name", "given_name"} and "birth_date" not in kinds:
        types[dates[0]] = "birth_date"
