"""The Faust app: it serves health and metrics, keeps the gauges, and takes control messages.

Records bypass Faust's streams, which cost far more a message than confluent-kafka and may commit
a batch whose handler failed.
"""

import asyncio
import logging
import ssl
from collections.abc import AsyncIterable, Callable
from contextlib import closing, suppress
from typing import Any

import faust
from faust.transport.consumer import ConsumerThread
from mode import CrashingSupervisor
from mode.threads import ServiceThread, WorkerThread
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from streamer.domain.errors import StreamerError
from streamer.kafka.client.clients import Clients
from streamer.kafka.control import open_root, sync_pause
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


def faust_app(clients: Clients, stages: list[StageLoop], host: str, port: int) -> Any:
    ConsumerThread.Worker = _AbandonableThread
    app = _connected_app(clients, host, port)
    _add_pages(app, stages)
    _add_tasks(app, clients)
    return app


def _connected_app(clients: Clients, host: str, port: int) -> Any:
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
