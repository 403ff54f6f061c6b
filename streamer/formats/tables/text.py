"""A file's lines, in whatever encoding and with whatever line ends it has."""

import codecs
import io
from collections.abc import Generator
from functools import partial

from streamer.domain import limits
from streamer.domain.errors import InputError
from streamer.formats.tables.code_pages import likeliest_code_page
from streamer.formats.tables.table import Origin

_CHUNK = 1 << 20
_SAMPLE_BYTES = 1 << 15
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTES = "streamer.stray_bytes"
_HIGH_BYTES = bytes(range(128, 256))
_CONTROLS = bytes([*range(1, 9), *range(14, 26)])


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


class Text:
    """`legacy` is the encoding of a file that is not Unicode. Without it, that is detected."""

    def __init__(self, origin: Origin, legacy: str | None) -> None:
        self.origin = origin
        self._errors = "strict"
        self._encoding = self._detect(legacy)

    def read(self, size: int) -> Generator[str]:
        """The text in pieces of `size`, whatever its lines."""
        return self._pieces("read", size)

    def lines(self) -> Generator[str]:
        """Each line, with its line end."""
        for number, line in enumerate(self._pieces("readline", limits.MESSAGE_BYTES + 1), 1):
            if len(line) > limits.MESSAGE_BYTES:
                raise InputError(
                    f"{self.origin.name}, line {number}: it is over {limits.MESSAGE_BYTES:,} "
                    "characters long, the limit; put each record on a line of its own"
                )
            yield line

    def _pieces(self, method: str, size: int) -> Generator[str]:
        with self.origin.open() as file:
            try:
                with io.TextIOWrapper(file, self._encoding, self._errors, newline="") as text:
                    yield from iter(partial(getattr(text, method), size), "")
            except UnicodeError:
                raise InputError(
                    f"{self.origin.name} is not all {self._encoding} text; save it as UTF-8, or "
                    "name its encoding with --encoding"
                ) from None

    def _detect(self, legacy: str | None) -> str:
        name = self.origin.name
        with self.origin.open() as file:
            start = file.read(4096)
        if wide := _wide_encoding(start):
            return wide
        if len(start) - len(start.translate(None, _CONTROLS)) > max(4, len(start) // 30):
            raise InputError(f"{name} is not text; give CSV, JSON, Parquet or an .xlsx workbook")
        sample = self._not_utf8()
        if not sample:
            return "utf-8-sig"
        if legacy:
            return legacy
        if start.startswith(codecs.BOM_UTF8) or self._has_utf8_lines():
            self._errors = _STRAY_BYTES
            self.origin.note(
                f"warning: {name} is UTF-8 with some bytes that are not, which were read as "
                "cp1252; check its accents"
            )
            return "utf-8-sig"
        guess = likeliest_code_page(sample)
        if guess is None:
            raise InputError(
                f"cannot tell the encoding of {name}; save it as UTF-8, or name it with --encoding"
            )
        self.origin.note(
            f"{name} is not UTF-8, and was read as {guess}; if its letters look wrong, name the "
            "encoding with --encoding"
        )
        return guess

    def _not_utf8(self) -> bytes:
        """Some of the lines that are not UTF-8. The first may be anywhere, so all are read."""
        sample = b""
        for chunk in self._chunks():
            if not _is_utf8(chunk):
                sample += b"".join(ln for ln in chunk.splitlines(True) if not _is_utf8(ln))
                if len(sample) > _SAMPLE_BYTES:
                    return sample[:_SAMPLE_BYTES].rstrip(_HIGH_BYTES) or sample[:_SAMPLE_BYTES]
        return sample

    def _has_utf8_lines(self) -> bool:
        """Whether more lines are UTF-8 than happens by chance, as when two files were joined."""
        valid = invalid = 0
        for chunk in self._chunks():
            if not chunk.isascii():
                verdicts = [_is_utf8(ln) for ln in chunk.splitlines() if not ln.isascii()]
                valid, invalid = valid + sum(verdicts), invalid + verdicts.count(False)
        return valid * 5 > invalid

    def _chunks(self) -> Generator[bytes]:
        """Pieces that end between characters."""
        rest = b""
        with self.origin.open() as file:
            while chunk := file.read(_CHUNK):
                chunk = rest + chunk
                # Any ASCII byte ends a character, and a line end is the best of them.
                end = chunk.rfind(b"\n") + 1 or len(chunk.rstrip(_HIGH_BYTES)) or len(chunk)
                rest = chunk[end:]
                yield chunk[:end]
        yield rest


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeError:
        return False
    return True


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes beside the header's ASCII."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if start[1:4] == bytes(3) or start[:3] == bytes(3):
        return "utf-32-le" if start[0] else "utf-32-be"
    even, odd = start[0:64:2].count(0), start[1:64:2].count(0)
    if max(even, odd) * 6 > len(start[:64]) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
