"""Gives a built space its lasting ids, and fills its outbox with the differences.

The outbox is cut into entries such that subscribers hold a valid clustering after each. Only the
last entry's checkpoint moves the input positions, so if the store is lost before then, the next
replay reads the same input again.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from streamer.clustering.history import History
from streamer.domain.config.service import TopicKind
from streamer.domain.events import Event
from streamer.kafka.checkpoints import Checkpoint
from streamer.kafka.client.clients import Clients
from streamer.kafka.client.reading import read_topic
from streamer.kafka.models import model_messages, restated_models
from streamer.kafka.outbox import Entry, Message, Messages, message_bytes
from streamer.kafka.replay.build import Build
from streamer.kafka.replay.published import Progress, differences
from streamer.kafka.replay.snapshot import snapshot
from streamer.stages.group.level import GroupLevel
from streamer.stages.levels import ClusterLevel, Level, give_lasting_ids
from streamer.stages.reader import Reader
from streamer.state.setup import Setup
from streamer.state.sizes import portions
from streamer.state.tables import CLUSTER_LOG, OUTBOX, number_key

_MESSAGES_PER_ENTRY = 5000


class Settlement:
    def __init__(
        self, clients: Clients, build: Build, setup: Setup, start: Checkpoint, progress: Progress
    ) -> None:
        """`start` is the last checkpoint, renamed for the new space and model."""
        self._clients = clients
        self._build = build
        self._setup = setup
        self._progress = progress
        self._checkpoint = replace(start, settled=False)
        self._messages = Messages(clients.config, setup)
        self._entries: list[int] = []
        self.events: Counter[str] = Counter()

    def settle(self, history: History, group_history: History) -> list[int]:
        """Returns the numbers of the outbox's entries. Publishing the first makes the switch."""
        build = self._build
        published = self._checkpoint.positions
        self._owe_all(restated_models(self._clients))
        self._owe(model_messages(self._setup))
        self._owe_all(build.owed_records())
        # A model with no groups has none, so those that were published retire.
        groups = GroupLevel(build.store)
        for ids, events in self._rename(ClusterLevel(build.store), history, "c"):
            build.commit(groups.renumber(ids))
            self._checkpoint = replace(self._checkpoint, seq=history.counters.seq)
            self._owe_events("cluster-changes", events)
        for _, events in self._rename(groups, group_history, "g"):
            self._owe_events("group-changes", events)
        counters = history.counters
        letters = build.owed_letters(published)
        earlier = sum(1 for _ in read_topic(self._clients, self._clients.topics["dead-letters"]))
        state = replace(
            Reader(build.store).cluster_state(),
            last_cluster=counters.cluster,
            seq=counters.seq,
            batch=counters.batch,
            dead_letters=earlier + len(letters),
        )
        build.commit({}, state)
        build.relate()
        for kind, wanted in snapshot(build.store, self._setup, self._messages).items():
            self._owe_all(differences(self._clients, kind, wanted))
        *early_letters, last_letters = list(_entries_of(letters)) or [[]]
        for some in early_letters:
            self._owe(some)
        self._checkpoint = replace(self._checkpoint, positions=state.positions, settled=True)
        self._owe(last_letters)
        return self._entries

    def _rename(
        self, level: Level, history: History, prefix: str
    ) -> Iterator[tuple[dict[int, int], list[Event]]]:
        for ids, events in give_lasting_ids(level, history, prefix, self._build.commit):
            yield ids, events
            self._progress("Comparing clusters", len(ids))

    def _owe_events(self, kind: TopicKind, events: list[Event]) -> None:
        if events:
            self.events.update(event.type for event in events)
            self._owe(list(self._messages.events(kind, events)))

    def _owe_all(self, messages: Iterable[Message]) -> None:
        for some in _entries_of(messages):
            self._owe(some)
            self._progress("Preparing messages", len(some))

    def _owe(self, messages: Sequence[Message]) -> None:
        commit = self._build.store.head(CLUSTER_LOG).number + 1
        entry = Entry.after(self._checkpoint, messages, commit=commit)
        self._checkpoint = entry.checkpoint
        self._build.commit({OUTBOX: {number_key(commit): entry.pack()}})
        self._entries.append(commit)


def _entries_of(messages: Iterable[Message]) -> Iterator[list[Message]]:
    return portions(messages, message_bytes, _MESSAGES_PER_ENTRY)
