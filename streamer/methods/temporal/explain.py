"""Puts a pair's evidence into words that speak of time."""

import numpy as np

from streamer.methods.temporal.attributes import Attribute
from streamer.methods.temporal.compare import HIGH, Comparison, Floats
from streamer.methods.temporal.decay import decay_at
from streamer.methods.temporal.knowledge import Knowledge
from streamer.methods.temporal.name_fields import NAME_TYPES
from streamer.methods.temporal.odds import Odds
from streamer.methods.temporal.times import duration


def reasons(
    known: Knowledge, found: Comparison, gaps: Floats, timed: bool, time: str
) -> list[tuple[list[str], str, float]]:
    """For one pair: the fields behind each term, what was found, and the bits that it gives."""
    *terms, for_gap, start = (float(term[0]) for term in Odds(known).terms(found, gaps, gaps))
    gap = float(gaps.max(initial=0)) if timed else None
    rows: list[tuple[list[str], str, float]] = []
    if start:
        rows.append(([], "two records with no name in common", start))
    for attribute, similarity, bits in zip(
        known.attributes, found.similarity[:, 0], terms, strict=False
    ):
        fields = [attribute.name]
        level = _level(attribute, similarity, gap, known.unit)
        if attribute.kind == "surname":
            fields = [known.name_fields[kind] for kind in NAME_TYPES if kind in known.name_fields]
            rarity, slips, given, surname, _ = found.names[:, 0]
            if given == 0:
                level = "different given names"
            elif surname == 1:
                level = "written differently" if slips else "same"
                level += f"; 1 name in {2**rarity:,.0f} is this one"
            elif surname == 0:
                level = level.replace("different", "different surnames", 1)
        rows.append((fields, level, bits))
    apart = (
        "no time, so no decay" if gap is None else f"{duration(gap)} apart" if gap else "same time"
    )
    return [*rows, ([time], apart, for_gap + 0.0)]


def likeness(attribute: Attribute, similarity: float) -> str:
    if similarity < 0:
        return "missing"
    if attribute.kind == "list":
        return "some shared" if similarity else "none shared"
    if similarity > HIGH:
        return "same" if similarity > 0.999 else "nearly the same"
    return "partly the same" if similarity else "different"


def _level(attribute: Attribute, similarity: float, gap: float | None, unit: float) -> str:
    level = likeness(attribute, similarity)
    if gap is None or level in ("missing", "none shared"):
        return level
    within = f"within {duration(gap)}" if gap else "at one time"
    if attribute.kind == "list" or similarity > HIGH:
        shared = decay_at(attribute.agreement, np.array([gap]), unit)[0]
        share = f"{shared:.1%}" if shared >= 0.001 else "under 0.1%"
        return f"{level}; {share} of strangers share a value {within}"
    if attribute.fixed:
        return f"{level}; it does not change with time"
    changed = decay_at(attribute.disagreement, np.array([gap]), unit)[0]
    return f"{level}; a change {within} is {changed:.0%} likely"
