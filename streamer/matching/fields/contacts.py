"""Phones, emails, URLs and identifiers."""

import re
import unicodedata

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level
from streamer.values.numerals import plain_code
from streamer.values.text import digits, is_filler, squeezed, wordset

_EXTENSION = re.compile(r"(?<=\d)\s*(?:ext|x|#)\.?\s*\d{1,5}\s*$", re.IGNORECASE)
_DIALLED = "0123456789 ()+-./"
_SCHEME = re.compile(r"^(?:[a-z]+:/+)?(?:www\d?\.)?")
_NOBODY = wordset("no noreply donotreply nomail nobody noone fake email asdf")


def _clean_phone(value: str) -> str:
    """The last ten digits at most, without a trunk zero or an extension."""
    if value.strip(_DIALLED) or value.endswith(".0") or "(0)" in value:
        value = _EXTENSION.sub("", plain_code(value).replace("(0)", ""))
    number = digits(value if value.isascii() else squeezed(value))[-10:]
    if len(number) < 3 or is_filler(number) or is_filler(number[-7:]):
        return ""
    return number.lstrip("0")


def _clean_email(value: str) -> str:
    value = "".join(unicodedata.normalize("NFKC", value).lower().split()).removeprefix("mailto:")
    mailbox, at, domain = value.rpartition("<")[2].rstrip(">").partition("@")
    mailbox = mailbox.partition("+")[0]
    word = squeezed(mailbox)
    if not word or word in _NOBODY:
        return ""
    if domain in ("gmail.com", "googlemail.com"):
        return f"{mailbox.replace('.', '')}@gmail.com"
    return mailbox + at + domain


def _mailbox(value: str) -> str:
    return value.partition("@")[0]


def _clean_url(value: str) -> str:
    address = _SCHEME.sub("", "".join(value.lower().split())).partition("#")[0].rstrip("/")
    return address if squeezed(address) else ""


def _host(value: str) -> str:
    return value.partition("/")[0]


def _clean_identifier(value: str) -> str:
    code = squeezed(plain_code(value))
    return "" if is_filler(code) else code.lstrip("0")


PHONE = FullType(
    "phone",
    _clean_phone,
    (
        Level("exact", 0.74, 1e-5, 1),
        Level("same but for a prefix", 0.05, 2e-6, 0.7),
        Level("one typo", 0.04, 1e-3, 0.3),
        Level("different", 0.17, 0.999),
    ),
    comparisons.phones,
    "phone",
    {"end": lambda value: value[-7:]},
    lists=True,
)
EMAIL = FullType(
    "email",
    _clean_email,
    (
        Level("exact", 0.74, 2e-6, 1),
        Level("a typo", 0.05, 2e-5, 0.3),
        Level("same mailbox", 0.04, 1e-4, 0.1),
        Level("similar mailbox", 0.02, 5e-3),
        Level("different", 0.15, 0.999),
    ),
    comparisons.emails,
    "own",
    {"mailbox": _mailbox},
    lists=True,
)
URL = FullType(
    "url",
    _clean_url,
    (
        Level("exact", 0.72, 1e-4, 1),
        Level("same site", 0.14, 2e-3, 0.1),
        Level("one typo", 0.02, 1e-4, 0.3),
        Level("different", 0.12, 0.998),
    ),
    comparisons.urls,
    views={"site": _host},
    lists=True,
)
IDENTIFIER = FullType(
    "identifier",
    _clean_identifier,
    (
        Level("exact", 0.92, 1e-6, 1),
        # Identifiers issued in sequence are often one digit apart.
        Level("one typo", 0.045, 2e-3, 0.1),
        Level("two typos", 0.01, 0.01),
        Level("different", 0.025, 0.988),
    ),
    comparisons.identifiers,
    "own",
    lists=True,
)
