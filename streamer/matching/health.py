"""Signs that a model no longer suits the data."""

from collections.abc import Sequence

from streamer.domain.caveats import Caveat
from streamer.domain.config import Config
from streamer.matching.model import Model

_OUTGROWN = 4
_FEW_RECORDS = 1000
RETRAIN = "learn again with `streamer init`, then run `streamer replay`"


def model_warnings(
    config: Config, model: Model, records: int, columns: Sequence[str]
) -> list[Caveat]:
    """What is wrong with using the model on `records` live records that have these `columns`."""
    warnings = []
    if config.matching.dedupe and not (config.matching.key or model.matches):
        text = f"the model is untrained and uses default weights; {RETRAIN}"
        warnings.append(Caveat("untrained", text))
    elif model.matches and records > _OUTGROWN * max(model.capacity, _FEW_RECORDS):
        text = (
            f"the model is outgrown: it was made for {model.capacity:,} records and there are "
            f"{records:,}; {RETRAIN}"
        )
        warnings.append(Caveat("outgrown", text))
    known = {*config.fields, config.records.id, config.records.source, config.matching.key}
    if unknown := sorted(set(columns) - known):
        text = (
            f"unknown fields arrive and are not compared: {', '.join(unknown)}; add them to "
            f'[fields], with type "ignore" if they should not count, or {RETRAIN}'
        )
        warnings.append(Caveat("unknown-fields", text))
    return warnings
