from collections.abc import Mapping

RARE_WORD: int

class Signer:
    def __init__(self, weights: Mapping[str, int]) -> None: ...
