"""Takes the parts of an address, or of a name, from one record.

Each field is first settled by itself, which gives the evidence. If one record has all the winning
parts, that is all. Otherwise the record that best fits the winners *leads*: it gives every part,
in its own spelling, and a part that it lacks is left out.

Sources may hold one composite in different columns, as `address` against `street` and `city`. So
another record may give its columns too, if it shares none with the leader and each of the two has
an *anchor*: a part such as a street or a surname, which makes its columns a whole of their own.
"""

from collections.abc import Mapping, Sequence

from streamer.domain.records import Record, RecordId
from streamer.methods.fusion.choice import Choice
from streamer.methods.fusion.draft import Draft
from streamer.methods.fusion.layout import Composite
from streamer.methods.fusion.tally import as_text

# For each part that a record has: the place of its value among the candidates. The winner's is 0.
_Places = dict[str, int]


def take_from_one_record(
    composite: Composite, draft: Draft, records: Sequence[Record], ruled: bool
) -> None:
    """`ruled` says that a rule such as "newest" chose the winners, so a loser is stale."""
    parts = [name for name in composite.fields if name in draft.fields]
    places = _places(parts, draft)
    fields_of = dict(records)

    def fit(id: RecordId) -> tuple[int, ...]:
        own = places[id]
        winners = [name for name, place in own.items() if place == 0]
        spelled_alike = sum(fields_of[id][name] == draft.fields[name] for name in winners)
        return (
            ruled and len(winners) == len(own),
            not composite.anchors.isdisjoint(winners),
            not composite.anchors.isdisjoint(own),
            len(winners),
            len(own),
            spelled_alike,
        )

    taken: set[str] = set()
    for id in sorted(places, key=fit, reverse=True):
        own = places[id]
        if taken and (composite.anchors.isdisjoint(own) or not taken.isdisjoint(own)):
            continue
        taken.update(own)
        for name, place in own.items():
            text = as_text(fields_of[id][name])
            if text != draft.fields[name]:
                draft.overrule(name, place, text, f"it is from {id}, as are the other parts")
        if len(taken) == len(parts) or composite.anchors.isdisjoint(own):
            break
    for name in parts:
        if name not in taken:
            draft.drop(name)


def _places(parts: Sequence[str], draft: Draft) -> Mapping[RecordId, _Places]:
    places: dict[RecordId, _Places] = {}
    for name in parts:
        choice: Choice | None = draft.contested.get(name)
        givers = [one.records for one in choice.candidates] if choice else [draft.agreed[name]]
        for place, ids in enumerate(givers):
            for id in ids:
                places.setdefault(id, {})[name] = place
    return places
