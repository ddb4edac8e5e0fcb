"""The size of the model's cells."""

import numpy as np

from ...model.arrays import dot, norm
from ...model.errors import StrutworkError
from ...solid.mesh import Mesh

# Beyond so many cells the model takes minutes, and gigabytes.
MOST_CELLS = 30_000
_USUAL_CELLS = 3_000


def _measures(mesh: Mesh) -> tuple[float, float]:
    areas = mesh.area_vectors()
    volume = float(dot(mesh.vertices[mesh.triangles[:, 0]] - mesh.vertices[:1], areas).sum()) / 6
    if volume <= 0:
        raise StrutworkError("The solid has no volume.")
    return volume, float(norm(areas).sum()) / 2


def thickness(mesh: Mesh) -> float:
    """4·V/A: the diameter of a rod, and twice the thickness of a wall."""
    volume, area = _measures(mesh)
    return 4 * volume / area


def cell_for(mesh: Mesh, count: float) -> float:
    """The cell at which the model has about so many."""
    volume, area = _measures(mesh)
    cell = (volume / count) ** (1 / 3)
    for _ in range(30):
        cell = ((volume + 0.75 * area * cell) / count) ** (1 / 3)
    return cell


def default_cell(mesh: Mesh, thinnest: float | None = None) -> float:
    """`thinnest` is the diameter of the thinnest strut that matters, if that is known."""
    usual = thickness(mesh)
    wanted = min(usual, 1.25 * thinnest) if thinnest else usual
    # Finer cells see more of a notch, so they are taken where they cost little.
    finest = min(wanted / 2.5, float(norm(np.ptp(mesh.vertices, axis=0))) / 40)
    return min(wanted, max(cell_for(mesh, _USUAL_CELLS), finest))


def coarsest_cell(mesh: Mesh, asked: float) -> float:
    """How far the cell may grow to save memory. Beyond this the model is too stiff to be trusted."""
    return max(asked, min(1.5 * thickness(mesh), 2 * asked))
