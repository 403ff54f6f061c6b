"""What workers tell `status` about their stages, through the store's root space.

A store that is full, or that shuts a worker out, cannot be told of it. So silence is bad news too:

1. Each worker renews a `running` lease for each of its stages, and a `failing` lease for each that
   cannot work. All workers share these, so one is held while any worker renews it.
2. Each stage has a note, which outlasts its workers. It holds the cause of a fault, or says that
   the stage is running. A worker that stops with no fault empties it.
3. A note that says "running" with no lease means that the workers died or were shut out.
4. `status` tries a write of its own, to learn whether the store takes any.
"""

from contextlib import suppress
from typing import NamedTuple

from streamer.domain.errors import ConflictError, UnavailableError
from streamer.state.store import Store
from streamer.stores.lease import LEASE_SECONDS, is_held

STAGES = ("match", "cluster")

_RUNNING = "running"
_ANY_WORKER = "workers"
_VANISHED = "its workers have died or cannot use the store; read their logs, and start one"


class Fault(NamedTuple):
    cause: str
    # Whether it goes on now, and is not just the reason why the last worker ended.
    ongoing: bool


def announce_worker(root: Store, worker: str) -> None:
    """Show that this worker uses this store."""
    root.lease(f"worker:{worker}", worker, LEASE_SECONDS)


def knows_worker(root: Store, worker: str) -> bool:
    return is_held(root, f"worker:{worker}")


def announce_stage(root: Store, stage: str, fault: str | None) -> None:
    root.lease(f"running:{stage}", _ANY_WORKER, LEASE_SECONDS)
    if fault:
        root.lease(f"failing:{stage}", _ANY_WORKER, LEASE_SECONDS)
        _write_note(root, stage, fault)
    elif not is_held(root, f"failing:{stage}"):
        _write_note(root, stage, _RUNNING)


def withdraw_fault(root: Store, stage: str) -> None:
    """Another worker that still has one announces it again."""
    root.lease(f"failing:{stage}", _ANY_WORKER, 0)


def announce_stop(root: Store, stage: str, fault: str | None) -> None:
    withdraw_fault(root, stage)
    _write_note(root, stage, fault or "")


def is_running(root: Store, stage: str) -> bool:
    return is_held(root, f"running:{stage}")


def stage_fault(root: Store, stage: str) -> Fault | None:
    note = root.head(f"health:{stage}").state.decode()
    if note == _RUNNING:
        return None if is_running(root, stage) else Fault(_VANISHED, ongoing=False)
    return Fault(note, is_held(root, f"failing:{stage}")) if note else None


def faults(root: Store) -> list[Fault]:
    """Why the data set cannot work, each as a whole line."""
    try:
        require_writable(root)
    except UnavailableError as error:
        return [Fault(f"no stage can work: {error}", ongoing=True)]
    found = {stage: stage_fault(root, stage) for stage in STAGES}
    return [
        Fault(f"the {stage} stage cannot work: {fault.cause}", fault.ongoing)
        for stage, fault in found.items()
        if fault
    ]


def require_writable(root: Store) -> None:
    root.lease("probe", _ANY_WORKER, LEASE_SECONDS)


def _write_note(root: Store, stage: str, note: str) -> None:
    log = f"health:{stage}"
    head = root.head(log)
    if head.state.decode() != note:
        # Another worker has written one meanwhile, and the next heartbeat settles it.
        with suppress(ConflictError):
            root.commit(log, head, note.encode(), {})
