"""What is settled before a part's search: the build direction, the diameters, and whether the original holds."""

from dataclasses import replace

import numpy as np

from ...analysis.solid.check import SolidModel
from ...model.arrays import Array, norm
from ...model.diameters import THINNEST, diameter_series
from ...model.errors import InputError
from ...model.printing.settings import UP_DIRECTIONS, up_vector
from ...model.printing.stance import TURNS
from ...model.printing.warnings import fits
from ...model.result import Original as Figures
from ...model.result import Solid
from ...solid.part.blend import STEPS_IN_DIAMETER
from ...solid.part.original import Original

_RATIO = 1.1  # between diameters
_THICKEST = 6  # times the thinnest
# What counts against a build direction: overhangs by their share of the surface, then height, then a small base.
_HEIGHT, _BASE = 0.15, 0.1


def build_direction(original: Original) -> str:
    printing, mesh = original.problem.printing, original.mesh
    if printing.up != "auto" or printing.process != "self_supporting":
        return original.problem.build_direction
    normals, size = mesh.area_vectors(), np.ptp(original.bounds, axis=0)
    areas = norm(normals)

    def drawbacks(up: str) -> tuple[bool, float]:
        heights = mesh.vertices[mesh.triangles].mean(axis=1) @ up_vector(up)
        base = heights < (original.bounds @ up_vector(up)).min() + 1e-3 * size.max()
        flat = -normals @ up_vector(up) > areas * np.cos(np.radians(printing.overhang_angle - 1))
        standing = np.abs(TURNS[up] @ size)
        score = (areas @ (flat & ~base) - _BASE * areas @ base) / areas.sum() + _HEIGHT * standing[2] / size.max()
        return bool(printing.build_volume and not fits(standing, np.array(printing.build_volume))), round(score, 6)

    return min(UP_DIRECTIONS[1:], key=drawbacks)


def diameters_for(original: Original) -> Array:
    """Rising. Stated ones that are too fine to draw at the part's size are left out, if others remain."""
    problem, drawn = original.problem, STEPS_IN_DIAMETER * original.step
    least = problem.printing.min_diameter if problem.printing.process == "self_supporting" else 0.0
    if not problem.beam_types:
        thinnest = max(drawn, least, THINNEST)
        return np.array(diameter_series(thinnest, _THICKEST * thinnest, _RATIO))
    stated = np.unique([each.diameter for each in problem.beam_types])
    if not len(stated := stated[stated >= least]):
        raise InputError(
            f"Every beam type is thinner than printing.min_diameter, {least:g} mm. Add a thicker one, or lower that."
        )
    return stated[stated >= min(drawn, stated[-1])]


def rate_original(original: Original, up: str) -> tuple[Figures, tuple[Solid, list[str]] | None]:
    """Its figures; and its failed check, if that shows that no lighter part can hold."""
    problem = original.problem.printed_with(up)
    model = SolidModel(original.mesh, problem, original.material, original.pads)
    figures = Figures(original.mass_of(original.solid.volume()), model.peak_stress, model.max_displacement)
    if max(model.usage.values()) <= 1 and model.buckling() >= problem.safety_factor:
        return figures, None
    if problem.body_forces().any():
        # A lighter part has less of its own weight to carry.
        cases = tuple(replace(case, acceleration=(0.0, 0.0, 0.0)) for case in problem.load_cases if case.loads)
        if not cases:
            return figures, None
        weightless = replace(problem, self_weight=False, load_cases=cases)
        model = SolidModel(original.mesh, weightless, original.material, original.pads)
    solid, failures = model.check()
    return figures, (solid, failures) if failures else None
