"""Phones, websites and mail addresses, as far as they say whose a listing is."""

import re
from typing import NamedTuple

from anyascii import anyascii

from streamer.groups.names import word_set

# Hosts are known by their registered name, without the suffix: yelp.com and yelp.de are "yelp".
# On these a business has a page, which the path names.
PAGE_HOSTS = word_set("""
    agoda airbnb beyondmenu bit booking booksy chownow clover deliveroo doordash etsy expedia
    facebook fb foursquare fresha goo google grubhub hotels instagram justeat lieferando linkedin
    linktr menulog opentable pagesjaunes pinterest postmates quandoo resy seamless sevenrooms
    skipthedishes slicelife snapchat squareup t takeaway thefork thuisbezorgd tiktok tinyurl
    toasttab treatwell tripadvisor twitter ubereats vagaro vk wa whatsapp wikipedia wolt x yell
    yellowpages yelp youtube zomato
""")
# On these it has a subdomain.
SUBDOMAIN_HOSTS = word_set("""
    blogspot business carrd example github godaddysites jimdo jimdofree jimdosite menufy myshopify
    netlify square squarespace tumblr webflow webnode webs weebly wix wixsite wordpress
""")
MAIL_HOSTS = word_set("""
    163 aol att btinternet comcast free gmail gmx googlemail hotmail icloud live mac mail me msn
    orange outlook proton protonmail qq sbcglobal tonline verizon wanadoo web yahoo yandex ymail
""")
BLANKS = frozenset(["", "na", "no", "none", "null", "nil", "nan", "unknown", "tbd", "http", "www"])

_SECOND_LEVELS = word_set("""
    ac co com edu go gob gov ltd me ne net nhs or org plc sch
""")
_ADDRESS = re.compile(
    r"(?:[a-z]+:/+)?(?:([^@/\s]+)@)?(?:www\d?\.)?([a-z0-9.-]+)(?::\d+)?([/?#].*)?"
)
_TRACKING = re.compile(r"#.*|[?&](?:utm_\w+|ref|fref|hl|lang|locale|fbclid|igshid|mibextid)=[^&]*")
_EXTENSION = re.compile(r"(?<=\d)\W*(?:x|ext|#)\D{0,8}\d+\s*$", re.IGNORECASE)
_NOT_DIGITS = re.compile(r"[^0-9]")
# Country codes and trunk prefixes come and go in front of these.
_PHONE_DIGITS = 9
_LONGEST = 300


class Address(NamedTuple):
    """`https://stores.taco-casa.co.uk/leeds` is ("stores", "tacocasa", "/leeds")."""

    subdomain: str
    site: str
    path: str
    is_mail: bool


def parse_address(text: str) -> Address | None:
    text = text.strip()[:_LONGEST]
    found = _ADDRESS.fullmatch((text if text.isascii() else anyascii(text)).lower())
    if not found:
        return None
    user, host, path = found.groups("")
    labels = host.strip(".").split(".")
    if len(labels) == 1:
        # A bare word may be a site, but "n/a" is not.
        if path.strip("/") or labels[0] in BLANKS:
            return None
    elif labels[-1].isdigit():
        labels = [host]
    elif len(labels) > 2 and len(labels[-1]) == 2 and labels[-2] in _SECOND_LEVELS:
        del labels[-2:]
    else:
        del labels[-1]
    site = labels[-1].replace("-", "")
    return Address(".".join(labels[:-1]), site, path, bool(user)) if site else None


def page(address: Address) -> str:
    """What names one business on a host that many share. Empty if nothing does."""
    if address.site in SUBDOMAIN_HOSTS and address.subdomain:
        return f"{address.subdomain}.{address.site}"
    path = _TRACKING.sub("", address.path).rstrip("/")
    if address.subdomain and address.site not in PAGE_HOSTS:
        return f"{address.subdomain}.{address.site}{path}"
    return address.site + path if path else ""


def phone(text: str) -> str:
    """A number's last digits. Empty for a filler such as 000-000-0000."""
    digits = _NOT_DIGITS.sub("", _EXTENSION.sub("", text[:_LONGEST]))[-_PHONE_DIGITS:]
    filler = len(digits) > 6 and (len(set(digits)) == 1 or digits in "01234567890")
    return "" if filler or len(digits) < 3 or not digits.strip("0") else digits
