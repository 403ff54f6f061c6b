"""The one place where a file's bytes become text."""

import io
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import TextIO

import chardet

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.tables.table import Origin

_BLOCK = 1 << 16
_MOST_BLOCKS = 32
# Every encoding for chardet to choose from adds wrong guesses, so these are the ones that
# spreadsheets and databases write. Any other can be named with --encoding.
_ENCODINGS = (
    *("ascii", "utf-8", "utf-8-sig"),
    *("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *(f"cp{page}" for page in (*range(1250, 1259), 850, 866, 874, 932, 949)),
    *("gb18030", "big5hkscs", "euc_jis_2004", "koi8-r", "iso8859-2", "mac-roman"),
)


class Text:
    """chardet finds the encoding. `named` takes the place of any that is not Unicode."""

    def __init__(self, origin: Origin, named: str | None) -> None:
        self.origin = origin
        self._encoding = _encoding_of(origin, named)

    @contextmanager
    def open(self, newline: str | None = "") -> Iterator[TextIO]:
        """`newline` is as for the built-in `open`."""
        with self.origin.open() as file:
            try:
                with io.TextIOWrapper(file, self._encoding, newline=newline) as text:
                    yield text
            except UnicodeError:
                raise InputError(
                    f"{self.origin.name} is not text, or not all in "
                    f"{self._encoding.removesuffix('-sig')}; save it as UTF-8, or name its "
                    "encoding with --encoding"
                ) from None

    def read(self, size: int) -> Generator[str]:
        """The text in pieces of `size`, whatever its lines."""
        with self.open() as text:
            yield from iter(partial(text.read, size), "")

    def lines(self) -> Generator[str]:
        """Each line, with its line end."""
        with self.open() as text:
            lines = iter(partial(text.readline, limits.MESSAGE_BYTES + 1), "")
            for number, line in enumerate(lines, 1):
                if len(line) > limits.MESSAGE_BYTES:
                    raise InputError(
                        f"{self.origin.name}, line {number}: it is over {limits.MESSAGE_BYTES:,} "
                        "characters long, the limit; put each record on a line of its own"
                    )
                yield line


def _encoding_of(origin: Origin, named: str | None) -> str:
    data = _evidence(origin)
    guess = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    if guess in ("ascii", "utf-8", "utf-8-sig") or not (guess or named):
        return "utf-8-sig"
    # A config's encoding is for its legacy files, and must not garble a Unicode one beside them.
    if named and not (guess or "").startswith("utf"):
        origin.note(f"{origin.name} was read as {named}")
        return named
    origin.note(
        f"{origin.name} is not UTF-8, and was read as {guess}; if its letters look wrong, name "
        "the encoding with --encoding"
    )
    return str(guess)


def _evidence(origin: Origin) -> bytes:
    """What chardet is shown: all of the file, less what it need not hold in memory.

    Blocks of plain ASCII read alike in every encoding, so one accent on the last line still counts.
    """
    with origin.open() as file:
        blocks = iter(lambda: file.read(_BLOCK) + file.readline(_BLOCK), b"")
        start = next(blocks, b"")
        telling = (block for block in blocks if not block.isascii())
        return start + b"".join(islice(telling, _MOST_BLOCKS))
