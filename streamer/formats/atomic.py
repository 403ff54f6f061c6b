"""Writes a file whole or not at all."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zlib import crc32

from streamer.domain.errors import InputError, StreamerError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes `path`'s place if the block succeeds."""
    target = path.resolve()
    # A long name is cut, since it may leave no room for more.
    mark = f"{crc32(os.fsencode(target.name)):x}.{os.getpid()}"
    temporary = target.parent / f".{target.name[:40]}.{mark}.tmp"
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file to write")
        if path.exists() and not path.is_file():
            # A device or a pipe, such as /dev/stdout, cannot be replaced.
            yield path
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            # Others must not be able to read the new contents of a private file even for a time.
            temporary.touch(mode=target.stat().st_mode | stat.S_IWUSR)
        yield temporary
        if target.exists():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StreamerError(
            f"cannot write {path}: {error.strerror}; check its name, folder, rights and space"
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
