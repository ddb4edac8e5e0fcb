"""Solids and pads for the tests of the solid check."""

import numpy as np
from manifold3d import Manifold

from strutwork.analysis.solid.check import SolidModel
from strutwork.model.materials import Material
from strutwork.model.mounts import Mount, Mounted, Pad
from strutwork.model.problem import Load, LoadCase, Problem, Support
from strutwork.solid.mesh import Mesh

E, NU = 2000.0, 0.3
PLASTIC = Material(E, NU, 50, 1.0)


def mesh_of(solid):
    found = solid.to_mesh64()
    return Mesh(np.array(found.vert_properties)[:, :3], np.array(found.tri_verts, np.int32))


def box(low, high):
    return Manifold.cube(np.subtract(high, low)).translate(low)


def rod(start, end, diameter, sides=48):
    """With the area of the round one."""
    span = np.subtract(end, start, dtype=float)
    along = span / np.linalg.norm(span)
    first = np.linalg.svd(along[None])[2][1]
    radius = diameter / 2 * (2 * np.pi / sides / np.sin(2 * np.pi / sides)) ** 0.5
    frame = np.column_stack([first, np.cross(along, first), along, start])
    return Manifold.cylinder(np.linalg.norm(span), radius, radius, sides).transform(frame)


class Bench:
    """A solid, and the regions that have been picked on it."""

    def __init__(self, solid):
        self.mesh, self.pads = mesh_of(solid), {}
        self.corners = self.mesh.vertices[self.mesh.triangles]

    def region(self, *pads):
        kind = "face" if pads[0].axis is None else "hole"
        region = Mounted((Mount(f"Mount {len(self.pads)}", **{kind: (0, 0, 0)}),))
        self.pads[region.names] = pads
        return region

    def face(self, point, normal, where=lambda middles: True):
        """The triangles in a plane."""
        on = np.abs((self.corners - point) @ normal).max(axis=1) < 1e-6
        return self.region(Pad("Face", self.corners[on & where(self.corners.mean(axis=1))]))

    def hole(self, center, axis, radius):
        arms = self.corners - center
        bore = np.linalg.norm(np.cross(arms, axis), axis=2).max(axis=1) < 1.01 * radius
        return Pad("Hole", self.corners[bore], axis=np.array(axis, float), bore=np.ones(bore.sum(), bool))

    def model(self, supports, *cases, cell=None, material=PLASTIC, **keys):
        cases = [each if isinstance(each, LoadCase) else LoadCase("Use", (each,)) for each in cases]
        problem = Problem(None, (), tuple(supports), tuple(cases), **keys)
        return SolidModel(self.mesh, problem, material, lambda region: self.pads[region.names], cell)


def clamped(solid, start, end, cell=None, keys=None, **load):
    """Held on the plane through `start`, and loaded on that through `end`."""
    bench, along = Bench(solid), np.subtract(end, start)
    held = [Support(bench.face(start, along), "xyz")]
    return bench.model(held, Load(bench.face(end, along), **load), cell=cell, **(keys or {}))


def stress(model, points):
    return model.utilization(np.array(points, float)) * model.material.strength / model.problem.safety_factor
