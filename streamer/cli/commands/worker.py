"""Resolve the records that arrive on Kafka, until stopped.

Creates missing topics, and serves /healthz, /readyz and /metrics. Run several for more speed and
for a standby.

Example:
  streamer worker --config streamer.toml --broker localhost:9092 --store redis://localhost:6379
"""

import os
from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connection


def configure(parser: ArgumentParser) -> None:
    roles = ("all", "match", "cluster", "group")
    parser.add_argument("--role", choices=roles, default="all", help="the stages to run")
    parser.add_argument("--host", default="127.0.0.1", help="the address to serve HTTP on")
    parser.add_argument("--port", type=int, metavar="N", help="0 for any (default: 6066 if free)")
    add_connection(parser)


def run(args: Namespace) -> None:
    setup = connection(args).setup()
    # Faust acts on these as it is imported: FAUST_LOOP, for one, replaces the event loop.
    for name in [name for name in os.environ if name.startswith(("FAUST_", "F_"))]:
        del os.environ[name]

    from streamer.kafka.worker.process import run_worker

    run_worker(
        setup, args.role, args.host, args.port, lambda url: print(f"listening on {url}", flush=True)
    )
