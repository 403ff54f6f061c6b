"""An entity whose fields have each been settled, and are yet to be made to fit each other."""

from typing import NamedTuple

from streamer.domain.records import Fields, RecordId
from streamer.methods.fusion.choice import Candidate, Choice


class Draft(NamedTuple):
    fields: Fields
    # Each field is in one of these: with the records that all give it alike, or with its choice.
    agreed: dict[str, list[RecordId]]
    contested: dict[str, Choice]

    def overrule(self, name: str, place: int, text: str, reason: str) -> None:
        """Choose a contested field's candidate at `place`, spelled as `text`.

        A winner that this passes over is not called wrong.
        """
        choice = self.contested[name]
        candidates = list(choice.candidates)
        if place:
            candidates[0] = candidates[0]._replace(verdict="unused")
        one = candidates.pop(place)
        others = [each for each in (one.value, *one.spellings) if each != text]
        chosen = Candidate(text, "chosen", one.confidence, one.records, others, one.votes)
        self.fields[name] = text
        self.contested[name] = Choice(
            text, [chosen, *candidates], reason if place else choice.reason
        )

    def drop(self, name: str) -> None:
        del self.fields[name]
        self.agreed.pop(name, None)
        self.contested.pop(name, None)
