"""Settles fields such as `phone1` and `phone2` together, since a value may be in either.

If a value is claimed under two of them, its votes are added up, and it fills only one. The best
supported values are placed first, each in a field under which some record gave it, and an earlier
one moves over if that makes room. A value that is placed anywhere is not wrong.

Fields count as one list only where they are numbered alike, or one record has different values in
them. One source's `phone` and another's `mobile` may well both hold the same number.
"""

from collections import Counter
from collections.abc import Callable, Sequence

from streamer.domain.records import RecordId
from streamer.methods.fusion.draft import Draft
from streamer.methods.fusion.layout import unnumbered
from streamer.methods.fusion.tally import as_text

# For each field: each cleaned value, with the place of its candidate and the records that give it.
_Claimed = dict[str, dict[str, tuple[int, Sequence[RecordId]]]]


def settle_siblings(names: Sequence[str], draft: Draft, clean: Callable[[str, str], str]) -> None:
    """`names` are siblings that the draft has. `clean` gives a field's value its cleaned form."""
    claimed = {name: _claimed(name, draft, clean) for name in names}
    if not _shared(claimed):
        return
    claimed = {name: claimed[name] for name in _one_list(claimed)}
    if not _shared(claimed):
        return
    placed = _placed(claimed)
    for name, values in claimed.items():
        if name in draft.contested:
            _acquit(name, draft, {values[form][0] for form in values if form in placed.values()})
        if name not in placed:
            if any(unnumbered(other) == unnumbered(name) for other in placed):
                draft.drop(name)
        elif place := values[placed[name]][0]:
            text = draft.contested[name].candidates[place].value
            draft.overrule(name, place, text, "it is the best value that no like field has")


def _claimed(
    name: str, draft: Draft, clean: Callable[[str, str], str]
) -> dict[str, tuple[int, Sequence[RecordId]]]:
    if name in draft.agreed:
        text = as_text(draft.fields[name])
        return {clean(name, text) or text: (0, draft.agreed[name])}
    values: dict[str, tuple[int, Sequence[RecordId]]] = {}
    for place, one in enumerate(draft.contested[name].candidates):
        values.setdefault(clean(name, one.value) or one.value, (place, one.records))
    return values


def _shared(claimed: _Claimed) -> bool:
    forms = [form for values in claimed.values() for form in values]
    return len(set(forms)) < len(forms)


def _one_list(claimed: _Claimed) -> list[str]:
    held: dict[RecordId, dict[str, str]] = {}
    for name, values in claimed.items():
        for form, (_, ids) in values.items():
            for id in ids:
                held.setdefault(id, {})[name] = form
    together = {name for own in held.values() if len(set(own.values())) > 1 for name in own}
    stems = Counter(map(unnumbered, claimed))
    return [name for name in claimed if name in together or stems[unnumbered(name)] > 1]


def _placed(claimed: _Claimed) -> dict[str, str]:
    """Each field's value: a matching of values to fields, grown by augmenting paths."""
    givers: dict[str, set[RecordId]] = {}
    best_place: dict[str, int] = {}
    for values in claimed.values():
        for form, (place, ids) in values.items():
            givers.setdefault(form, set()).update(ids)
            best_place[form] = min(place, best_place.get(form, place))
    placed: dict[str, str] = {}

    def find_room(form: str, tried: set[str]) -> bool:
        names = [name for name in claimed if form in claimed[name]]
        for name in sorted(names, key=lambda name: (name in placed, claimed[name][form][0])):
            if name not in tried:
                tried.add(name)
                if name not in placed or find_room(placed[name], tried):
                    placed[name] = form
                    return True
        return False

    def support(form: str) -> tuple[object, ...]:
        # A field's winner has the weight of its sources behind it, which a count would lose.
        is_shared = sum(form in values for values in claimed.values()) > 1
        return (not is_shared and best_place[form] > 0, -len(givers[form]), best_place[form], form)

    for form in sorted(givers, key=support):
        if len(placed) < len(claimed):
            find_room(form, set())
    return placed


def _acquit(name: str, draft: Draft, places: set[int]) -> None:
    choice = draft.contested[name]
    candidates = [
        one._replace(verdict="unused") if place in places and one.verdict == "wrong" else one
        for place, one in enumerate(choice.candidates)
    ]
    draft.contested[name] = choice._replace(candidates=candidates)
