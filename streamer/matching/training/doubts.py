"""What looks wrong with the data or with what was learned from it."""

from collections.abc import Sequence

from streamer.domain.caveats import Caveat
from streamer.domain.config import Config
from streamer.domain.records import Record
from streamer.matching.model import Model
from streamer.matching.training.blocking import Blocking
from streamer.matching.training.rows import Labels
from streamer.matching.training.trainer import Trainer

_LEAST_RECALL = 0.9
_MOST_DOUBTFUL = 0.35

# The codes of doubts about the plain matcher's weights and keys. They do not hold for a method
# that brings weights and keys of its own.
ABOUT_WEIGHTS_AND_KEYS = frozenset({"few-duplicates", "low-recall", "doubtful-matches"})


def doubts(
    config: Config,
    model: Model,
    records: Sequence[Record],
    trainer: Trainer | None,
    blocking: Blocking | None = None,
    labels: Labels | None = None,
) -> list[Caveat]:
    found = []
    if config.matching.one_per_source and len({record.id.source for record in records}) == 1:
        effect = "nothing can match" if records[0].id.source else "it has no effect"
        text = (
            f"one record per source is asked for, but there is only one source, so {effect}; "
            "name the source column with --source, or give a file for each source"
        )
        found.append(Caveat("one-source", text))
    if not config.matching.dedupe or config.matching.key:
        return found
    if records and all(field.type == "ignore" for field in config.fields.values()):
        text = "no field is compared, so nothing can match; give types under [fields]"
        found.append(Caveat("no-fields", text))
    elif not model.matches:
        text = (
            "there are too few duplicates to learn from, so the default weights are kept; "
            "learn again when there is more data"
        )
        found.append(Caveat("few-duplicates", text))
    if labels and labels.entities and trainer and (trainer.seen.labels < 0).all():
        text = "no two labelled records could be compared; label more records of each cluster"
        found.append(Caveat("labels-unused", text))
    # An entity with hundreds of spellings holds together though few of its pairs share a key.
    if blocking and blocking.recall < _LEAST_RECALL and model.name_threshold is None:
        text = (
            f"the blocking keys find only {blocking.recall:.0%} of the likely matches; "
            "raise matching.candidates, or add a field that duplicates share"
        )
        found.append(Caveat("low-recall", text))
    if trainer and model.matches and model.name_threshold is None:
        unsure = ((trainer.chances > 0.5) & (trainer.chances < 0.9)).sum()
        if unsure > _MOST_DOUBTFUL * model.matches:
            text = (
                f"{unsure / model.matches:.0%} of the matches are doubtful, since the fields "
                "barely tell entities apart; add a field, or run `streamer label`"
            )
            found.append(Caveat("doubtful-matches", text))
    return found
