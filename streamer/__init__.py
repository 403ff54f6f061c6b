"""Entity resolution as a stream: records in, cluster changes out.

Only the names listed here are public. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamer.app.resolver import Decided as Decided
    from streamer.app.resolver import Resolver as Resolver
    from streamer.domain.decisions import Decision as Decision
    from streamer.domain.decisions import Ruling as Ruling
    from streamer.domain.errors import InputError as InputError
    from streamer.domain.errors import StreamerError as StreamerError
    from streamer.domain.errors import UnavailableError as UnavailableError
    from streamer.domain.events import Cause as Cause
    from streamer.domain.events import Clusters as Clusters
    from streamer.domain.events import Event as Event
    from streamer.domain.records import Change as Change
    from streamer.domain.records import RecordId as RecordId
    from streamer.domain.relations import Relation as Relation
    from streamer.frames.resolving import resolve as resolve
    from streamer.kafka.decisions import send_decision as send_decision
    from streamer.kafka.subscriber import subscribe as subscribe
    from streamer.matching.fields.base import FieldType as FieldType
    from streamer.matching.fields.base import Level as Level
    from streamer.queries.answers import ClusterExplanation as ClusterExplanation
    from streamer.queries.answers import Lookup as Lookup
    from streamer.queries.answers import Match as Match
    from streamer.queries.answers import PairExplanation as PairExplanation
    from streamer.queries.verify import Verification as Verification

__version__ = "0.1.0"

_HOMES = {
    "Cause": "domain.events",
    "Change": "domain.records",
    "ClusterExplanation": "queries.answers",
    "Clusters": "domain.events",
    "Decided": "app.resolver",
    "Decision": "domain.decisions",
    "Event": "domain.events",
    "FieldType": "matching.fields.base",
    "InputError": "domain.errors",
    "Level": "matching.fields.base",
    "Lookup": "queries.answers",
    "Match": "queries.answers",
    "PairExplanation": "queries.answers",
    "RecordId": "domain.records",
    "Relation": "domain.relations",
    "Resolver": "app.resolver",
    "Ruling": "domain.decisions",
    "StreamerError": "domain.errors",
    "UnavailableError": "domain.errors",
    "Verification": "queries.verify",
    "resolve": "frames.resolving",
    "send_decision": "kafka.decisions",
    "subscribe": "kafka.subscriber",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'streamer' has no attribute {name!r}")
    return getattr(import_module(f"streamer.{_HOMES[name]}"), name)
