"""A Faust app that turns a data set's changes into screening alerts, on the topic NAME.alerts.

It alerts when a customer and a list entry are one entity, may be one, or share a value, whichever
of the two came first. An alert may be sent more than once, so it is keyed by what it is about.

  export STREAMER_BROKER=localhost:9092 DATA_SET=screening LIST=watchlist
  python examples/alerts.py worker --without-web
"""

import os
from collections.abc import AsyncIterable
from typing import Any

import faust

DATA_SET = os.environ["DATA_SET"]
LIST = os.environ["LIST"]
# A Faust table needs as many partitions as the topic that fills it.
PARTITIONS = int(os.environ.get("PARTITIONS", "3"))

# Faust reads only committed messages, as streamer's topics require.
app = faust.App(
    f"{DATA_SET}.alerter",
    broker=f"kafka://{os.environ['STREAMER_BROKER']}",
    topic_partitions=PARTITIONS,
)
changes = app.topic(f"{DATA_SET}.cluster-changes", key_serializer="raw")
relations = app.topic(f"{DATA_SET}.relations", key_serializer="raw", allow_empty=True)
alerts = app.topic(f"{DATA_SET}.alerts", key_serializer="raw", internal=True)
members = app.Table("members", default=list)


@app.agent(changes)
async def matches(events: AsyncIterable[dict[str, Any]]) -> None:
    async for event in events:
        cluster = event["cluster"]
        moved = event["removed"] + event["added"]
        held = [record for record in members[cluster] if record not in moved] + event["added"]
        members[cluster] = held
        entries = [record["id"] for record in held if record["source"] == LIST]
        customers = [record["id"] for record in held if record["source"] != LIST]
        if entries and customers and event["added"]:
            alert = {"kind": "match", "customer": cluster, "entry": cluster}
            await alerts.send(key=cluster.encode(), value=alert)


@app.agent(relations)
async def near_matches(messages: AsyncIterable[dict[str, Any] | None]) -> None:
    async for relation in messages:
        # A tombstone says that a relation has ended.
        if relation is None:
            continue
        for ours, theirs in ("ab", "ba"):
            if LIST in relation[f"sources_{theirs}"] and relation[f"sources_{ours}"] != [LIST]:
                alert = {
                    "kind": relation["kind"],
                    "customer": relation[f"cluster_{ours}"],
                    "entry": relation[f"cluster_{theirs}"],
                    "reason": relation["reason"],
                }
                key = "{customer}:{entry}:{kind}".format_map(alert)
                await alerts.send(key=key.encode(), value=alert)


if __name__ == "__main__":
    app.main()
