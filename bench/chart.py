"""Outcomes as an SVG bar chart. It paints its own background, so it reads on any page."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape

from bench.outcomes import US, Measurement, Outcome
from bench.report import duration, size

_WIDTH, _MARGIN, _ROW = 860, 16, 20
_TIME, _MEMORY = (360, 220), (670, 110)  # where the bars begin, and the length of the longest
_STYLE = """
text { font: 13px system-ui, sans-serif; fill: #1f2328 }
.title { font-weight: 600 } .quiet { fill: #59636e }
.page { fill: #ffffff } line { stroke: #d1d9e0 } .ours { fill: #0969da } .peer { fill: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .quiet { fill: #9198a1 }
  .page { fill: #0d1117 } line { stroke: #3d444d } .ours { fill: #4493f8 } .peer { fill: #768390 }
}
"""


def chart(outcomes: Iterable[Outcome]) -> str:
    y = _MARGIN + 12
    shapes = [
        _text(_MARGIN, y, "Shorter is better. Each group has its own scale.", "quiet"),
        _text(_TIME[0], y, "Median time", "title"),
        _text(_MEMORY[0], y, "Peak memory", "title"),
    ]
    for outcome in outcomes:
        if rows := outcome.measurements:
            shapes.append(f'<line x1="{_MARGIN}" x2="{_WIDTH - _MARGIN}" y1="{y + 12}" y2="{y + 12}"/>')
            y += _ROW + 12
            shapes.append(_text(_MARGIN, y, outcome.title, "title"))
            shapes += _rows(rows, y + _ROW)
            y += _ROW * len(rows)
    height = y + _MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
            f'viewBox="0 0 {_WIDTH} {height}" role="img">',
            "<title>Time and peak memory of omq-sparql and its peers</title>",
            f"<style>{_STYLE}</style>",
            f'<rect class="page" width="{_WIDTH}" height="{height}" rx="6"/>',
            *shapes,
            "</svg>\n",
        ]
    )


def _rows(rows: Sequence[Measurement], top: int) -> Iterator[str]:
    longest, largest = max(each.time or 0 for each in rows), max(each.memory or 0 for each in rows)
    for index, each in enumerate(rows):
        y, kind = top + index * _ROW, "ours" if each.system == US else "peer"
        yield _text(_MARGIN, y, each.system)
        yield _text(_MARGIN + 90, y, each.work, "quiet")
        if each.time is None:
            yield _text(_TIME[0], y, each.state, "quiet")
        else:
            yield _bar(_TIME, y, each.time, longest, kind, duration)
        if each.memory:
            yield _bar(_MEMORY, y, each.memory, largest, kind, size)


def _bar(
    column: tuple[int, int], y: int, value: float, most: float, kind: str, label: Callable[[float], str]
) -> str:
    x, length = column[0], max(1, round(column[1] * value / most))
    bar = f'<rect class="{kind}" x="{x}" y="{y - 11}" width="{length}" height="13"/>'
    return bar + _text(x + length + 6, y, label(value))


def _text(x: int, y: int, text: str, kind: str = "plain") -> str:
    return f'<text class="{kind}" x="{x}" y="{y}">{escape(text)}</text>'
