"""A color for each beam, and the legend that explains it."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...model import palette
from ...model.arrays import Array, norm
from ...model.result import NOT_CHECKED, Analysis, Result

MODES = (
    ("UTILIZATION", "Utilization", "Show each beam's worst stress as a share of the allowed stress"),
    ("FORCE", "Axial Force", "Show tension and compression in one load case"),
    ("TYPE", "Beam Type", "Show each beam's diameter and material"),
    ("STRESS", "Frame Stress", "Show the stress with rigid joints, bending included, as a share of the allowed stress"),
    ("DISPLACEMENT", "Displacement", "Show how far each beam moves in one load case"),
    ("DIFFERENCE", "Force Difference", "Show the frame's axial force minus the pin-jointed model's, for Plastic"),
)
PER_CASE = ("FORCE", "DISPLACEMENT", "DIFFERENCE")
# Most of a solid has little stress, and in the dark end of the beams' scale its shape could not be made out.
SOLID_COLORS = (*(palette.SIGNED[i] for i in (0, 1, 2, 4, 5)), palette.OVER)
# Solvers fill a beam to its capacity only within a tolerance.
_FULL = 1 + 1e-5


@dataclass(frozen=True, eq=False)
class Coloring:
    title: str
    colors: Array  # (m,): indices into palette.COLORS
    legend: tuple[tuple[int, str], ...]
    note: str = ""  # why this is not the mode that was chosen


def figure(value: float) -> str:
    """A number for people: three digits, or all those before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def case_names(result: Result) -> list[str]:
    if result.problem and result.problem.load_cases:
        return [case.name for case in result.problem.load_cases]
    return [f"Case {i + 1}" for i in range(1 if result.forces is None else max(result.forces.shape[1], 1))]


def shown_case(settings: Any) -> int:
    return int(settings.shown_case.removeprefix("CASE_") or 1) - 1


def figures_of(result: Result) -> Analysis | None:
    """A search's drafts come with an analysis only for their solid: its zeros would read as no stress."""
    analysis = result.analysis
    return None if analysis and set(analysis.checks.values()) == {NOT_CHECKED} else analysis


def shown(settings: Any, result: Result) -> Coloring:
    return _coloring(result, settings.color_by, shown_case(settings))


@lru_cache(maxsize=4)
def _coloring(result: Result, mode: str, case: int) -> Coloring:
    analysis, forces = figures_of(result), result.forces if result.forces is not None and result.forces.size else None
    if forces is None and analysis:
        forces = analysis.forces
    if mode == "UTILIZATION" and result.utilization is not None:
        return _utilization("Utilization", result.utilization)
    if mode == "FORCE" and forces is not None:
        return _signed("Axial Force (N), + Tension", forces[:, case])
    if mode in ("STRESS", "UTILIZATION") and analysis:
        return _utilization("Frame Stress ÷ Allowed", analysis.utilization)
    if mode == "DISPLACEMENT" and analysis and analysis.displacements is not None:
        moved = norm(analysis.displacements[case])
        return _rising("Displacement (mm)", np.maximum(moved[result.beams].max(axis=1), moved[len(result.nodes) :]))
    if mode == "DIFFERENCE":
        if (
            analysis
            and forces is not None
            and result.forces is not None
            and result.problem
            and result.problem.method != "verified"
        ):
            return _signed("Frame − Pinned Force (N)", analysis.forces[:, case] - forces[:, case])
        return _types(result, "Force Difference needs a checked design of the method Plastic or Continuous.")
    return _types(
        result, "" if mode in ("TYPE", "UTILIZATION") else "This design has no figures for the chosen colors."
    )


def _bands(values: Array, top: float, count: int) -> Array:
    return np.clip(np.ceil(values / top * count) - 1, 0, count - 1).astype(int)


def is_over(values: Array) -> Array:
    return values > _FULL


def utilization_bands(values: Array) -> Array:
    """Five bands up to the allowed stress, and a sixth for what is over it."""
    return np.where(is_over(values), len(palette.RISING), _bands(values, 1, len(palette.RISING)))


@cache
def of_solid() -> Coloring:
    """Only its legend: the colors are on the solid's mesh."""
    return _utilization("Stress ÷ Allowed", np.zeros(0), SOLID_COLORS)


def _utilization(title: str, values: Array, colors: tuple[int, ...] = (*palette.RISING, palette.OVER)) -> Coloring:
    legend = [(color, f"{20 * band} to {20 * band + 20} %") for band, color in enumerate(colors[:-1])]
    return Coloring(title, np.array(colors)[utilization_bands(values)], ((colors[-1], "Over 100 %"), *reversed(legend)))


def _rising(title: str, values: Array) -> Coloring:
    edges = np.linspace(0, values.max() or 1, len(palette.RISING) + 1)
    legend = [(color, f"{figure(edges[color])} to {figure(edges[color + 1])}") for color in palette.RISING]
    return Coloring(title, _bands(values, edges[-1], len(palette.RISING)), tuple(reversed(legend)))


def _signed(title: str, values: Array) -> Coloring:
    """The middle band is narrow, so that the sign of all but the smallest values shows."""
    edges = (np.abs(values).max() or 1) * np.array([-1, -0.6, -0.25, -0.01, 0.01, 0.25, 0.6, 1])
    legend = [(color, f"{figure(edges[i])} to {figure(edges[i + 1])}") for i, color in enumerate(palette.SIGNED)]
    return Coloring(title, palette.SIGNED[0] + np.searchsorted(edges[1:-1], values), tuple(reversed(legend)))


def _types(result: Result, note: str) -> Coloring:
    beams = list(zip(result.diameters.tolist(), result.materials or [""] * len(result.beams), strict=True))
    types = sorted(set(beams))
    # With more types than colors, neighbors in size share one.
    steps = max(len(types), len(palette.DISTINCT))
    color = {each: palette.DISTINCT[i * len(palette.DISTINCT) // steps] for i, each in enumerate(types)}
    legend = []
    for index in dict.fromkeys(color.values()):
        names = [f"{size:.4g} mm {material}".strip() for size, material in types if color[size, material] == index]
        legend.append((index, names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"))
    return Coloring("Beam Type", np.array([color[each] for each in beams]), tuple(reversed(legend)), note)
