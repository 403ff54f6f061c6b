from streamer.domain.records import Fields, RecordId
from streamer.methods.fusion.choice import Choice
from streamer.methods.fusion.trust import Trust

def message(
    size: int,
    sampled: int,
    fields: Fields,
    agreed: dict[str, list[RecordId]],
    contested: dict[str, Choice],
    trust: Trust,
) -> bytes: ...
