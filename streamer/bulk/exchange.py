"""Carries blocks from the parts of one step to those of a later one: a shuffle."""

import pickle
from pathlib import Path
from typing import Any

from streamer.domain.errors import StreamerError


class Exchange:
    """Blocks wait in a private folder that every part can reach, or with none, in memory.

    A part that is run again overwrites its blocks with the same, so a lost one can be retried.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._held: dict[tuple[str, int], dict[int, Any]] = {}

    def send(self, name: str, sender: int, receiver: int, block: Any) -> None:
        if self._folder is None:
            self._held.setdefault((name, receiver), {})[sender] = block
            return
        inbox = self._folder / f"{name}-{receiver}"
        try:
            inbox.mkdir(exist_ok=True)
            with (inbox / str(sender)).open("wb") as file:
                pickle.dump(block, file, pickle.HIGHEST_PROTOCOL)
        except OSError as error:
            raise StreamerError(
                f"cannot write the spool in {self._folder.parent}: {error.strerror}; free some "
                "space, or name another folder with --spool"
            ) from None

    def received(self, name: str, receiver: int) -> list[Any]:
        """In the order of their senders."""
        if self._folder is None:
            blocks = self._held.get((name, receiver), {})
            return [blocks[sender] for sender in sorted(blocks)]
        paths = (self._folder / f"{name}-{receiver}").glob("*")
        return [
            pickle.loads(path.read_bytes()) for path in sorted(paths, key=lambda p: int(p.name))
        ]

    def discard(self, name: str) -> None:
        """Free the blocks that no later step reads."""
        self._held = {key: blocks for key, blocks in self._held.items() if key[0] != name}
        for path in self._folder.glob(f"{name}-*/*") if self._folder else ():
            path.unlink()
