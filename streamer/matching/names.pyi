from collections.abc import Mapping

from streamer.matching.signatures import Signer

RARE_WORTH: int

class Lexicon:
    def __init__(self, signer: Signer, learned: Mapping[str, int]) -> None: ...
