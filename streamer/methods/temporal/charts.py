"""Draws an attribute's decay curves as inline SVG."""

from html import escape

from streamer.methods.temporal.attributes import Attribute
from streamer.methods.temporal.times import duration

_WIDTH = 360
_HEIGHT = 150
_LEFT = 44
_TOP = 30
_LEAST_GAPS = 5
_MOST_GAPS = 30


def decay_chart(attribute: Attribute, unit: float) -> str:
    curves = [("two entities share a value", "#d9730d", attribute.agreement)]
    if attribute.kind != "list":
        curves.insert(0, ("an entity changes it", "#2b6cb0", attribute.disagreement))
    gaps = min(_MOST_GAPS, max(_LEAST_GAPS, *(len(curve) - 1 for _, _, curve in curves)))
    gaps += -gaps % 5
    bottom = _TOP + _HEIGHT
    marks = []
    for share in (0, 0.5, 1):
        y = bottom - share * _HEIGHT
        marks.append(f'<path d="M{_LEFT} {y:g}h{_WIDTH}" stroke="currentColor" opacity=".2"/>')
        marks.append(_text(_LEFT - 6, y + 4, f"{share:.0%}", "end"))
    for gap in range(0, gaps + 1, gaps // 5):
        label = duration(gap * unit) if gap else "0"
        marks.append(_text(_LEFT + gap / gaps * _WIDTH, bottom + 16, label, "middle"))
    for place, (meaning, colour, curve) in enumerate(curves):
        held = (curve + curve[-1:] * gaps)[: gaps + 1]
        points = " ".join(
            f"{_LEFT + gap / gaps * _WIDTH:.1f},{bottom - chance * _HEIGHT:.1f}"
            for gap, chance in enumerate(held)
        )
        marks.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        marks.append(_text(_LEFT + 160 * place, 16, meaning, "start", colour))
    width = _LEFT + _WIDTH + 36
    height = bottom + 26
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'role="img" aria-label="Decay of {escape(attribute.name)}" font-size="11">'
        f"{''.join(marks)}</svg>"
    )


def _text(x: float, y: float, text: str, anchor: str, colour: str = "currentColor") -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" fill="{colour}">{text}</text>'
