from collections.abc import Mapping

from streamer.matching.fields.base import Ints
from streamer.matching.prepared import Prepared

MEASURES: tuple[str, ...]
WEIGHT_UNIT: int

def fingerprint(record: Prepared) -> int: ...

class Corrector:
    def __init__(
        self, bias: int, by_level: Ints, by_measure: Ints, entities: Mapping[int, int]
    ) -> None: ...
    def entity(self, record: Prepared) -> int: ...
    def verdict(self, a: Prepared, b: Prepared) -> int: ...
