"""Notes which mapped paths have ever given a value, so that `status` can name those that have not.

A wrong path is no error in any one message, since any value may be missing. The note is in the
store's root space, which a replay keeps. It is written only when it changes, which is seldom.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TypeAlias

from streamer.domain.config import Config
from streamer.domain.errors import ConflictError
from streamer.state.store import Store
from streamer.state.tables import pack, unpack

# For each source and path that has been tried, whether it gave a value.
Yields: TypeAlias = Mapping[tuple[str, str], bool]

_LOG = "paths"


class PathNotes:
    def __init__(self, root: Store) -> None:
        self._root = root
        self._noted: Yields = {}

    def note(self, yields: Yields) -> None:
        while yields != self._noted:
            head = self._root.head(_LOG)
            stored = _read(head.state)
            merged = stored | {key: gave or stored.get(key, False) for key, gave in yields.items()}
            # Another worker may write first, and then its note is merged too.
            with suppress(ConflictError):
                if merged != stored:
                    rows = [[*key, gave] for key, gave in merged.items()]
                    self._root.commit(_LOG, head, pack(rows), {})
                self._noted = yields


def barren_warnings(root: Store, config: Config) -> Iterator[str]:
    yields = _read(root.head(_LOG).state)
    for source, settings in config.inputs.items():
        for path in dict.fromkeys(settings.expected_paths()):
            if yields.get((source, path)) is False:
                yield (
                    f"no message has had a value for {path!r}, which inputs.{source}.fields names; "
                    "if the path is wrong, mend it, restart the workers and run "
                    f"`streamer replay --reread {source or repr(source)}`"
                )


def _read(state: bytes) -> dict[tuple[str, str], bool]:
    return {(source, path): gave for source, path, gave in unpack(state)} if state else {}
