"""The Faust app: it serves health and metrics, keeps the gauges, and takes control messages.

Records bypass Faust's streams, which cost far more a message than confluent-kafka and may commit
a batch whose handler failed.

Faust prefers the environment to its arguments, and reads such common names as WEB_PORT and
BROKER_URL. It is given an empty one, so that only streamer's own flags and config count.
"""

import asyncio
import logging
import ssl
from collections.abc import AsyncIterable
from contextlib import closing, suppress
from http import HTTPStatus
from typing import Any

import faust
from faust.transport.consumer import ConsumerThread
from mode import CrashingSupervisor
from mode.threads import ServiceThread, WorkerThread
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from streamer.domain.errors import StreamerError
from streamer.kafka.client.clients import Clients
from streamer.kafka.control import open_root, sync_pause
from streamer.kafka.pairing import CONTROL_SESSION_SECONDS
from streamer.kafka.worker.gauges import GAUGE_SECONDS, Gauges
from streamer.kafka.worker.stage_loop import StageLoop

_THREAD_STOP_SECONDS = 1.0


class _AbandonableThread(WorkerThread):
    """Faust misses a thread that is still starting when it stops, and waits for ever on others."""

    def __init__(self, service: ServiceThread) -> None:
        super().__init__(service)
        self.daemon = True

    def stop(self) -> None:
        self.join(_THREAD_STOP_SECONDS)


class _App(faust.App):
    logger = logging.getLogger("faust.app")

    def _create_directories(self) -> None:
        """It has no tables, so it needs no folder in the working directory."""

    def _init_fixups(self) -> list[Any]:
        """The only one loads Django, if DJANGO_SETTINGS_MODULE is set."""
        return []


def faust_app(clients: Clients, worker: str, stages: list[StageLoop], host: str, port: int) -> Any:
    ConsumerThread.Worker = _AbandonableThread
    app = _connected_app(clients, worker, host, port)
    _add_pages(app, stages)
    _add_tasks(app, clients)
    return app


def _connected_app(clients: Clients, worker: str, host: str, port: int) -> Any:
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
        env={},
        broker_client_id=worker,
        broker_session_timeout=CONTROL_SESSION_SECONDS,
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
    def verdict(view: Any, problems: dict[str, str]) -> Any:
        status = HTTPStatus.SERVICE_UNAVAILABLE if problems else HTTPStatus.OK
        return view.json({"ok": not problems, "problems": problems}, status=status)

    async def healthz(view: Any, _: Any) -> Any:
        return verdict(view, {stage.name: "stuck" for stage in stages if stage.is_stuck()})

    async def readyz(view: Any, _: Any) -> Any:
        problems = {stage.name: stage.problem for stage in stages}
        return verdict(view, {name: problem for name, problem in problems.items() if problem})

    async def metrics(view: Any, _: Any) -> Any:
        return view.bytes(generate_latest(), headers={"Content-Type": CONTENT_TYPE_LATEST})

    for page in (healthz, readyz, metrics):
        path = f"/{page.__name__}"
        app.page(path, name=path)(page)


def take_control(clients: Clients) -> None:
    with suppress(StreamerError), closing(open_root(clients)) as root:
        sync_pause(clients, root)


def _add_tasks(app: Any, clients: Clients) -> None:
    gauges = Gauges(clients)

    async def control(messages: AsyncIterable[bytes]) -> None:
        async for _ in messages:
            await asyncio.to_thread(take_control, clients)

    async def measure(_: Any) -> None:
        await asyncio.to_thread(gauges.measure)

    topic = app.topic(clients.topics["control"], key_serializer="raw", value_serializer="raw")
    app.agent(topic, name="control")(control)
    app.timer(GAUGE_SECONDS, name="gauges")(measure)
