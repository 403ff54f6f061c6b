"""Checked types for flags."""

import sys
from argparse import ArgumentTypeError


def positive(text: str) -> int:
    if not text.replace("_", "").isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    if int(text) > sys.maxsize:
        raise ArgumentTypeError(f"{text} is too large; give at most {sys.maxsize:,}")
    return int(text)
