"""Corrects the types of records that are of neither people nor organisations."""

from collections.abc import Mapping, Set

from streamer.matching.fields import IGNORE
from streamer.matching.training.shapes import are_sizes, are_whole_records
from streamer.matching.training.survey import Values
from streamer.values.headers import meaning
from streamer.values.thing_headers import is_model, is_of_units, is_of_variants

_MAY_BE_VARIANTS = ("text", "category", "number", "quantity", "year")


def settle_things(types: dict[str, str], fields: Mapping[str, Values], free: list[str]) -> None:
    """Find what tells things of one name apart."""
    are_units = any(is_of_units(meaning(name)) for name in fields)
    # A place's height or area is measured, and no two sources agree on it.
    is_mapped = not {"latitude", "coordinates"}.isdisjoint(types.values())
    has_variants = not ({"title", "address"}.isdisjoint(types.values()) or are_units or is_mapped)
    for name in free:
        header = meaning(name)
        if are_units and types[name] == "official_id" and header.kind == "registration":
            # A car's registration is its plate, which may change.
            types[name] = "identifier"
        if are_units and types[name] == "identifier" and is_model(header):
            types[name] = "text"
        may_vary = has_variants and types[name] in _MAY_BE_VARIANTS and header.head != "money"
        if may_vary and (is_of_variants(header) or are_sizes(fields[name])):
            types[name] = "variant"


def settle_lone_text(
    types: dict[str, str], fields: Mapping[str, Values], free: list[str], headed: Set[str]
) -> None:
    """A text that is all there is names its record, whatever is in it."""
    compared = [name for name, kind in types.items() if kind != IGNORE]
    if len(compared) != 1 or compared[0] not in free:
        return
    (name,) = compared
    is_record = types[name] == "address" and name not in headed and are_whole_records(fields[name])
    if is_record or (fields[name].count and types[name] in ("text", "names", "category")):
        types[name] = "title"
