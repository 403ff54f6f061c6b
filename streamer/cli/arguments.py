"""Checked types for flags."""

import sys
from argparse import ArgumentTypeError
from contextlib import suppress


def positive(text: str) -> int:
    if not text.replace("_", "").isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    if int(text) > sys.maxsize:
        raise ArgumentTypeError(f"{text} is too large; give at most {sys.maxsize:,}")
    return int(text)


def probability(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < 1:
            return float(text)
    raise ArgumentTypeError(f"{text!r} is not a number above 0 and below 1; write 90% as 0.9")


def column(text: str) -> str:
    if not text.strip():
        raise ArgumentTypeError("it names no column; give one, or leave the flag out")
    return text


def columns(text: str) -> list[str]:
    if names := [name.strip() for name in text.split(",") if name.strip()]:
        return names
    raise ArgumentTypeError("it names no column; write them as in phone,address")


def sources(text: str) -> list[str]:
    if names := [name.strip() for name in text.split(",") if name.strip()]:
        return names
    raise ArgumentTypeError("it names no source; write them as in crm,billing")
