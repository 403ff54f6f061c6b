"""What `init` learned, as lines of text and as one self-contained HTML page."""

import math
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path

from streamer.formats.writers import writing_text
from streamer.matching.summary import ColumnSummary, summarise
from streamer.matching.training.learn import SCORE_BINS, Learned
from streamer.methods.registry import uses_plain_model

_STYLE = """
:root { color-scheme: light dark; --for: #2a7ab9; --against: #d1682a; --faint: #8884 }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: 0 .5rem; white-space: nowrap }
tbody th { padding-top: 1rem; border-bottom: 1px solid var(--faint) }
small { font-weight: normal; opacity: .7 }
svg { display: block; width: 100% } text { fill: currentColor; font-size: 11px }
.for { fill: var(--for) } .against { fill: var(--against) } line { stroke: var(--faint) }
.warning { border-left: 3px solid var(--against); padding-left: .7rem }
"""
_MOST_BITS = 24


def _headline(learned: Learned) -> str:
    model = learned.model
    if not model.records:
        return "There are no records, so the model has the default weights."
    sampled = (
        f"a sample of {learned.sampled:,} of about " if learned.sampled < model.records else ""
    )
    found = f", with {model.matches:,} matching pairs" if model.matches else ""
    return f"Learned from {sampled}{model.records:,} records{found}."


def _keys_line(learned: Learned) -> str:
    if not (blocking := learned.blocking):
        return "Blocking keys (the defaults)"
    return (
        f"Blocking keys, which find {min(blocking.recall, 1):.1%} of the likely matches with "
        f"{blocking.candidates:.1f} comparisons a record at {learned.model.capacity:,} records"
    )


def report_lines(learned: Learned) -> Iterator[str]:
    summary = summarise(learned.config, learned.model)
    yield _headline(learned)
    if not uses_plain_model(learned.config):
        return
    if summary.columns:
        width = max(len("Compared"), *(len(column.name) for column in summary.columns))
        yield f"  {'Compared':{width}}  {'As':12}  Bits if equal  If different"
        for name, kind, levels in summary.columns:
            yield f"  {name:{width}}  {kind:12}  {levels[0].bits:+13.1f}  {levels[-1].bits:+12.1f}"
    for heading, lines in (("Noticed", summary.notes), (_keys_line(learned), summary.keys)):
        if lines:
            yield f"{heading}:"
            yield from (f"  {line}" for line in lines)


def write_report(path: Path, learned: Learned, charts: Sequence[tuple[str, str]] = ()) -> None:
    """`charts` are more to show, each a title and an SVG."""
    summary = summarise(learned.config, learned.model)
    title = f"The model of {escape(learned.config.name)}"
    page = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title><style>{_STYLE}</style><h1>{title}</h1><p>{_headline(learned)}</p>",
        *(f'<p class="warning">Warning: {escape(each.text)}</p>' for each in learned.warnings),
    ]
    matching = [
        _list("Noticed", summary.notes),
        _scores(learned.scores),
        "<h2>Weights</h2><p>Each bit doubles the odds of a match, which start at "
        f"{learned.model.prior + learned.model.bias:+.1f} bits. Agreeing on a rare value counts "
        "for more than is shown here, and on a common one for less.</p>",
        "<table><thead><tr><th>Outcome<th>In matches<th>At random<th>Bits<th style='width:40%'>",
        *map(_weights, summary.columns),
        "</table>",
        _list(_keys_line(learned), summary.keys),
    ]
    if uses_plain_model(learned.config):
        page += matching
    page += (f"<h2>{escape(heading)}</h2>{svg}" for heading, svg in charts)
    with writing_text(path) as file:
        file.write("\n".join(page))


def _list(heading: str, items: Sequence[str]) -> str:
    rows = "".join(f"<li>{escape(item)}" for item in items)
    return f"<h2>{heading}</h2><ul>{rows}</ul>" if items else ""


def _weights(column: ColumnSummary) -> str:
    rows = [f"<tbody><tr><th colspan=5>{escape(column.name)} <small>{escape(column.type)}</small>"]
    for level in column.levels:
        length = 50 * min(abs(level.bits), _MOST_BITS) / _MOST_BITS
        side, x = ("for", 50.0) if level.bits > 0 else ("against", 50 - length)
        rows.append(
            f"<tr><td>{escape(level.level)}<td>{level.m:.1%}<td>{level.u:.2g}<td>{level.bits:+.1f}"
            '<td><svg height="20" aria-hidden="true"><line x1="50%" x2="50%" y2="20"/>'
            f'<rect class="{side}" x="{x:.1f}%" y="4" width="{length:.1f}%" height="12"/></svg>'
        )
    return "".join(rows)


def _scores(counts: Sequence[int]) -> str:
    if not any(counts):
        return ""
    marks = []
    for place, (bits, count) in enumerate(zip(SCORE_BINS, counts, strict=True)):
        x, height = 20 + 20 * place, 160 * math.log1p(count) / math.log1p(max(counts))
        marks.append(
            f'<rect class="{"for" if bits >= 0 else "against"}" x="{x}" y="{165 - height:.0f}" '
            f'width="18" height="{height:.0f}"><title>{count:,} pairs at {bits} bits</title></rect>'
        )
        if bits % 10 == 0:
            marks.append(f'<text x="{x}" y="180" text-anchor="middle">{bits} bits</text>')
    return (
        "<h2>Scores</h2><p>The pairs that were compared, by their log odds, on a log scale up to "
        f"{max(counts):,}. Those above 0 match. A deep valley there means few doubtful pairs.</p>"
        f'<svg viewBox="0 0 {40 + 20 * len(counts)} 185" role="img" aria-label="Pairs by score">'
        f"{''.join(marks)}</svg>"
    )
