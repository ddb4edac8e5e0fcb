"""The solids that the report shows. They are built as for an export, and not checked again."""

from collections.abc import Callable
from dataclasses import dataclass

from ...model.errors import StrutworkError
from ...model.options import ExportOptions
from ...model.result import Result
from ...model.solid_report import SolidReport
from ...solid.build import build_solid
from ...solid.mesh import Mesh
from ...solid.part.original import Original

# Beyond the first, a beam is too few pixels wide to show its sides. Beyond the second, a union takes gigabytes.
_MOST_FINE_BEAMS, _MOST_BEAMS = 1000, 20_000


@dataclass(frozen=True, eq=False)
class Subject:
    mesh: Mesh | None = None  # in the problem's coordinates
    report: SolidReport | None = None
    original: Original | None = None
    lack: str = ""  # why there is no mesh, though there are beams


def subject_of(result: Result, progress: Callable[[float, str], None]) -> Subject:
    count, original = len(result.beams), None
    if count > _MOST_BEAMS and not result.of_part:
        return Subject(lack=f"A report shows no solid of over {_MOST_BEAMS:,} beams. Export an STL to see it.")
    try:
        if result.problem and result.problem.part:
            original = Original(result.problem)
        if not count:
            return Subject(original=original)
        options = ExportOptions("normal" if count <= _MOST_FINE_BEAMS else "draft")
        return Subject(*build_solid(result, options, progress, in_place=True), original)
    except StrutworkError as error:
        return Subject(original=original, lack=f"The solid cannot be built. {error}")
