"""Web addresses, as far as they say whose a site or a page is."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

from anyascii import anyascii

from streamer.values.folding import unescaped
from streamer.values.text import is_placeholder, wordset

if TYPE_CHECKING:
    from tldextract import ExtractResult

# Hosts are known by their registered name, without the suffix: yelp.com and yelp.de are "yelp".
# On these a person or a business has a page, which the path names.
PAGE_HOSTS = wordset("""
    agoda airbnb allmenus behance beyondmenu bit booking booksy bsky calendly chownow clover
    crunchbase deliveroo doordash dribbble eat24 etsy expedia facebook fb flickr foodpanda
    foursquare fresha g gitlab glovoapp gnavi goo google grubhub hotels hotpepper imdb instagram
    justeat lieferando linkedin linktr m mapquest medium menulog menupages opentable orcid order
    pagesjaunes pinterest postmates quandoo reddit researchgate resy seamless sevenrooms
    singleplatform skipthedishes slicelife snapchat soundcloud spotify squareup stackoverflow swiggy
    t tabelog takeaway talabat thefork threads thuisbezorgd tiktok tinyurl toasttab treatwell
    tripadvisor twitch twitter ubereats vagaro vimeo vk wa weibo whatsapp wikidata wikipedia wolt x
    xing yell yellowpages yelp youtu youtube zmenu zomato
""")
# On these it has a subdomain, or else a path.
SUBDOMAIN_HOSTS = wordset("""
    blogspot business carrd example github godaddysites jimdo jimdofree jimdosite menufy myshopify
    netlify square squarespace substack tumblr webflow webnode webs weebly wix wixsite wordpress
""")
_RENAMED = {"fb": "facebook", "x": "twitter"}
_ADDRESS = re.compile(
    r"(?:[a-z]+:/+|https?/+|//)*(?:([^@/\s]+)@)?(?:www\d?\.)?([a-z0-9._-]+)(?::\d+)?([/?#].*)?"
)
_NEXT_ADDRESS = re.compile(r"""[\s,;|]['"]?(?=https?://|[\w@-]+(?:\.[\w@-]+)*\.[a-z]{2})""")
_WRAPPING = " \t\r\n<>[]()'\",;:|"
_REDIRECT = re.compile(r"[?&](?:url|u|q)=(http[^&]+)")
_TRACKING = re.compile(r"(?:utm_\w+|ref|fref|hl|lang|locale|[a-z]*clid|igshid|mibextid|trk)=")
# On a shared site, only these parts of a query say whose page it is.
_NAMING = re.compile(r"(?:\w*_)?(?:[a-z]?id|user|v|q|query|phone|list)=")
# What follows these paths is a tab of one profile, or its language.
_PROFILE = re.compile(r"/(?:in|company|school)/[^/]+")
_INDEX = re.compile(r"/(?:index|default|home)\.(?:html?|php|aspx?)$")
_NOBODYS_PAGES = wordset("""
    accounts/login biz company home in login login.php maps pages profile.php search watch
""")
_NO_SITES = wordset("no http https www")
_LONGEST = 300
_CACHED_HOSTS = 8192


class Site(NamedTuple):
    """`https://stores.taco-casa.co.uk/leeds` is ("stores", "taco-casa", "co.uk", "/leeds")."""

    subdomain: str
    name: str
    suffix: str
    path: str
    """With its query, less what only tracks visitors."""
    is_mail: bool = False

    @property
    def domain(self) -> str:
        """What its owner registered."""
        return f"{self.name}.{self.suffix}" if self.suffix else self.name

    @property
    def is_shared(self) -> bool:
        return self.name in PAGE_HOSTS or self.name in SUBDOMAIN_HOSTS

    @property
    def page(self) -> str:
        """What names one owner on a host that many share. Empty if nothing does."""
        host = _RENAMED.get(self.name, self.name)
        if self.name in SUBDOMAIN_HOSTS and self.subdomain:
            return f"{self.subdomain}.{host}"
        path, _, query = self.path.partition("?")
        if self.is_shared:
            query = "&".join(filter(_NAMING.match, query.split("&")))
        if self.name == "linkedin" and (profile := _PROFILE.match(path)):
            path = profile[0]
        if query:
            path = f"{path}?{query}"
        if path[1:] in _NOBODYS_PAGES:
            path = ""
        if self.subdomain and self.name not in PAGE_HOSTS:
            return f"{self.subdomain}.{host}{path}"
        return host + path if path else ""


def read_sites(text: str) -> list[Site]:
    """Every site or mail address in a value.

    >>> [site.domain for site in read_sites("http://www.bakery.waw.pl/menu, shop.marlowes.co.uk")]
    ['bakery.waw.pl', 'marlowes.co.uk']
    """
    parts = _NEXT_ADDRESS.split(unescaped(text).strip()[:_LONGEST].lower())
    # Beside an address, a bare word is a remark and no site.
    found = (_read_site(part) for part in parts if "." in part or len(parts) == 1)
    return [site for site in found if site]


def _read_site(text: str) -> Site | None:
    text = text.strip(_WRAPPING)
    found = _ADDRESS.fullmatch(text if text.isascii() else anyascii(text)[:_LONGEST].lower())
    if not found:
        return None
    user, host, path = found.groups("")
    subdomain, name, suffix = _split_host(host.strip("."))
    if not name.strip("-_"):
        return None
    # A bare word may be a site, but "n/a" is not.
    if "." not in host and (path.strip("/") or name in _NO_SITES or is_placeholder(name)):
        return None
    if name in PAGE_HOSTS and (target := _REDIRECT.search(path)):
        return _read_site(unquote(target[1]).lower())
    return Site(subdomain, name, suffix, _plain_path(path), bool(user))


def _plain_path(path: str) -> str:
    if not path:
        return ""
    path, _, query = path.partition("#")[0].partition("?")
    path = _INDEX.sub("", anyascii(unquote(path)).lower()).rstrip("/")
    query = "&".join(part for part in query.split("&") if part and not _TRACKING.match(part))
    return f"{path}?{query}" if query else path


@lru_cache(_CACHED_HOSTS)
def _split_host(host: str) -> tuple[str, str, str]:
    labels = host.split(".")
    if len(labels) == 1 or labels[-1].isdigit():
        return "", host, ""
    # The list's private part holds uk.com and myshopify.com, below which each name has an owner.
    parts = _public_suffixes()(host)
    known_host = parts.suffix.partition(".")[0] in SUBDOMAIN_HOSTS
    if parts.suffix and parts.domain and not known_host:
        return parts.subdomain, parts.domain, parts.suffix
    cut = -1 - parts.suffix.count(".") if known_host else -2
    return ".".join(labels[:cut]), labels[cut], ".".join(labels[cut + 1 :])


@cache
def _public_suffixes() -> Callable[[str], "ExtractResult"]:
    """With the list that the library bundles: it is never fetched, and nothing is written."""
    from tldextract import TLDExtract

    return TLDExtract(cache_dir=None, suffix_list_urls=(), include_psl_private_domains=True)
