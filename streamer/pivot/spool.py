"""Arrays on disk.

Spool files have no names, so the system takes their space back however the process ends.
"""

import mmap
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from streamer.domain.errors import InputError, StreamerError
from streamer.pivot.edges import Counts

BLOCK = 1 << 20
_BLOCKS_IN_MEMORY = 8


class Spool:
    """A place for files. Work is done `block` values at a time, which changes no result."""

    def __init__(self, folder: Path | None = None, block: int = BLOCK) -> None:
        if folder and not folder.is_dir():
            raise InputError(f"there is no folder {folder} for the spool; check --spool")
        self.folder = folder or Path(tempfile.gettempdir())
        self.block = block
        self._files: list[SpoolFile] = []

    def file(self, kind: DTypeLike) -> "SpoolFile":
        self._files.append(SpoolFile(self, kind))
        return self._files[-1]

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StreamerError(
                f"cannot write the spool in {self.folder}: {error.strerror}; it needs up to 24 "
                "bytes an edge, so free some space or name another folder with --spool"
            ) from None

    def __enter__(self) -> "Spool":
        return self

    def __exit__(self, *_: object) -> None:
        for file in self._files:
            file.close()


class SpoolFile:
    """An array of one type, on disk until `finish` finds it small enough for memory."""

    def __init__(self, spool: Spool, kind: DTypeLike) -> None:
        self.length = 0
        self._spool = spool
        self._kind = np.dtype(kind)
        self._held: NDArray[Any] | None = None
        with spool.writing():
            self._file = tempfile.TemporaryFile(buffering=0, dir=spool.folder)  # noqa: SIM115

    @property
    def in_memory(self) -> bool:
        return self._held is not None

    def append(self, values: NDArray[Any]) -> None:
        self.write(self.length, values)

    def write(self, start: int, values: NDArray[Any]) -> None:
        data = np.ascontiguousarray(values, self._kind).ravel().view(np.uint8).data
        position = start * self._kind.itemsize
        with self._spool.writing():
            while data:
                written = os.pwrite(self._file.fileno(), data, position)
                data = data[written:]
                position += written
        self.length = max(self.length, start + values.size)

    def finish(self) -> None:
        """Say that the writing is over."""
        if self.length <= _BLOCKS_IN_MEMORY * self._spool.block:
            self._held = self.read(0, self.length)
            self._file.close()

    def read(self, start: int, stop: int) -> NDArray[Any]:
        if self._held is not None:
            return self._held[start:stop]
        self._file.seek(start * self._kind.itemsize)
        values = np.empty(min(stop, self.length) - start, self._kind)
        unread = values.view(np.uint8).data
        while unread:
            count = self._file.readinto(unread)
            if not count:
                raise StreamerError(f"the spool in {self._spool.folder} was cut short; run again")
            unread = unread[count:]
        return values

    def take(self, places: Counts) -> NDArray[Any]:
        """The values at ascending `places`, in one forward pass that skips the rest."""
        if self._held is not None:
            return self._held.take(places)
        values = np.empty(len(places), self._kind)
        size = self._kind.itemsize
        done = 0
        while done < len(places):
            # Mapped pages count as the process's memory, so only a window is mapped at a time.
            first = int(places[done])
            first -= first % mmap.ALLOCATIONGRANULARITY
            stop = min(int(places[done]) + _BLOCKS_IN_MEMORY * self._spool.block, self.length)
            end = int(places.searchsorted(stop))
            with mmap.mmap(
                self._file.fileno(),
                (stop - first) * size,
                access=mmap.ACCESS_READ,
                offset=first * size,
            ) as window:
                values[done:end] = np.frombuffer(window, self._kind).take(places[done:end] - first)
            done = end
        return values

    def close(self) -> None:
        self._held = None
        self._file.close()
