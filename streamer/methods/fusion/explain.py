"""Says why each of an entity's values won."""

from collections.abc import Sequence

from streamer.methods.fusion.choice import Candidate
from streamer.methods.fusion.entity import Entity

_SHOWN = 6


def explain(entity: Entity) -> list[str]:
    """For each field, its value and the reason, then each claimed value with its votes."""
    lines = []
    if entity.sampled:
        lines.append(f"These values come from a sample of {entity.sampled:,} records.")
    for name, choice in entity.choices.items():
        values = [choice.value] if isinstance(choice.value, str) else choice.value
        lines.append(f"{name}: {_some(values, '; ')} ({choice.reason})")
        shown = choice.candidates[: 2 * _SHOWN]
        lines += [f"  {one.verdict:<6} {_evidence(one)}" for one in shown]
        hidden = len(choice.candidates) - len(shown)
        if hidden:
            lines.append(f"  and {hidden:,} more values")
    return lines


def _evidence(candidate: Candidate) -> str:
    cast, kept, lent = candidate.votes
    parts = [f"{_quoted(candidate.value)}: confidence {candidate.confidence:.3f}"]
    if cast:
        votes = f"{cast:.1f} votes"
        if cast - kept >= 0.05:
            votes += f" - {cast - kept:.1f} for copying"
        if lent >= 0.05:
            votes += f" + {lent:.1f} from similar values"
        parts.append(votes)
    givers = candidate.sources if len(candidate.records) > 2 else []
    parts.append(f"from {_some(givers or [str(id) for id in candidate.records], ', ')}")
    if candidate.spellings:
        parts.append(f"also spelled {_some([_quoted(text) for text in candidate.spellings], ', ')}")
    return "; ".join(parts)


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:79] + "…")


def _some(texts: Sequence[str], separator: str) -> str:
    more = f" and {len(texts) - _SHOWN:,} more" if len(texts) > _SHOWN else ""
    return separator.join(texts[:_SHOWN]) + more
