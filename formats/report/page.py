"""The report's page and its style."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import IO

from ...model.result import Result
from .findings import checks, convergence, parts
from .inputs import inputs
from .markup import tag
from .pictures import lattice_marks, pictures
from .solids import solids
from .subject import Subject, subject_of
from .summary import summary

_BUILDING = 0.7
_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 60em; margin: 2em auto;
       padding: 0 1em; overflow-wrap: break-word; print-color-adjust: exact }
h3 { break-after: avoid }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em; break-after: avoid }
nav a { margin-right: 1em; color: #0072b2 }
dl { display: grid; grid-template-columns: fit-content(50%) 1fr; gap: .15em 2em }
dt, figcaption, footer { color: #555 }
dd, figure { margin: 0 }
footer { margin-top: 3em }
.good, .bad, .doubtful, .warnings { padding: .6em 1em; border-left: 5px solid; list-style-position: inside }
.good { font-weight: bold; border-color: #009e73; background: #e6f5f1 }
.bad { font-weight: bold; border-color: #c4161c; background: #fbe8e8 }
.doubtful { font-weight: bold }
.doubtful, .warnings { border-color: #e69f00; background: #fdf5e6 }
.wide { overflow-x: auto }
table { border-collapse: collapse; margin: .7em 0; min-width: 50% }
caption { font-weight: bold; text-align: left }
th, td { padding: .2em 1.2em .2em 0; text-align: left; border-bottom: 1px solid #e4e4e4 }
th { font-weight: normal; color: #555 }
.number { text-align: right; font-variant-numeric: tabular-nums }
.pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(20em, 1fr)); gap: 1em; align-items: end }
.three { grid-template-columns: repeat(auto-fill, minmax(16em, 1fr)) }
.chart { max-width: 42em }
figure { break-inside: avoid; text-align: center }
.legend { display: flex; flex-wrap: wrap; gap: .1em 1em }
.legend i { display: inline-block; width: .9em; height: .9em; margin-right: .3em; vertical-align: -.1em }
svg { display: block; width: 100% }
svg text { font-size: 90px; fill: #444; text-anchor: middle; dominant-baseline: central }
svg .label { font-size: 130px; fill: #111; stroke: #fff; stroke-width: 30; paint-order: stroke }
.three .label { font-size: 170px }
.dimension, .tag { fill: none; stroke: #111; stroke-width: 10 }
.tag { fill: #fff }
svg .end { text-anchor: end }
.rim, .beam, .curve { fill: none; stroke-linecap: round; stroke-linejoin: round }
.rim { stroke: #222 }
.curve { stroke-width: 16 }
.axis { stroke: #777; stroke-width: 9 }
.rule { stroke: #ddd; stroke-width: 6 }
.support { fill: #009e73; stroke: #fff; stroke-width: 8 }
.rest { fill: #fff; stroke: #009e73; stroke-width: 16 }
.load, .moment { fill: #111; stroke: #fff; stroke-width: 6 }
</style>
"""


def write_report(
    file: IO[bytes], result: Result, title: str, warnings: list[str], progress: Callable[[float, str], None]
) -> None:
    """`warnings` are those of the export, which the result does not hold."""
    subject = subject_of(result, lambda share, stage: progress(_BUILDING * share, stage))
    if subject.report:
        result = replace(result, part_mass=subject.report.mass)
    progress(_BUILDING, "Drawing")
    file.writelines(piece.encode() for piece in _page(result, subject, title, warnings))


def _page(result: Result, subject: Subject, title: str, warnings: list[str]) -> Iterator[str]:
    marks = lattice_marks(result)
    contents = {
        "Pictures": [*solids(result, subject, marks), *pictures(result, marks)],
        "Checks": [*checks(result)],
        "Convergence": [*convergence(result)],
        "Inputs": [*inputs(result)],
        "Parts": [*parts(result)],
    }
    sections = {name: text for name, pieces in contents.items() if (text := "".join(pieces))}
    yield _HEAD + tag("title", title) + "</head>\n<body>\n" + tag("h1", title)
    yield "<nav>" + " ".join(f'<a href="#{name.lower()}">{name}</a>' for name in sections) + "</nav>\n"
    yield from summary(result, subject, warnings)
    for name, text in sections.items():
        yield f'<section id="{name.lower()}">\n{tag("h2", name)}{text}</section>\n'
    yield tag("footer", f"Written by Strutwork on {date.today()}.") + "</body>\n</html>\n"
