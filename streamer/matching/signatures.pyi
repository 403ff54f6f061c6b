from collections.abc import Mapping

RARE_WORD: int

class Signer:
    def __init__(self, learned: Mapping[str, int], light: Mapping[str, int]) -> None: ...
