"""Phones, emails, URLs and identifiers."""

from dataclasses import replace
from string import ascii_lowercase

from streamer.matching.fields import comparisons
from streamer.matching.fields.base import FullType, Level, listed
from streamer.values.emails import ROLE_MAILBOXES, mail_providers, read_emails
from streamer.values.identifiers import read_identifiers
from streamer.values.phones import LOCAL_DIGITS, read_phones
from streamer.values.sites import PAGE_HOSTS, Site, read_sites


def _clean_phone(value: str) -> str:
    return listed([phone.national for phone in read_phones(value)])


def _clean_email(value: str) -> str:
    return listed([email.address for email in read_emails(value)])


def _mailbox(value: str) -> str:
    mailbox = value.partition("@")[0]
    return value if mailbox in ROLE_MAILBOXES else mailbox


def _clean_url(value: str) -> str:
    return listed([_identity(site).replace(";", "") for site in read_sites(value)])


def _identity(site: Site) -> str:
    """The domain, the path, then "#" and any subdomain. A page on a shared site is "@" and that."""
    is_provider = site.domain in mail_providers()
    if site.is_shared or is_provider:
        if site.page and not site.is_mail:
            return f"@{site.page}"
        # Such a host's bare name says only where the page or the mailbox was.
        if is_provider or site.path or site.name in PAGE_HOSTS:
            return ""
    return site.domain + site.path + (f"#{site.subdomain}" if site.subdomain else "")


def _site(value: str) -> str:
    return value if value.startswith("@") else value.partition("#")[0].partition("/")[0]


def _clean_identifier(value: str) -> str:
    return listed(read_identifiers(value))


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
    {"end": lambda value: value[-LOCAL_DIGITS:]},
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
        Level("another initial or number", 0.003, 0.015),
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
    views={"site": _site},
    lists=True,
)
IDENTIFIER = FullType(
    "identifier",
    _clean_identifier,
    (
        Level("exact", 0.92, 1e-6, 1),
        Level("same but for a prefix", 0.005, 1e-8, 0.9),
        Level("one typo", 0.04, 2e-3, 0.1),
        Level("two typos", 0.01, 0.01),
        # Twins, the parts of a paper and a family of funds get their numbers in one sitting.
        Level("consecutive", 0.001, 0.02),
        Level("different", 0.025, 0.988),
    ),
    comparisons.identifiers,
    "own",
    {"number": lambda value: value.lstrip(ascii_lowercase + "0") or value},
    lists=True,
)
# A number that an authority gives once to a person or a firm, such as a national or a tax number.
OFFICIAL_ID = replace(IDENTIFIER, name="official_id")
