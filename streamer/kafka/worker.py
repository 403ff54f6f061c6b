"""The Faust app: it supervises the stages, serves health and metrics, and takes control messages.

Records bypass Faust's streams, which cost far more a message than confluent-kafka and may commit
a batch whose handler failed.
"""

import asyncio
import logging
import signal
import socket
import ssl
import threading
from collections.abc import AsyncIterable, Callable, Sequence
from contextlib import closing, suppress
from typing import Any

import faust
from mode import CrashingSupervisor, Service
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from streamer.domain.errors import InputError, StreamerError
from streamer.kafka import metrics
from streamer.kafka.admin import ensure_topics, topic_problems
from streamer.kafka.clients import Clients
from streamer.kafka.cluster_loop import ClusterLoop
from streamer.kafka.control import is_paused, open_root, sync_pause
from streamer.kafka.inputs import input_streams, lag
from streamer.kafka.logs import log, start_logging
from streamer.kafka.match_loop import MatchLoop
from streamer.kafka.pairing import require_paired
from streamer.kafka.stage_loop import StageLoop
from streamer.stages.reader import Reader
from streamer.stages.setup import Setup
from streamer.stores.open import open_store

DEFAULT_PORT = 6066
_GAUGE_SECONDS = 5.0
_STOP_SECONDS = 20.0
_FAUST_STOP_SECONDS = 3.0

# Groups are settled in the cluster writer's commit, so that role stands by for the same lease.
_ROLES: dict[str, Sequence[type[StageLoop]]] = {
    "all": (MatchLoop, ClusterLoop),
    "match": (MatchLoop,),
    "cluster": (ClusterLoop,),
    "group": (ClusterLoop,),
}


def run_worker(
    setup: Setup, role: str, host: str, port: int | None, listening: Callable[[str], None]
) -> None:
    """Work until SIGTERM or SIGINT. A fault that no retry can mend is raised."""
    clients = Clients(setup.config)
    with closing(open_root(clients)) as root:
        ensure_topics(clients)
        require_paired(clients, root)
        sync_pause(clients, root)
    start_logging()
    with suppress(InputError):
        for problem in topic_problems(clients):
            log.warning("the topic %s", problem)
    stop = threading.Event()
    stages = [stage(setup, stop) for stage in _ROLES[role]]
    asyncio.run(_serve(clients, stages, stop, host, _free_port(host, port), listening))


def _free_port(host: str, port: int | None) -> int:
    """The port asked for. With none, the default if it is free, or else any."""
    for candidate in (DEFAULT_PORT, 0) if port is None else (port,):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with socket.create_server((host, candidate), family=family) as probe:
                return int(probe.getsockname()[1])
        except (OSError, OverflowError) as error:
            cause = error
    raise InputError(f"cannot listen on {host}:{port} ({cause}); change --host or --port")


class _StageService(Service):
    """A stage in a thread of its own, so that the event loop is never blocked."""

    logger = logging.getLogger("faust.stages")

    def __init__(self, stage: StageLoop, failed: Callable[[BaseException], None]) -> None:
        super().__init__()
        self.thread = threading.Thread(target=self._run, daemon=True)
        self._stage = stage
        self._failed = failed

    async def on_start(self) -> None:
        self.thread.start()

    def _run(self) -> None:
        try:
            self._stage.run()
        except BaseException as error:
            self.loop.call_soon_threadsafe(self._failed, error)


