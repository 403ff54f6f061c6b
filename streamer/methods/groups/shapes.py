"""What group linkage sees of a member.

A *link* is a name, or a dominant value together with the brand that it was seen under. The holders
of a dominant link are a v-clique. A link that nobody else holds joins nothing, so a member's
*shape* leaves it out, and the branches of a chain, each with its own phone, come to a few shapes.
"""

from collections.abc import Callable
from typing import NamedTuple

# A link's first character says what it is made from.
NAME, SITE, PHONE, PAGE, BRAND, FREQUENT, OTHER = "nspwbfo"
# Those of households: a building, a door in it, and a surname or a contact there.
BUILDING, DOOR, FAMILY_ADDRESS, HOME_CONTACT, FAMILY_PHONE, MAILBOX = "BDACPM"
# Those of organisations, beside sites and buildings: a phone's area code, and its longer prefix.
AREA, EXCHANGE = "RX"
# Parts a link's value from its brand, and a trait's column from its value.
BREAK = "\x1f"
_SPELLED = {
    NAME: "name",
    SITE: "site",
    PHONE: "phone ending",
    PAGE: "page",
    BRAND: "brand",
    FREQUENT: "frequent name",
    OTHER: "value",
    BUILDING: "building",
    DOOR: "address",
    FAMILY_ADDRESS: "surname",
    HOME_CONTACT: "home contact",
    FAMILY_PHONE: "phone",
    MAILBOX: "mailbox",
    AREA: "area code",
    EXCHANGE: "phone prefix",
}


class Shape(NamedTuple):
    names: tuple[str, ...]
    links: tuple[str, ...]
    # The sorts of dominant value that the member has, shared or not.
    sorts: str
    # Its values in the multi-value attributes.
    traits: tuple[str, ...]

    def keeping(self, shared: Callable[[str], bool]) -> "Shape | None":
        """Only the names and links that are `shared`. None if there are none."""
        names = tuple(filter(shared, self.names))
        links = tuple(filter(shared, self.links))
        return Shape(names, links, self.sorts, self.traits) if names or links else None


def is_named_site(link: str) -> bool:
    """Whether a link is a site named after its holders, which is filed under no brand."""
    return link[0] == SITE and not link.split(BREAK)[1]


def spell(link: str) -> str:
    """A link for people to read."""
    return f"{_SPELLED[link[0]]} {link[1:].partition(BREAK)[0]}"
