"""The v-clique store: which members hold each value, and which values each kind of member holds.

A *member* is a cluster. Its *shape* is those of its values that another member holds too, a *kind*
is all the members of one shape, and a *block* is a set of kinds that shared values connect.

A member's shape depends on which of its values others hold too. So when a value gains its second
holder or loses it, the other holder changes shape as well. No change reaches further than that.
"""

from collections.abc import Iterable, Iterator, Mapping

from streamer.methods.groups.shapes import Shape
from streamer.stages.group import tables
from streamer.stages.group.tables import Kind, Link, Member, Rows, kind_key
from streamer.state.store import Store
from streamer.state.tables import number_key


class GroupIndex:
    """Reads what it needs and remembers its edits, for the length of one update."""

    def __init__(self, store: Store) -> None:
        self.members: Rows[int, Member] = Rows(
            store, tables.MEMBERS, number_key, Member.of, Member.row
        )
        self.links: Rows[str, Link] = Rows(store, tables.LINKS, str.encode, Link.of, Link.row)
        self.kinds: Rows[bytes, Kind] = Rows(store, tables.KINDS, bytes, Kind.of, Kind.row)
        self.pages: Rows[tuple[bytes, int], list[int]] = Rows(
            store, tables.KIND_PAGES, lambda page: b"%b%d" % page, list, list
        )

    def writes(self) -> dict[str, dict[bytes, bytes | None]]:
        return {
            **self.members.writes(),
            **self.links.writes(),
            **self.kinds.writes(),
            **self.pages.writes(),
        }

    def recount(self, old: Mapping[int, Member], new: Mapping[int, Member]) -> list[int]:
        """Replace members' values. Returns other members of which a value is now shared, or not."""
        steps = [
            (link, cluster, step)
            for members, step in ((old, -1), (new, 1))
            for cluster, member in members.items()
            for link in held(member.values)
        ]
        self.links.load([link for link, _, _ in steps])
        links = self.links.seen
        # For each value that changes, its only holder beforehand, if it had just one.
        sole: dict[str, int | None] = {}
        for name, cluster, step in steps:
            link = links[name]
            if link is None:
                link = links[name] = Link()
            if name not in sole:
                sole[name] = link.holders if link.count == 1 else None
            link.count += step
            link.holders ^= cluster
        self.links.dirty.update(sole)
        others = set()
        for name, holder in sole.items():
            link = self.links[name]
            if link.count == 1:
                others.add(link.holders)
            elif holder is not None:
                others.add(holder)
            if not link.count:
                links[name] = None
        return sorted(others.difference(old, new))

    def shapes(self, members: Mapping[int, Member]) -> dict[int, Shape | None]:
        self.links.load([link for member in members.values() for link in held(member.values)])
        shared = {name for name, link in self.links.seen.items() if link and link.count > 1}
        return {c: member.values.keeping(shared.__contains__) for c, member in members.items()}

    def move(self, leaving: Mapping[int, Member], joining: Mapping[int, Shape]) -> set[bytes]:
        """Take members out of their kinds and put members into kinds. Returns the kinds reached."""
        keys = {shape: kind_key(shape) for shape in dict.fromkeys(joining.values())}
        left = {cluster: member for cluster, member in leaving.items() if member.kind}
        touched = {*keys.values(), *(member.kind for member in left.values())}
        self.kinds.load(touched)
        for shape, key in keys.items():
            if self.kinds.seen[key] is None:
                self.kinds[key] = Kind(shape)
                for name in held(shape):
                    self.links.edit(name).kinds += (key,)
        edits = [(member.kind, member.page, cluster, -1) for cluster, member in left.items()]
        for key, page, _, _ in edits:
            self.kinds[key].pages[page] -= 1
        for cluster, shape in joining.items():
            member = self.members.edit(cluster)
            member.kind = keys[shape]
            member.page = _take_place(self.kinds[member.kind].pages)
            edits.append((member.kind, member.page, cluster, 1))
        self._edit_pages(edits)
        for key in list(touched):
            kind = self.kinds.edit(key)
            kind.pages = {page: count for page, count in kind.pages.items() if count}
            kind.count = sum(kind.pages.values())
            if not kind.count:
                touched.update(self._drop(key))
        return {key for key in touched if self.kinds.seen.get(key, True)}

    def _edit_pages(self, edits: list[tuple[bytes, int, int, int]]) -> None:
        """Each edit is a kind, its page, a cluster, and 1 to add it or -1 to remove it."""
        self.pages.load([(key, page) for key, page, _, _ in edits])
        for key, page, cluster, step in edits:
            clusters = self.pages.seen[key, page] or []
            if step > 0:
                clusters.append(cluster)
            else:
                clusters.remove(cluster)
            self.pages[key, page] = clusters or None

    def _drop(self, key: bytes) -> Iterator[bytes]:
        """Delete an empty kind, and give the kinds that were next to it."""
        for name in held(self.kinds[key].shape):
            link = self.links.seen[name]
            if link:
                link.kinds = tuple(other for other in link.kinds if other != key)
                self.links.dirty.add(name)
                yield from link.kinds
        self.kinds[key] = None

    def blocks(self, seeds: Iterable[bytes]) -> list[dict[Shape, bytes]]:
        """The connected sets of kinds that hold `seeds`, each kind under its shape."""
        reached = set(seeds)
        frontier = reached.copy()
        followed: set[str] = set()
        while frontier:
            self.kinds.load(frontier)
            names = {name for key in frontier for name in held(self.kinds[key].shape)} - followed
            self.links.load(names)
            followed |= names
            frontier = {key for name in names for key in self.links[name].kinds} - reached
            reached |= frontier
        # All was read together, a step at a time. Now tell the blocks apart.
        found = []
        while reached:
            queue = [reached.pop()]
            block = {}
            for key in queue:
                shape = self.kinds[key].shape
                block[shape] = key
                for name in followed.intersection(held(shape)):
                    followed.remove(name)
                    fresh = reached.intersection(self.links[name].kinds)
                    reached -= fresh
                    queue += fresh
            found.append(block)
        return found

    def clusters_of(self, kinds: Iterable[bytes]) -> list[int]:
        pages = [(key, page) for key in kinds for page in self.kinds[key].pages]
        self.pages.load(pages)
        return [cluster for page in pages for cluster in self.pages[page]]

    def group_of(self, member: Member) -> int:
        """The member's kind must have been loaded."""
        return member.group or self.kinds[member.kind].group


def held(shape: Shape) -> tuple[str, ...]:
    return shape.names + shape.links


def _take_place(pages: dict[int, int]) -> int:
    """Count one more member on the first page that has room, and return that page."""
    page = 0
    while pages.get(page, 0) >= tables.PAGE_SIZE:
        page += 1
    pages[page] = pages.get(page, 0) + 1
    return page
