"""The copies of a record that its delete does not reach."""

from streamer.kafka.client.clients import Clients
from streamer.kafka.client.topics import ERASED
from streamer.kafka.inputs import input_streams


def remaining_copies(clients: Clients) -> list[str]:
    topics = clients.topics
    hours = clients.config.kafka.erase_within_hours
    inputs = [name for name in input_streams(clients).wanted if name != topics["decisions"]]
    return [
        f"{' and '.join(topics[kind] for kind in ERASED)}: until compacted, within {hours:g} hours",
        f"{', '.join(inputs)}, {topics['dead-letters']}: until their retention has passed",
        f"{topics['cluster-changes']}, {topics['group-changes']}: ids, but no values, for ever",
        f"{topics['decisions']}: ids, reasons and ignored values that people entered, for ever",
        f"{topics['models']}: any model from an earlier release, until the topic is compacted",
        f"an unfinished replay, if `streamer status` reports one: within {hours:g} hours",
        "Redis's append-only file until it is rewritten, and every backup",
        "the systems that sent the records, subscribers' copies, and exported files",
    ]
