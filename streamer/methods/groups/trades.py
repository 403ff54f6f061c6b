"""The traits that are usual under a well-known name."""

from collections.abc import Sequence

from streamer.matching.digests import look_up


class Trades:
    """The model lists them by digest, so they can be tested for but not read."""

    def __init__(self, digests: Sequence[str] = ()) -> None:
        self._digests = dict.fromkeys(digests, True)

    def confirm(self, traits: Sequence[str]) -> bool:
        """Whether a listing has one of them."""
        return any(look_up(self._digests, trait) for trait in traits)

    def cannot_tell(self, traits: Sequence[str]) -> bool:
        return not (self._digests and traits)