async def _serve(
    clients: Clients,
    stages: list[StageLoop],
    stop: threading.Event,
    host: str,
    port: int,
    listening: Callable[[str], None],
) -> None:
    loop, ending, failures = asyncio.get_running_loop(), asyncio.Event(), []

    def failed(error: BaseException) -> None:
        failures.append(error)
        ending.set()

    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, ending.set)
    app = _app(clients, host, port)
    _add_pages(app, stages)
    _add_tasks(app, clients)
    services = [_StageService(stage, failed) for stage in stages]
    # As dependencies they start at once, without waiting for the control group to balance.
    for service in services:
        app.add_dependency(service)
    await app.web.start()
    listening(f"http://{f'[{host}]' if ':' in host else host}:{port}")

    async def run_app() -> None:
        try:
            await app.start()
            await app.wait_for_stopped()
            cause: BaseException | None = app.crash_reason
        except Exception as error:
            cause = error
        # Faust gives up if the broker goes away while it starts. The stages ride that out.
        if not ending.is_set():
            log.warning("Faust stopped, so the control topic is polled instead", exc_info=cause)
        while not ending.is_set():
            await asyncio.to_thread(_take_control, clients)
            await asyncio.to_thread(_measure, clients)
            await asyncio.sleep(_GAUGE_SECONDS)

    running = loop.create_task(run_app())
    await ending.wait()
    stop.set()
    for service in services:
        if service.thread.is_alive():
            await asyncio.to_thread(service.thread.join, _STOP_SECONDS)
    running.cancel()
    with suppress(Exception):
        await asyncio.wait_for(app.stop(), _FAUST_STOP_SECONDS)
    for error in failures:
        if isinstance(error, StreamerError):
            raise error
        log.error("the worker failed", exc_info=error)
        raise StreamerError(f"the worker failed with {type(error).__name__}; start it again")
    log.info("stopped")


class _App(faust.App):
    logger = logging.getLogger("faust.app")

    def _create_directories(self) -> None:
        """It has no tables, so it needs no folder in the working directory."""


def _app(clients: Clients, host: str, port: int) -> Any:
    kafka = clients.config.kafka
    context = None
    if kafka.security_protocol.endswith("SSL"):
        context = ssl.create_default_context(cafile=kafka.ca_file)
        if kafka.cert_file:
            context.load_cert_chain(kafka.cert_file, kafka.key_file)
    credentials: Any = context and faust.SSLCredentials(context)
    if clients.credentials:
        username, password = clients.credentials
        credentials = faust.SASLCredentials(
            username=username,
            password=password,
            ssl_context=context,
            mechanism=kafka.sasl_mechanism,
        )
    app: Any = _App(
        clients.topics.control_group,
        broker=[f"kafka://{server.strip()}" for server in clients.broker.split(",")],
        broker_credentials=credentials,
        broker_session_timeout=6,
        broker_heartbeat_interval=1,
        agent_supervisor=CrashingSupervisor,
        topic_disable_leader=True,
        topic_allow_declare=False,
        # The web server is started first and apart, to answer probes while Faust joins its group.
        web_enabled=False,
        web_bind=host,
        web_port=port,
    )
    app.boot_strategy.enable_kafka_producer = False
    app.web.blueprints._enabled.clear()
    return app


def _add_pages(app: Any, stages: list[StageLoop]) -> None:
    def page(path: str, answer: Callable[[Any], Any]) -> None:
        async def get(view: Any, _: Any) -> Any:
            return answer(view)

        app.page(path, name=path)(get)

    def verdict(view: Any, problems: dict[str, str]) -> Any:
        return view.json(
            {"ok": not problems, "problems": problems}, status=503 if problems else 200
        )

    page("/healthz", lambda v: verdict(v, {s.name: "stuck" for s in stages if s.is_stuck()}))
    page("/readyz", lambda v: verdict(v, {s.name: s.problem for s in stages if s.problem}))
    page(
        "/metrics",
        lambda v: v.bytes(generate_latest(), headers={"Content-Type": CONTENT_TYPE_LATEST}),
    )


def _take_control(clients: Clients) -> None:
    with suppress(StreamerError), closing(open_root(clients)) as root:
        sync_pause(clients, root)


def _add_tasks(app: Any, clients: Clients) -> None:
    async def control(messages: AsyncIterable[bytes]) -> None:
        async for _ in messages:
            await asyncio.to_thread(_take_control, clients)

    async def gauges(_: Any) -> None:
        await asyncio.to_thread(_measure, clients)

    topic = app.topic(clients.topics["control"], key_serializer="raw", value_serializer="raw")
    app.agent(topic, name="control")(control)
    app.timer(_GAUGE_SECONDS, name="gauges")(gauges)


def _measure(clients: Clients) -> None:
    config = clients.config
    with (
        suppress(StreamerError),
        closing(open_root(clients)) as root,
        closing(open_store(config.store.url, config.name)) as store,
    ):
        state = Reader(store).cluster_state()
        metrics.RECORDS.set(state.records)
        metrics.CLUSTERS.set(state.clusters)
        metrics.PAUSED.set(is_paused(root))
        metrics.LAG.set(lag(input_streams(clients).spans(), state.positions))
