"""Who may ask, and who may write.

A token travels in a header and never in a cookie, so another site's page cannot make a browser
send it. With no token the server is on loopback, where such a page could still reach it in two
ways: by sending a request across origins, or by pointing its own name at this machine. The checks
of `Origin` and of `Host` stop one each.
"""

import hmac
import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from streamer.domain.errors import InputError
from streamer.web.errors import RefusedError

_SHORTEST_TOKEN = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def proxy_name(given: str) -> str:
    """The name alone, from a name that may have a scheme or a port."""
    # A blank name would admit `Origin: null`, which any page can send.
    name = _hostname(given if "://" in given else f"//{given}").strip()
    if not name or "*" in name or "," in name:
        raise InputError(
            f"--allow-host {given!r} is not one host's name; give one such as streamer.example.org"
        )
    return name


def named_tokens(listed: str | None) -> dict[str, str]:
    """The name of each token, from `ana:TOKEN,ben:TOKEN`. A file may give one on each line."""
    entries = [entry for entry in (listed or "").replace("\n", ",").split(",") if entry.strip()]
    names: dict[str, str] = {}
    for place, entry in enumerate(entries, 1):
        name, _, token = map(str.strip, entry.partition(":"))
        # The message never quotes an entry, which may be a bare token.
        if not name or not token:
            raise InputError(f"entry {place} of STREAMER_TOKENS is not NAME:TOKEN; write it so")
        if token in names:
            raise InputError(f"{names[token]} and {name} have one token; give each their own")
        names[token] = name
    return names


@dataclass(frozen=True)
class Guard:
    token: str | None = None
    read_token: str | None = None
    read_only: bool = False
    # Names by which the server is reached through a proxy.
    hosts: frozenset[str] = frozenset()
    # Tokens that may write, each with the name that signs its decisions.
    stewards: Mapping[str, str] = field(default_factory=dict)

    @property
    def _tokens(self) -> list[str]:
        return [token for token in (self.token, self.read_token, *self.stewards) if token]

    def require_safe(self, host: str) -> None:
        """Raise unless it is safe to listen on `host`."""
        make = "`openssl rand -hex 24` makes one"
        for token in self._tokens:
            if len(token) < _SHORTEST_TOKEN or not (token.isascii() and token.isprintable()):
                raise InputError(
                    f"a token needs {_SHORTEST_TOKEN} ASCII characters or more; {make}"
                )
        if self.token and self.token == self.read_token:
            raise InputError("STREAMER_TOKEN and STREAMER_READ_TOKEN are the same; change one")
        if len(set(self._tokens)) < len(self._tokens):
            raise InputError("a token in STREAMER_TOKENS is in another variable too; change one")
        if not self._tokens and not is_loopback(host):
            raise InputError(
                f"other machines could reach {host or 'every address'}, so it needs a token; set "
                f"STREAMER_TOKEN, or STREAMER_READ_TOKEN for reading only ({make})"
            )

    def check_host(self, headers: Mapping[str, str]) -> None:
        name = _hostname("//" + headers.get("Host", "localhost"))
        if not (self._tokens or is_loopback(name) or name in self.hosts):
            raise RefusedError(
                403, "the Host header is not this server's; use localhost, or add --allow-host NAME"
            )

    def admit(self, headers: Mapping[str, str]) -> bool:
        """Raise unless the caller may use the API. Returns whether it may also write."""
        origin = headers.get("Origin")
        if origin is not None:
            own = origin.partition("://")[2] == headers.get("Host")
            if not own and _hostname(origin) not in self.hosts:
                raise RefusedError(
                    403,
                    "the Origin header is another site's; for a proxy, add --allow-host NAME",
                )
        if not self._tokens:
            return not self.read_only
        for token in self._tokens:
            if _bears(headers, token):
                return token != self.read_token and not self.read_only
        raise RefusedError(401, "the token is missing or wrong; send `Authorization: Bearer TOKEN`")

    def steward(self, headers: Mapping[str, str]) -> str:
        """The name of the caller's token, if it has one."""
        return next((name for token, name in self.stewards.items() if _bears(headers, token)), "")


def _bears(headers: Mapping[str, str], token: str) -> bool:
    scheme, _, given = headers.get("Authorization", "").partition(" ")
    offered = given.strip().encode(errors="replace") if scheme.lower() == "bearer" else b""
    return hmac.compare_digest(offered, token.encode())


def _hostname(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""
