"""What temporal linkage compares, and what it presumes of each type of field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import Record
from streamer.methods.temporal.lists import is_listed
from streamer.methods.temporal.name_fields import name_fields

# A whole value, a bag of words, several values at once, or a surname.
Kind: TypeAlias = Literal["value", "words", "list", "surname"]

# A token has eight bits to say which attribute it belongs to.
_MOST_ATTRIBUTES = 255
_DEFAULT_YEARS = 40


class Weighing(NamedTuple):
    """The bits that an attribute gives for each of its features: see `odds.py`."""

    rarity: float
    likeness: float
    change: float
    difference: float


class Presumed(NamedTuple):
    kind: Kind
    # The years in which half of all entities change the value. None is never.
    half_life: float | None
    weighing: Weighing
    # Whether the value is the entity's own, and so can outweigh a change of name.
    personal: bool = False


_PASSING = Presumed("value", 0.5, Weighing(0.5, 0.5, 0.0, 0.1))
_PROSE = Presumed("words", 0.5, Weighing(0.7, 1.0, 0.0, 0.3))
_EMPLOYER = Presumed("words", 6, Weighing(1.0, 3.0, 0.6, 0.5))
# With no person in the record, a company is the entity itself.
_FIRM = Presumed("words", 30, Weighing(1.5, 7.0, 1.0, 2.0))
_AREA = Presumed("value", 10, Weighing(1.3, 0.5, 0.5, 0.2))
_CONTACT = Presumed("value", 7, Weighing(4.0, 2.0, 0.5, 0.0), personal=True)
_LIST = Presumed("list", None, Weighing(2.5, 1.0, 0.0, 0.7))
_BY_TYPE = {
    "company": _EMPLOYER,
    "employer": _EMPLOYER,
    "related_name": _LIST,
    "shared_phone": _CONTACT._replace(personal=False),
    "address_line_2": _AREA,
    "text": _EMPLOYER._replace(weighing=Weighing(0.8, 2.0, 0.3, 0.3)),
    "title": _PROSE,
    "names": _LIST,
    "address": Presumed("words", 7, Weighing(1.5, 4.0, 0.6, 0.3), personal=True),
    "place": _AREA,
    "postcode": _AREA,
    "coordinates": _AREA,
    "category": Presumed("value", 10, Weighing(0.8, 0.2, 0.3, 0.1)),
    "phone": _CONTACT,
    "email": _CONTACT,
    "url": _CONTACT._replace(personal=False),
    "identifier": Presumed("value", 20, Weighing(3.0, 1.0, 0.3, 0.0), personal=True),
    "official_id": Presumed("value", None, Weighing(4.0, 2.0, 1.0, 1.0), personal=True),
    "suffix": Presumed("value", None, Weighing(0.0, 0.7, 1.0, 0.0)),
    "birth_date": Presumed("value", None, Weighing(4.0, 2.0, 1.0, 1.0), personal=True),
    "birth_year": Presumed("value", None, Weighing(1.0, 1.0, 1.0, 0.5)),
    "gender": Presumed("value", None, Weighing(0.0, 0.7, 1.0, 0.0)),
}
_SURNAME = Presumed("surname", 80, Weighing(0, 0, 0, 0))


@dataclass
class Attribute:
    """One compared field, with all that has been learned of it."""

    name: str
    type: str
    kind: Kind
    weighing: Weighing
    disagreement: list[float]
    agreement: list[float] = field(default_factory=lambda: [0.0])
    personal: bool = False
    # A value that never changes, so that two of them mean two entities or a mistake.
    fixed: bool = False
    # The rarity of each common token, by its digest, and that of all others, in quarter bits.
    common: dict[str, int] = field(default_factory=dict)
    rare: int = 44

    def __post_init__(self) -> None:
        self.weighing = Weighing(*self.weighing)


def plan(
    config: Config, time: str | None, records: Sequence[Record], unit: float
) -> list[Attribute]:
    """The attributes with their defaults. The first is the name, if there is one."""
    named = name_fields(config, time, records)
    attributes = []
    if named:
        attributes.append(_attribute(named.get("surname") or named["name"], "name", _SURNAME, unit))
    for name, settings in sorted(config.fields.items()):
        if settings.type != "ignore" and name != time and name not in named.values():
            presumed = _BY_TYPE.get(settings.type, _PASSING)
            if is_listed(name, settings.type, records):
                presumed = _LIST
            if settings.type in ("email", "phone"):
                presumed = _CONTACT._replace(kind=presumed.kind)
            elif presumed is _EMPLOYER and not named:
                presumed = _FIRM
            attributes.append(_attribute(name, settings.type, presumed, unit))
    if len(attributes) > _MOST_ATTRIBUTES:
        raise InputError(
            f"--time compares at most {_MOST_ATTRIBUTES} fields, and there are {len(attributes)}; "
            'set the type of the others to "ignore"'
        )
    return attributes


def _attribute(name: str, type: str, presumed: Presumed, unit: float) -> Attribute:
    kind, half_life, weighing, personal = presumed
    curve = [0.0]
    if half_life and kind != "list":
        curve = [round(1 - 0.5 ** (gap * unit / half_life), 4) for gap in range(_DEFAULT_YEARS)]
    fixed = half_life is None and kind == "value"
    return Attribute(name, type, kind, weighing, curve, personal=personal, fixed=fixed)
