"""The part of `init`'s report that holds the model against labels that it did not learn from."""

from collections.abc import Sequence
from html import escape

from streamer.app.labels.applying import Labelling, why_unteachable
from streamer.domain.records import Change, Record
from streamer.labelling.held_out import FOLDS, Trial, held_out, precision_and_recall, worst_errors
from streamer.labelling.teacher import Teacher
from streamer.matching.columns import as_text
from streamer.matching.training.learn import Learned, learn
from streamer.state.setup import Setup

_STEPS = 50
_MOST_ERRORS = 10
_LONGEST_VALUE = 60
# The plot's place and size, in the picture's units.
_LEFT, _TOP, _WIDTH, _HEIGHT = 45, 25, 690, 200


def label_charts(learned: Learned, labelling: Labelling) -> list[tuple[str, str]]:
    """Titles and HTML. They show records, so there are none unless a file of labels was given."""
    known = labelling.known()
    config, model = learned.config, learned.model
    if (
        not (known.answers or known.clusters)
        or not model.records
        or why_unteachable(Setup(config, model))
    ):
        return []
    records = labelling.records(learned.sample)
    if known.clusters or known.decisions:
        # These have shaped the model's own weights too.
        model = learn((Change(*record) for record in records), config).model
    trials = held_out(Teacher(config, model, records), known)
    if not trials:
        return []
    threshold = config.matching.threshold
    return [
        ("Precision and recall", _introduction(trials) + _plot(trials, threshold)),
        ("Worst errors", _errors(worst_errors(trials, threshold)[:_MOST_ERRORS])),
    ]


def _introduction(trials: Sequence[Trial]) -> str:
    matches = sum(trial.match for trial in trials)
    return (
        f"<p>On {len(trials):,} labelled pairs, of which {matches:,} match. They are dealt into "
        f"{FOLDS} lots, and each lot is scored by a model that learned only from the others. "
        "Pairs that <code>streamer label</code> chose are the hardest, so all pairs do better.</p>"
    )


def _plot(trials: Sequence[Trial], threshold: float) -> str:
    def x(share: float) -> str:
        return f"{_LEFT + _WIDTH * share:.0f}"

    def y(share: float) -> str:
        return f"{_TOP + _HEIGHT * (1 - share):.0f}"

    marks = []
    for tick in (0, 0.25, 0.5, 0.75, 1):
        marks += [
            f'<line x1="{x(0)}" x2="{x(1)}" y1="{y(tick)}" y2="{y(tick)}"/>',
            f'<text x="{_LEFT - 6}" y="{y(tick)}" text-anchor="end">{tick:.0%}</text>',
            f'<text x="{x(tick)}" y="{y(-0.09)}" text-anchor="middle">{tick:g}</text>',
        ]
    thresholds = [step / _STEPS for step in range(1, _STEPS)]
    curves = zip(*(precision_and_recall(trials, each) for each in thresholds), strict=True)
    now = precision_and_recall(trials, threshold)
    series = (("Precision", "--for", 0), ("Recall", "--against", 0.25))
    for (name, colour, start), curve, current in zip(series, curves, now, strict=True):
        points = [
            f"{x(each)},{y(value)}"
            for each, value in zip(thresholds, curve, strict=True)
            if value is not None
        ]
        figure = "" if current is None else f": {current:.0%} at {threshold:g}"
        marks += [
            f'<polyline points="{" ".join(points)}" fill="none" stroke="var({colour})" '
            'stroke-width="2"/>',
            f'<text x="{x(start)}" y="12" style="fill: var({colour})">{name}{figure}</text>',
        ]
    marks += [
        f'<line x1="{x(threshold)}" x2="{x(threshold)}" y1="{y(0)}" y2="{y(1)}"/>',
        f'<text x="{x(0.5)}" y="{y(-0.17)}" text-anchor="middle">Threshold</text>',
    ]
    return (
        '<svg viewBox="0 0 760 265" role="img" aria-label="Precision and recall by threshold">'
        f"{''.join(marks)}</svg>"
    )


def _errors(errors: Sequence[Trial]) -> str:
    if not errors:
        return "<p>The model agrees with every label.</p>"
    rows = [
        f"<tr><td>{'match' if error.match else 'no match'}<td>{error.probability:.1%}"
        f"{_cell(error.a)}{_cell(error.b)}"
        for error in errors
    ]
    return (
        "<p>The labels that the model is surest are wrong. Check the label first.</p>"
        f"<table><thead><tr><th>Label<th>Score<th>Record<th>Record<tbody>{''.join(rows)}</table>"
    )


def _cell(record: Record) -> str:
    values = (as_text(value)[:_LONGEST_VALUE] for value in record.fields.values())
    return (
        f'<td style="white-space: normal">{escape(str(record.id))} '
        f"<small>{escape(' | '.join(filter(None, values)))}</small>"
    )
