"""Opens a file's bytes, unpacked, any number of times."""

import bz2
import gzip
import lzma
import shutil
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

from streamer.domain.errors import InputError, StreamerError

STANDARD_INPUT = Path("-")

_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def opener(
    path: Path, folder: Path | None = None
) -> Callable[[], AbstractContextManager[IO[bytes]]]:
    """A pipe can be read only once, so it is copied to a temporary file, in `folder` if given."""
    name = name_of(path)
    copy: IO[bytes] | None = None

    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        nonlocal copy
        try:
            if copy is None and (path == STANDARD_INPUT or not path.is_file()):
                copy = _copied(path, folder)
            with open(copy.name if copy else path, "rb") as file:
                start = file.peek(8)
                unpack = next((u for m, u in _COMPRESSIONS.items() if start.startswith(m)), None)
                yield unpack(file) if unpack else file
        except FileNotFoundError:
            raise InputError(f"there is no file {name}; check its name") from None
        except IsADirectoryError:
            raise InputError(f"{name} is a folder; name the files in it") from None
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile):
            raise InputError(f"{name} is cut short or damaged; compress it again") from None
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from None

    return opened


def _copied(path: Path, folder: Path | None) -> IO[bytes]:
    with open(
        sys.stdin.fileno() if path == STANDARD_INPUT else path, "rb", closefd=path != STANDARD_INPUT
    ) as pipe:
        try:
            copy = tempfile.NamedTemporaryFile(prefix="streamer-", dir=folder)  # noqa: SIM115
            with open(copy.name, "wb") as file:
                shutil.copyfileobj(pipe, file)
        except OSError as error:
            raise StreamerError(
                f"cannot keep a copy of {name_of(path)} in {folder or tempfile.gettempdir()}: "
                f"{error.strerror}; make room there, or name a file instead"
            ) from None
    return copy
