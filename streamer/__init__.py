"""Entity resolution as a stream: records in, cluster changes out.

Only the names listed here are public. Each is imported on first use, so that the command line
starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from streamer.domain.errors import InputError as InputError
    from streamer.domain.errors import StreamerError as StreamerError
    from streamer.domain.errors import UnavailableError as UnavailableError
    from streamer.domain.events import Clusters as Clusters
    from streamer.domain.events import Event as Event
    from streamer.domain.records import Change as Change
    from streamer.domain.records import RecordId as RecordId
    from streamer.local.resolver import Resolver as Resolver

__version__ = "0.1.0"

_HOMES = {
    "Change": "domain.records",
    "Clusters": "domain.events",
    "Event": "domain.events",
    "InputError": "domain.errors",
    "RecordId": "domain.records",
    "Resolver": "local.resolver",
    "StreamerError": "domain.errors",
    "UnavailableError": "domain.errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'streamer' has no attribute {name!r}")
    return getattr(import_module(f"streamer.{_HOMES[name]}"), name)
