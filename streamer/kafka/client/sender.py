"""Sends messages outside any transaction, and makes sure that they arrived."""

from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from streamer.domain.records import Change
from streamer.formats.messages import encode_change
from streamer.kafka.client.clients import Clients, produce
from streamer.kafka.client.creation import ensure_topics

_CHANGES_PER_REPORT = 1000


@contextmanager
def sending(clients: Clients) -> Iterator[Callable[..., None]]:
    """Yield `send(topic, key, value)`. The block ends once the broker has every message."""
    failures: list[Any] = []
    producer = clients.producer(
        {
            "delivery.report.only.error": True,
            "on_delivery": lambda error, _: failures.append(error) if error else None,
        }
    )

    def send(topic: str, key: bytes | None, value: bytes | None, **more: Any) -> None:
        if failures:
            raise clients.explain(failures[0])
        produce(producer, topic, key, value, **more)

    with clients.guard():
        try:
            yield send
        finally:
            producer.flush()
    if failures:
        raise clients.explain(failures[0])


def publish(
    clients: Clients,
    changes: Iterable[Change],
    advance: Callable[[int], None] = lambda _: None,
    mapped: Container[str] = (),
) -> int:
    """Send changes to the records topic, and return how many there were.

    The changes of the `mapped` sources have been through their mappings.
    """
    topic = clients.topics["records"]
    count = 0
    if not clients.describe([topic]):
        ensure_topics(clients)
    with sending(clients) as send:
        for count, change in enumerate(changes, 1):
            message = encode_change(change, change.record.source in mapped)
            send(topic, change.record.key.encode(), message)
            if count % _CHANGES_PER_REPORT == 0:
                advance(_CHANGES_PER_REPORT)
    return count
