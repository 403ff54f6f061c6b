"""What a batch carries through the stages about the messages that it came from."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from streamer.formats.messages import to_json
from streamer.stages.jobs import Job


class Receipt(NamedTuple):
    # Dead letters for the messages that could not be read.
    letters: Sequence[bytes] = ()
    # For each decision, the dead letter that it becomes if it is refused.
    decisions: Sequence[bytes] = ()
    # When the oldest message was published, in seconds since 1970.
    since: float | None = None


def letters_of(job: Job) -> list[bytes]:
    receipt = Receipt(*job.attachments)
    refused = (json.loads(receipt.decisions[i]) | {"cause": cause} for i, cause in job.refused)
    return [*receipt.letters, *map(to_json, refused)]
