"""The solid check of a bracket of 135 struts, in four load cases, at several sizes of cell."""

import argparse
import multiprocessing
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from manifold3d import Manifold, OpType
from measuring import head, row
from scipy.spatial import Delaunay

from strutwork.analysis.solid.check import SolidModel, default_cell
from strutwork.model.materials import PRESETS
from strutwork.model.mounts import Mount, Mounted, Pad
from strutwork.model.problem import Load, LoadCase, Problem, Support
from strutwork.solid.mesh import Mesh
from strutwork.solid.union import mesh_of

FORCES = [(0, 0, -100), (0, 100, 0), (-100, 0, 0), (50, 50, 50)]


def bracket() -> Mesh:
    """Struts of 4 to 10 mm between random joints. They bend, and meet at sharp angles, which is hard on the model."""
    random = np.random.default_rng(1)
    joints = random.random((42, 3)) * [175, 55, 92] + [5, 4, 4]
    joints[:6, 0], joints[6:9, 0] = 2, 183
    corners = Delaunay(joints).simplices
    pairs = np.unique(np.sort(np.vstack([corners[:, [i, j]] for i in range(4) for j in range(i)])), axis=0)
    parts = [Manifold.sphere(5.2, 48).translate(each) for each in joints]
    for start, end in sorted(joints[pairs], key=lambda ends: np.linalg.norm(ends[1] - ends[0]))[:135]:
        length, radius = np.linalg.norm(end - start), 2 + 3 * random.random() ** 2
        along = (end - start) / length
        first = np.linalg.svd(along[None])[2][1]
        frame = np.column_stack([first, np.cross(along, first), along, start])
        parts.append(Manifold.cylinder(length, radius, radius, 32).transform(frame))
    solid = Manifold.batch_boolean(parts, OpType.Add).trim_by_plane((1, 0, 0), 1).trim_by_plane((-1, 0, 0), -184)
    return mesh_of(solid.refine_to_length(5))


def measure(mesh: Mesh, cell: float) -> list[str]:
    corners = mesh.vertices[mesh.triangles]
    ends = [Mounted((Mount("End", face=(x, 0, 0)),)) for x in (1, 184)]
    pads = {
        each: [Pad("End", corners[np.abs(corners[..., 0] - each.bounds[0, 0]).max(axis=1) < 1e-6])] for each in ends
    }
    cases = tuple(LoadCase(str(force), (Load(ends[1], force),)) for force in FORCES)
    began = time.process_time()
    model = SolidModel(mesh, Problem(None, (), (Support(ends[0], "xyz"),), cases), PRESETS["PA 2200"], pads.get, cell)
    solved, factor = time.process_time(), model.buckling()
    seconds = solved - began, time.process_time() - solved
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    figures = model.max_displacement, factor, model.usage["volume"], model.peak_stress
    return [f"{model.cell:.1f}", *(f"{x:.3g}" for x in figures), *(f"{x:.1f}" for x in seconds), f"{peak:.0f}"]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scales", nargs="*", type=float, default=[2, 1.6, 1, 0.7], help="of the default cell")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the worker
    mesh = bracket()
    figures = "Moves, mm", "Buckling factor", "Stress that 1 % exceeds ÷ allowed", "Peak, MPa"
    head(f"{len(mesh.triangles):,} triangles", "Cell, mm", *figures, "Statics, CPU s", "Buckling, CPU s", "Peak, MB")
    for scale in parser.parse_args(arguments).scales:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            row(*process.submit(measure, mesh, scale * default_cell(mesh, 4)).result())
