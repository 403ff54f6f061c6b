from collections.abc import Iterable, Mapping, Sequence

from streamer.matching.names import Lexicon

def profile_of(texts: Iterable[str]) -> bytes: ...

class Prepared:
    @property
    def source(self) -> str: ...
    @property
    def key(self) -> str: ...
    @property
    def texts(self) -> list[str]: ...
    @property
    def values(self) -> list[str]: ...

class Preparer:
    def __init__(
        self,
        rarities: Sequence[tuple[Mapping[str, int], int]],
        worded: Sequence[int],
        aligned: Sequence[int],
        quoted: Sequence[int],
        lexicon: Lexicon,
    ) -> None: ...
    def prepare(self, profile: bytes) -> Prepared: ...
