"""Runs the explorer until it is told to stop."""

import asyncio
import logging
import os
import signal
import socket
from collections.abc import Callable, Mapping
from contextlib import suppress

from aiohttp import web
from aiohttp.http_exceptions import HttpProcessingError

from streamer.domain.config import Config
from streamer.domain.errors import InputError
from streamer.domain.records import RecordId
from streamer.web.app import application
from streamer.web.guard import Guard
from streamer.web.kept import KeptDecisions
from streamer.web.site import open_site

# A larger store is served while its index is still being built.
_INDEX_SECONDS = 20
# Room for the longest source and id, at up to twelve bytes a character once percent-encoded.
_LINE_BYTES = 32_768


def bind(host: str, port: int, guard: Guard) -> socket.socket:
    """Take the port first, so that a mistake in it shows before any slow work."""
    guard.require_safe(host)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        number = getattr(error, "errno", None) or 0
        raise InputError(
            f"cannot listen on {host}:{port} ({os.strerror(number) if number > 0 else error}); "
            "choose another --host or --port, or --port 0 for any"
        ) from None


def serve(
    listening: socket.socket,
    config: Config,
    guard: Guard,
    labels: Mapping[RecordId, str] | None,
    kept: KeptDecisions | None,
    say: Callable[[str], None],
) -> None:
    with open_site(config, labels, kept, say) as site:
        if not site.indexer.ready.wait(1):
            say("Indexing…")
            site.indexer.ready.wait(_INDEX_SECONDS)
        asyncio.run(_run(application(site, guard), listening))


async def _run(app: web.Application, listening: socket.socket) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # Windows has no such handlers, and raises KeyboardInterrupt instead.
        with suppress(NotImplementedError):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    # A request's line holds what was searched for, which does not belong in a log.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=5, max_line_size=_LINE_BYTES)
    logging.getLogger("aiohttp.server").addFilter(_is_our_fault)
    await runner.setup()
    try:
        await web.SockSite(runner, listening).start()
        host, port = listening.getsockname()[:2]
        print(f"listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)
        await stop.wait()
    finally:
        await runner.cleanup()


def _is_our_fault(entry: logging.LogRecord) -> bool:
    """Malformed HTTP gets its 400. Logging it would quote the request, and perhaps a token."""
    return not (entry.exc_info and isinstance(entry.exc_info[1], HttpProcessingError))
