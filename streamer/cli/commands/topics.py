"""Print the topics and ACLs that a data set needs, and check the broker's against them.

Example:
  streamer topics --principal User:resolver
"""

import json
from argparse import ArgumentParser, Namespace

from streamer.cli.connection import add_connection, connected_clients
from streamer.cli.console import say
from streamer.domain.errors import StreamerError

# The commands are often printed far from the broker, so it is not waited for long.
_ASKING_SECONDS = 3


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--principal", metavar="User:NAME", help="whom the ACLs allow (default: kafka.username)")
    add("--check", action="store_true", help="ask the broker, and exit with 1 if a topic differs")
    add("--json", action="store_true", help="print JSON instead of calls to Kafka's tools")
    add_connection(parser)


def run(args: Namespace) -> int:
    from streamer.kafka.admin.access import admin_commands, requirements
    from streamer.kafka.client.creation import replicas_wanted, topic_problems
    from streamer.kafka.client.topics import USUAL_REPLICAS

    clients = connected_clients(args)
    config = clients.config
    if args.check:
        problems = list(topic_problems(clients))
        say("Some topics need changing:" if problems else "Every topic is as it should be.")
        for problem in problems:
            print(problem)
        return 1 if problems else 0
    principal = args.principal or f"User:{config.kafka.username or config.name}"
    try:
        replicas = replicas_wanted(clients, _ASKING_SECONDS)
    except StreamerError:
        replicas = USUAL_REPLICAS
        say(
            f"Kafka at {clients.broker} did not say how many brokers it has, so these topics have "
            f"{replicas} replicas. Set kafka.replication for another number."
        )
    if args.json:
        print(json.dumps(requirements(config, replicas)))
    else:
        print(*admin_commands(config, replicas, principal), sep="\n")
    return 0
