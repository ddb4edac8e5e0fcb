"""Pieces of HTML. Every argument that is a word or a sentence is plain text, and is escaped here."""

import html
from collections.abc import Iterable, Sequence

from ...model.palette import COLORS
from ..text import one_line

Cell = str | float | None


def escape(text: str) -> str:
    return html.escape(one_line(text))


def number(value: float) -> str:
    """Four digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0:.4g}"


def sides(values: float | list[float]) -> str:
    return " × ".join(map(number, values if isinstance(values, list) else [values]))


def color(index: int) -> str:
    return "#" + bytes(round(255 * x) for x in COLORS[index]).hex()


def tag(name: str, text: str, style: str = "") -> str:
    return f"<{name}{style and f' class={style}'}>{escape(text)}</{name}>\n"


def bullets(sentences: Iterable[str], style: str = "") -> str:
    items = "".join(tag("li", sentence) for sentence in sentences)
    return items and f"<ul{style and f' class={style}'}>\n{items}</ul>\n"


def facts(rows: Iterable[tuple[str, Cell]]) -> str:
    """Names with their values. One that has no value is left out."""
    items = "".join(tag("dt", name) + tag("dd", _text(value)) for name, value in rows if value is not None)
    return f"<dl>\n{items}</dl>\n"


def table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Nothing if there are no rows. A column with no value is left out, and one of numbers is set to the right."""
    if not (rows := list(rows)):
        return ""
    styles = {
        index: "number" * any(isinstance(cell, int | float) for cell in column)
        for index, column in enumerate(zip(*rows, strict=True))
        if any(cell is not None for cell in column)
    }

    def line(name: str, cells: Sequence[Cell]) -> str:
        return "<tr>" + "".join(tag(name, _text(cells[index]), style) for index, style in styles.items()) + "</tr>\n"

    head, body = line("th", headings), "".join(line("td", row) for row in rows)
    return f"<div class=wide><table>{tag('caption', caption)}<thead>{head}</thead><tbody>{body}</tbody></table></div>\n"


def figure(drawing: str, caption: str, width: float, height: float) -> str:
    """`drawing` is SVG."""
    opening = f'<svg viewBox="0 0 {width:.0f} {height:.0f}" role="img" aria-label="{escape(caption)}">'
    return f"<figure>{opening}\n{drawing}</svg>{tag('figcaption', caption)}</figure>\n"


def legend(title: str, entries: Iterable[tuple[int, str]]) -> str:
    keys = "".join(f'<span><i style="background:{color(index)}"></i>{escape(text)}</span>\n' for index, text in entries)
    return f"<p class=legend>{tag('b', title)}{keys}</p>\n"


def _text(cell: Cell) -> str:
    return number(cell) if isinstance(cell, int | float) else cell or ""
