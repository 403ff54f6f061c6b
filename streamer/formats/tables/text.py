"""The one place where a file's bytes become text."""

import codecs
import io
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TextIO

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.tables.table import Origin

_CHUNK = 1 << 20
# Every encoding for chardet to choose from adds wrong guesses, so these are the ones that
# spreadsheets and databases write. Any other can be named with --encoding.
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
    *(f"cp{page}" for page in (*range(1250, 1259), 850, 866, 874, 932, 949)),
    *("gb18030", "big5hkscs", "euc_jis_2004", "koi8-r", "iso8859-2", "mac-roman"),
)


class Text:
    """A file is UTF-8 if it can be. Otherwise `named` is its encoding, or chardet guesses it."""

    def __init__(self, origin: Origin, named: str | None) -> None:
        self.origin = origin
        self._encoding = "utf-8-sig" if _is_utf8(origin) else _other_encoding(origin, named)

    @contextmanager
    def open(self, newline: str | None = "") -> Iterator[TextIO]:
        """`newline` is as for the built-in `open`."""
        with self.origin.open() as file:
            try:
                with io.TextIOWrapper(file, self._encoding, newline=newline) as text:
                    yield text
            except UnicodeError:
                raise InputError(
                    f"{self.origin.name} is not all {self._encoding} text; save it as UTF-8, or "
                    "name its encoding with --encoding"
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


def _is_utf8(origin: Origin) -> bool:
    """This streams the file, which chardet would need whole in memory."""
    with origin.open() as file:
        # Zero bytes are valid UTF-8, but at the start they are half of a wider character.
        if 0 in file.read(2):
            return False
        file.seek(0)
        try:
            for _ in codecs.iterdecode(iter(partial(file.read, _CHUNK), b""), "utf-8"):
                pass
        except UnicodeError:
            return False
    return True


def _other_encoding(origin: Origin, named: str | None) -> str:
    import chardet

    with origin.open() as file:
        data = file.read()
    guess = chardet.detect(
        data, max_bytes=len(data), include_encodings=_ENCODINGS, compat_names=False
    )["encoding"]
    # A config's encoding is for its legacy files, and must not garble a Unicode one beside them.
    if named and not (guess or "").startswith(("utf-16", "utf-32")):
        origin.note(f"{origin.name} was read as {named}")
        return named
    if guess is None:
        raise InputError(
            f"{origin.name} is not text; give CSV, JSON, Parquet or a workbook, or name its "
            "encoding with --encoding"
        )
    origin.note(
        f"{origin.name} is not UTF-8, and was read as {guess}; if its letters look wrong, name "
        "the encoding with --encoding"
    )
    return guess
