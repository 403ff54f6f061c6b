"""Chooses the fields that name the entity itself. Other names are only context."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from streamer.matching.training.survey import Values

_PERSONAL = {"birth_date", "gender", "given_name", "surname"}
_NAMING = {"name", "given_name", "company", "title"}


@dataclass(frozen=True)
class Naming:
    """Corrects `types` in place, where one field's type follows from the others'."""

    types: dict[str, str]
    fields: Mapping[str, Values]
    # The fields whose type may change, and those whose type a header or the user gave.
    free: Sequence[str]
    named: Set[str]

    def settle(self) -> None:
        self._find_full_names()
        self._read_plain_names()
        self._demote_contacts()
        self._keep_one_person()
        self._promote_text()
        self._keep_one_company_and_title()

    def _of(self, *kinds: str) -> list[str]:
        """The free fields of these types, the most credible first."""
        found = [name for name in self.free if self.types[name] in kinds]
        return sorted(found, key=lambda n: (n not in self.named, -self.fields[n].count, n))

    def _mostly_beside(self, name: str, other: str) -> bool:
        values = self.fields[name]
        return len(values.by_row.keys() & self.fields[other].by_row) > values.count / 2

    def _find_full_names(self) -> None:
        """A field such as "first_and_surname" holds a part of a name, and more."""
        for name in self._of("given_name", "surname"):
            values = self.fields[name]
            parts = (self.fields[other] for other in self._of("given_name", "surname"))
            if any(
                p.within(values) > 0.8 and values.mean_words > p.mean_words + 0.6 for p in parts
            ):
                self.types[name] = "name"

    def _read_plain_names(self) -> None:
        types = self.types
        for name in self._of("name"):
            if name not in self.named:
                continue
            values = self.fields[name]
            types[name] = _kind_of_name(values, types)
            if types[name] == "name" and values.count and values.mean_words < 1.3:
                # Beside one part of a name, as "nom" is beside "prénom", it is the other part.
                parts = {"given_name", "surname"} - set(types.values())
                types[name] = parts.pop() if len(parts) == 1 else "name"

    def _demote_contacts(self) -> None:
        """A person's name beside a fuller or better headed company or title is a contact's."""
        fields, named = self.fields, self.named
        headed = [name for name in self._of("company", "title") if name in named]
        for name in self._of("name", "given_name"):
            rivals = headed if name in named else self._of("company", "title")
            sparse = any(fields[name].count < 0.6 * fields[other].count for other in rivals)
            if sparse or (headed and (name not in named or "contact" in name.lower())):
                self.types[name] = "names"

    def _keep_one_person(self) -> None:
        for kind, lesser in (
            ("given_name", "middle_name"),
            ("surname", "names"),
            ("name", "names"),
        ):
            found = self._of(kind)
            for name in found[1:]:
                first, values = self.fields[found[0]], self.fields[name]
                repeats = max(values.within(first), first.within(values)) > 0.5
                if not repeats and self._mostly_beside(name, found[0]):
                    self.types[name] = lesser

    def _promote_text(self) -> None:
        """Where no field names the entity, or only in part, the most varied text does."""
        types, fields = self.types, self.fields
        unnamed = [n for n in self._of("text") if n not in self.named and fields[n].count]
        varied = sorted(unnamed, key=lambda name: -fields[name].distinct)
        single = [name for name in varied if fields[name].mean_words < 1.25]
        if len(single) > 1 and _NAMING.isdisjoint(types.values()):
            likeliest = max(single, key=lambda name: fields[name].given_names())
            if fields[likeliest].given_names() > 0.08:
                types[likeliest] = "given_name"
                single.remove(likeliest)
        kinds = set(types.values())
        if "given_name" in kinds and "surname" not in kinds:
            types.update(dict.fromkeys(single[:1], "surname"))
        elif varied and not kinds & _NAMING:
            types[varied[0]] = _kind_of_name(fields[varied[0]], types)

    def _keep_one_company_and_title(self) -> None:
        kinds = set(self.types.values())
        if kinds & {"name", "given_name"} or kinds >= {"address", "company"}:
            self.types.update(dict.fromkeys(self._of("title"), "text"))
        for kind in ("company", "title"):
            found = self._of(kind)
            for name in found[1:]:
                if self._mostly_beside(name, found[0]):
                    self.types[name] = "text"


def _kind_of_name(values: Values, types: Mapping[str, str]) -> str:
    """Whether a field headed only "name" names a person, a business or a thing."""
    others = set(types.values())
    trades = values.trades()
    if trades < 0.15 and values.mean_words < 4.5:
        known = values.given_names()
        plain = values.like(r"[^\d&\s]+( [^\d&\s]+){1,2}|[\u3040-\ud7af ]{2,5}")
        if others & _PERSONAL or known > 0.3 or plain > 0.85 or not values.count:
            return "name"
    located = others & {"address", "phone", "postcode", "url"}
    return "company" if located or (trades >= 0.15 and values.mean_words < 6) else "title"
