"""Print the topics and ACLs that a data set needs, and check the broker's against them.

Example:
  streamer topics --principal User:resolver
"""

import json
from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import say


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--principal", metavar="User:NAME", help="whom the ACLs allow (default: kafka.username)")
    add("--check", action="store_true", help="ask the broker, and exit with 1 if a topic differs")
    add("--json", action="store_true", help="print JSON instead of calls to Kafka's tools")
    add_connection(parser)


def run(args: Namespace) -> int:
    from streamer.kafka.admin.access import admin_commands, requirements
    from streamer.kafka.client.creation import topic_problems

    clients = connected_clients(args)
    config = clients.config
    if args.check:
        problems = list(topic_problems(clients))
        say("Some topics need changing:" if problems else "Every topic is as it should be.")
        for problem in problems:
            print(problem)
        return 1 if problems else 0
    principal = args.principal or f"User:{config.kafka.username or config.name}"
    lines = [json.dumps(requirements(config))] if args.json else admin_commands(config, principal)
    print(*lines, sep="\n")
    return 0
