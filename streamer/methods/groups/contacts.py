"""Phones, websites and mail addresses, as far as they say whose a listing is."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from anyascii import anyascii

from streamer.methods.groups.names import word_set

# Hosts are known by their registered name, without the suffix: yelp.com and yelp.de are "yelp".
# On these a business has a page, which the path names.
PAGE_HOSTS = word_set("""
    agoda airbnb beyondmenu bit booking booksy chownow clover deliveroo doordash etsy expedia
    facebook fb foursquare fresha goo google grubhub hotels instagram justeat lieferando linkedin
    linktr menulog opentable pagesjaunes pinterest postmates quandoo resy seamless sevenrooms
    skipthedishes slicelife snapchat squareup t takeaway thefork thuisbezorgd tiktok tinyurl
    toasttab treatwell tripadvisor twitter ubereats vagaro vk wa whatsapp wikipedia wolt x yell
    yellowpages yelp youtube zomato
""") | word_set("""
    allmenus eat24 foodpanda g glovoapp gnavi hotpepper m mapquest menupages order singleplatform
    swiggy tabelog talabat youtu zmenu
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
    ac asn biz co com edu go gob gouv gov govt gv ltd me ne net nhs or org plc sch
""")
_OTHER_SUFFIXES = word_set("""
    ab.ca bc.ca mb.ca nb.ca ns.ca on.ca qc.ca sk.ca de.com eu.com gb.com gb.net uk.com uk.net us.com
""")
_ADDRESS = re.compile(
    r"(?:[a-z]+:/+|https?/+|//)*(?:([^@/\s]+)@)?(?:www\d?\.)?([a-z0-9._-]+)(?::\d+)?([/?#].*)?"
)
_NEXT_ADDRESS = re.compile(r"""[\s,|]['"]?(?=https?://|[\w@-]+(?:\.[\w@-]+)*\.[a-z]{2})""")
_WRAPPING = " \t\r\n<>[]()'\",|"
_REDIRECT = re.compile(r"[?&](?:url|u|q)=(http[^&]+)")
_TRACKING = re.compile(r"#.*|[?&](?:utm_\w+|ref|fref|hl|lang|locale|fbclid|igshid|mibextid)=[^&]*")
_NOBODYS_PAGES = word_set("""
    accounts/login biz home home.php index.html index.php login login.php maps pages profile.php
""")
_EXTENSION = re.compile(r"(?<=\d)\W*(?:x|ext|#)\D{0,8}\d+\s*$", re.IGNORECASE)
_NOT_DIGITS = re.compile(r"\D")
# Country codes and trunk prefixes come and go in front of these.
_PHONE_DIGITS = 9
_LONGEST = 300


class Address(NamedTuple):
    """`https://stores.taco-casa.co.uk/leeds` is ("stores", "tacocasa", "/leeds")."""

    subdomain: str
    site: str
    path: str
    is_mail: bool


def addresses(text: str) -> list[Address]:
    """Every site or mail address in a value."""
    parts = _NEXT_ADDRESS.split(text.strip()[:_LONGEST])
    # Beside an address, a bare word is a remark and no site.
    found = (parse_address(part) for part in parts if "." in part or len(parts) == 1)
    return [address for address in found if address]


def parse_address(text: str) -> Address | None:
    text = text.strip(_WRAPPING)[:_LONGEST]
    found = _ADDRESS.fullmatch((text if text.isascii() else anyascii(text)[:_LONGEST]).lower())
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
    elif len(labels) > 2 and _is_suffix(*labels[-2:]):
        del labels[-2:]
    else:
        del labels[-1]
    site = labels[-1].replace("-", "")
    if site in PAGE_HOSTS and (target := _REDIRECT.search(path)):
        return parse_address(unquote(target[1]))
    return Address(".".join(labels[:-1]), site, path, bool(user)) if site else None


def _is_suffix(second: str, top: str) -> bool:
    return (len(top) == 2 and second in _SECOND_LEVELS) or f"{second}.{top}" in _OTHER_SUFFIXES


def page(address: Address) -> str:
    """What names one business on a host that many share. Empty if nothing does."""
    if address.site in SUBDOMAIN_HOSTS and address.subdomain:
        return f"{address.subdomain}.{address.site}"
    path = _TRACKING.sub("", address.path).rstrip("/")
    if path[1:] in _NOBODYS_PAGES:
        path = ""
    if address.subdomain and address.site not in PAGE_HOSTS:
        return f"{address.subdomain}.{address.site}{path}"
    return address.site + path if path else ""


def phone(text: str) -> str:
    """A number's last digits. Empty for a filler such as 000-000-0000."""
    digits = _NOT_DIGITS.sub("", _EXTENSION.sub("", text[:_LONGEST]))[-_PHONE_DIGITS:]
    if not digits.isascii():
        digits = "".join([str(int(digit)) for digit in digits])
    filler = len(digits) > 6 and (len(set(digits)) == 1 or digits in "01234567890")
    return "" if filler or len(digits) < 3 or not digits.strip("0") else digits
