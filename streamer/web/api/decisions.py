"""The decisions that people make: listed, made and withdrawn."""

import time
from typing import Literal

from pydantic import BaseModel, Field

from streamer.app import deciding
from streamer.app.stores import is_served
from streamer.domain import decisions as domain
from streamer.domain.errors import InputError, UnavailableError
from streamer.kafka.decisions import submit
from streamer.stages.match.decision_log import DecisionLog
from streamer.state.tables import CLUSTER_LOG, MATCH_LOG
from streamer.web.api.shapes import Body, Name, Page, Paged
from streamer.web.dataset import View
from streamer.web.errors import RefusedError
from streamer.web.feed import Notice
from streamer.web.site import Call

_APPLY_SECONDS = 10


class Decision(BaseModel):
    id: str
    type: domain.DecisionType
    records: list[Name] = []
    others: list[Name] = []
    field: str = ""
    value: str = ""
    withdraws: str = ""
    author: str
    time: str
    reason: str


class Decisions(Page):
    total: int
    decisions: list[Decision]


def decisions(call: Call, ask: Paged) -> Decisions:
    """List the decisions that stand, newest first."""
    standing = deciding.listed(call.view.store, everything=False)[::-1]
    rows = [Decision.model_validate(ruling.decision.to_dict()) for ruling in ask.cut(standing)]
    return Decisions(total=len(standing), decisions=rows, next=ask.next(len(standing)))


class Signature(Body):
    author: str = Field(default="", max_length=200, description="Not checked.")
    reason: str = Field(default="", max_length=2000)


class Verdict(Signature):
    type: Literal["link", "unlink"]
    records: list[Name] = Field(min_length=2, max_length=2)


class Withdrawal(Signature):
    decision: str = Field(max_length=100)


class Receipt(BaseModel):
    status: Literal["applied", "sent", "dormant"] = Field(
        description='"sent" still awaits a worker, and "dormant" a record that is not stored.'
    )
    decision: Decision
    clusters: list[str | None] = Field(description="Where the decision's records now are.")


def decide(call: Call, ask: Verdict) -> Receipt:
    """Decide that two records are the same, or are not."""
    draft = domain.Decision(ask.type, tuple(name.record for name in ask.records))
    return _make(call, draft, ask, draft)


def withdraw(call: Call, ask: Withdrawal) -> Receipt:
    """Undo a decision."""
    ruling = DecisionLog(call.view.store).ruling(ask.decision)
    if ruling is None:
        raise RefusedError(404, f"there is no decision {ask.decision}; see /api/decisions")
    return _make(call, domain.Decision("withdraw", withdraws=ask.decision), ask, ruling.decision)


def _make(call: Call, draft: domain.Decision, by: Signature, about: domain.Decision) -> Receipt:
    site = call.site
    view = call.view
    decision = deciding.signed(draft, by.author or "explorer", by.reason)

    def homes() -> list[str | None]:
        return view.reader.clusters_of(about.records)

    applied = True
    if site.listener:
        if not site.listener.connected.is_set():
            raise UnavailableError("a decision needs the service's broker; check --broker")
        submit(site.listener.clients, view.store, decision)
        applied = _await_workers(view, decision)
        site.indexer.refresh(view, [int(cluster[1:]) for cluster in homes() if cluster])
    elif is_served(view.store):
        raise UnavailableError("a service now feeds this store; restart `streamer serve`")
    else:
        view = site.dataset.writable()
        with site.indexer.writing:
            head = view.store.head(CLUSTER_LOG)
            events = deciding.decide(view.engine, decision)
            site.feed.announce(map(Notice.of, events))
            touched = {*filter(None, homes()), *(event.cluster for event in events)}
            site.indexer.follow_own(view, head, [int(cluster[1:]) for cluster in touched])
    dormant = deciding.absent(view.store, decision)
    return Receipt(
        status="sent" if not applied else "dormant" if dormant else "applied",
        decision=Decision.model_validate(decision.to_dict()),
        clusters=homes(),
    )


def _await_workers(view: View, decision: domain.Decision) -> bool:
    deadline = time.monotonic() + _APPLY_SECONDS
    job = None
    while time.monotonic() < deadline:
        if job is None and (ruling := DecisionLog(view.store).ruling(decision.id)):
            if ruling.status == "refused":
                raise InputError(ruling.note)
            job = view.store.head(MATCH_LOG).number
        if job is not None and view.reader.cluster_state().job >= job:
            return True
        time.sleep(0.02)
    return False
