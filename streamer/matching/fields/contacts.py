"""Phones, emails, URLs and identifiers."""

import re
import string
import unicodedata

from rapidfuzz.distance import Postfix

from streamer.matching.fields.base import (
    FieldType,
    Ints,
    Level,
    Texts,
    edits,
    first_true,
    pairwise,
    shorter,
)
from streamer.matching.text import is_filler, squeezed, wordset

_EXTENSION = re.compile(r"(?<=\d)\s*(?:ext|x|#)\.?\s*\d{1,5}\s*$|\.0$", re.IGNORECASE)
_NOT_DIGITS = re.compile(r"\D+")
_SCHEME = re.compile(r"^(?:[a-z]+:/+)?(?:www\d?\.)?")
_NOBODY = wordset("no noreply donotreply nomail nobody noone fake email asdf")


def _clean_phone(value: str) -> str:
    """The last ten digits at most, without a trunk zero or an extension."""
    if not value.isdigit():
        value = _EXTENSION.sub("", value.replace("(0)", ""))
    digits = _NOT_DIGITS.sub("", value if value.isascii() else squeezed(value))[-10:]
    return (
        "" if len(digits) < 3 or is_filler(digits) or is_filler(digits[-7:]) else digits.lstrip("0")
    )


def _compare_phone(left: Texts, right: Texts) -> Ints:
    ending = pairwise(Postfix.similarity, left, right)
    return first_true((ending >= 7) & (ending >= shorter(left, right) - 1), edits(left, right) == 1)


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


def _compare_email(left: Texts, right: Texts) -> Ints:
    ones, others = left.copy(), right.copy()
    ones[:], others[:] = list(map(_mailbox, left)), list(map(_mailbox, right))
    apart, least = edits(left, right), shorter(ones, others)
    same = ones == others
    typo = (apart <= 2) & (same | ((apart == 1) & (least > 4)))
    # ann1@ and ann2@ are two mailboxes.
    for pair in (typo & ~same).nonzero()[0]:
        typo[pair] = ones[pair].rstrip(string.digits) != others[pair].rstrip(string.digits)
    return first_true(
        typo,
        same & (least > 5),
        edits(ones, others) * 3 < least.clip(max=12),
    )


def _clean_url(value: str) -> str:
    address = _SCHEME.sub("", "".join(value.lower().split())).partition("#")[0].rstrip("/")
    return address if squeezed(address) else ""


def _host(value: str) -> str:
    return value.partition("/")[0]


def _compare_url(left: Texts, right: Texts) -> Ints:
    ones, others = left.copy(), right.copy()
    ones[:], others[:] = list(map(_host, left)), list(map(_host, right))
    return first_true(ones == others, edits(ones, others) == 1)


def _clean_identifier(value: str) -> str:
    code = squeezed(value.removesuffix(".0"))
    return "" if is_filler(code) else code.lstrip("0")


def _compare_identifier(left: Texts, right: Texts) -> Ints:
    apart, least = edits(left, right), shorter(left, right)
    return first_true((apart == 1) & (least > 4), (apart == 2) & (least > 5))


PHONE = FieldType(
    "phone",
    _clean_phone,
    (
        Level("exact", 0.74, 1e-5, 1),
        Level("same but for a prefix", 0.05, 2e-6, 0.7),
        Level("one typo", 0.04, 1e-3, 0.3),
        Level("different", 0.17, 0.999),
    ),
    _compare_phone,
    "phone",
    {"end": lambda value: value[-7:]},
    lists=True,
)
EMAIL = FieldType(
    "email",
    _clean_email,
    (
        Level("exact", 0.74, 2e-6, 1),
        Level("a typo", 0.05, 2e-5, 0.3),
        Level("same mailbox", 0.04, 1e-4, 0.1),
        Level("similar mailbox", 0.02, 5e-3),
        Level("different", 0.15, 0.999),
    ),
    _compare_email,
    "own",
    {"mailbox": _mailbox},
    lists=True,
)
URL = FieldType(
    "url",
    _clean_url,
    (
        Level("exact", 0.72, 1e-4, 1),
        Level("same site", 0.14, 2e-3, 0.1),
        Level("one typo", 0.02, 1e-4, 0.3),
        Level("different", 0.12, 0.998),
    ),
    _compare_url,
    views={"site": _host},
    lists=True,
)
IDENTIFIER = FieldType(
    "identifier",
    _clean_identifier,
    (
        Level("exact", 0.92, 1e-6, 1),
        # Identifiers issued in sequence are often one digit apart.
        Level("one typo", 0.045, 2e-3, 0.1),
        Level("two typos", 0.01, 0.01),
        Level("different", 0.025, 0.988),
    ),
    _compare_identifier,
    "own",
    lists=True,
)
