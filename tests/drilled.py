"""Solids with holes whose sizes are known, meshed in the ways that programs do."""

from dataclasses import dataclass

import numpy as np
from manifold3d import CrossSection, Manifold
from scipy.spatial.transform import Rotation

from strutwork.model.features.find import Features

THICK = 10.0


def turned(*profile, sides=32):
    """A body of revolution about z, from pairs of a radius and a height."""
    return CrossSection([[(0, profile[0][1]), *profile, (0, profile[-1][1])]]).revolve(sides)


def rod(radius, low=-30, high=40, sides=32):
    return turned((radius, low), (radius, high), sides=sides)


def plate(thick=THICK):
    return Manifold.cube((44, 36, thick)).translate((-20, -17, 0))


def teardrop(radius, sides, cut=np.inf):
    tip = CrossSection.square((radius, radius)).rotate(45) ^ CrossSection.square((99, 2 * min(cut, 9) * radius), True)
    return (CrossSection.circle(radius, sides) + tip).hull().extrude(70).translate((0, 0, -30))


@dataclass
class Drilled:
    """A plate with one hole along z, whose narrowest bore runs from `low` to `high`."""

    solid: Manifold
    kind: str = "plain"
    low: float = 0.0
    high: float = THICK
    blind: bool = False


def drilled(name, r, sides):
    def cut(*profile):
        return plate() - turned(*profile, sides=sides)

    through = plate() - rod(r, sides=sides)
    match name:
        case "plain":
            return Drilled(through)
        case "sheet":
            return Drilled(plate(0.6) - rod(r, sides=sides), high=0.6)
        case "chamfered":
            c = 0.2 * r
            return Drilled(cut((r + 2 * c, -c), (r, c), (r, THICK - c), (r + 2 * c, THICK + c)), low=c, high=THICK - c)
        case "rounded":
            c, angles = 0.3 * r, np.linspace(0, np.pi / 2, 6)
            arc = [(r + c - c * np.cos(a), THICK - c + c * np.sin(a)) for a in angles]
            return Drilled(cut((r, -1), *arc, (r + c, 12)), high=THICK - c)
        case "countersunk":
            return Drilled(cut((r, -1), (r, THICK - r), (2 * r + 1, THICK + 1)), "countersunk", high=THICK - r)
        case "knife edge":
            return Drilled(plate(r) - turned((r - 0.5, -0.5), (2 * r + 1, r + 1), sides=sides), "countersunk", high=r)
        case "sunk deep":
            return Drilled(cut((r, -1), (r, 3), (2 * r, 3 + r), (2 * r, 12)), "countersunk", high=3)
        case "counterbored":
            return Drilled(cut((r, -1), (r, 6), (1.8 * r, 6), (1.8 * r, 12)), "counterbored", high=6)
        case "nut trap":
            return Drilled(through - rod(2 * r, -1, 3, sides=6).rotate((0, 0, 11)), "counterbored", low=3)
        case "broken out":
            solid = cut((r, -1), (r, 6), (2 * r, 6), (2 * r, 12)).trim_by_plane((1, 0, 0), -1.6 * r)
            return Drilled(solid, "counterbored", high=6)
        case "blind":
            return Drilled(cut((r, 4), (r, 12)), low=4, blind=True)
        case "drill tip":
            return Drilled(cut((1e-9, 4 - 0.6 * r), (r, 4), (r, 12)), low=4, blind=True)
        case "teardrop":
            return Drilled(plate() - teardrop(r, max(sides, 16)))
        case "cut teardrop":
            return Drilled(plate() - teardrop(r, max(sides, 16), cut=1.1))
        case "slanted":
            slab = Manifold.cube((50, 50, THICK), True).rotate((0, 30, 0)).translate((0, 0, THICK / 2))
            reach = THICK / 2 / np.cos(np.pi / 6) + r * np.tan(np.pi / 6)
            return Drilled(slab - rod(r, sides=sides), low=THICK / 2 - reach, high=THICK / 2 + reach)
        case "crossed":
            return Drilled(through - rod(0.5 * r, 0, 40, sides).rotate((90, 0, 20)).translate((0, 0, 5)))
        case "split":
            return Drilled(through - Manifold.cube((40, 0.4 * r, 40)).translate((0, -0.2 * r, -9)))
        case "drafted":
            return Drilled(cut((r, 0), (r + THICK * 0.02, THICK)))
        case "in a boss":
            return Drilled(plate(3) + rod(r + 1.5, 0, THICK, 20) - rod(r, sides=sides))
    raise KeyError(name)


NAMES = (
    *("plain", "sheet", "chamfered", "rounded", "countersunk", "sunk deep", "counterbored", "nut trap", "broken out"),
    *("blind", "drill tip", "teardrop", "cut teardrop", "slanted", "crossed", "split", "drafted", "in a boss"),
    "knife edge",
)


def arrays(solid):
    mesh = solid.to_mesh64()
    return np.array(mesh.vert_properties[:, :3]), np.array(mesh.tri_verts, int)


class Placed:
    """A mesh that is turned and moved at random, and rounded as in an STL: to single precision, or to six digits."""

    def __init__(self, mesh, seed, text=False):
        vertices, triangles = arrays(mesh) if isinstance(mesh, Manifold) else mesh
        rng = np.random.default_rng(seed)
        self.turn, self.shift = Rotation.from_quat(rng.normal(size=4)).as_matrix(), rng.uniform(-100, 100, 3)
        moved = self.to(vertices)
        rounded = np.char.mod("%.6g", moved).astype(float) if text else moved.astype(np.float32)
        self.features = Features(rounded, triangles)

    def to(self, points):
        return np.asarray(points, float) @ self.turn.T + self.shift

    def back(self, points):
        return (points - self.shift) @ self.turn


def remeshed_ring(profile, edge, seed):
    """A ring whose vertices lie at random on the true surface. Its closed profile runs counterclockwise."""
    rng, corners = np.random.default_rng(seed), np.array(profile, float)
    circles = []
    for a, b in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        steps = max(round(np.linalg.norm(b - a) / edge), 1)
        for step in range(steps):
            count = max(round(2 * np.pi * (a + (b - a) * step / steps)[0] / edge), 8)
            angles = (np.arange(count) + rng.uniform(0, 0.6, count) + rng.uniform(0, 0.4)) * 2 * np.pi / count
            shares = (step + rng.uniform(-0.25, 0.25, count) * (step > 0)) / steps
            circles.append((angles, a + (b - a) * shares[:, None]))
    first = np.cumsum([0, *(len(angles) for angles, _ in circles)])
    triangles = []
    for ring, (angles, _) in enumerate(circles):
        after = (ring + 1) % len(circles)
        others = circles[after][0]
        i = j = -1
        for is_other in np.argsort(np.hstack([angles, others])) >= len(angles):
            here, there = first[ring] + i % len(angles), first[after] + j % len(others)
            i, j = i + (not is_other), j + is_other
            triangles.append((here, first[after] + j if is_other else first[ring] + i, there))
    vertices = [np.column_stack([at[:, 0] * np.cos(a), at[:, 0] * np.sin(a), at[:, 1]]) for a, at in circles]
    return np.vstack(vertices), np.array(triangles)


def cad_block(path, deflection, angle, fillet):
    """Write a block with six holes as a CAD program meshes it. Returns the diameter, kind and a point of each."""
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
    from OCP.BRepFilletAPI import BRepFilletAPI_MakeFillet
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.BRepPrimAPI import BRepPrimAPI_MakeBox, BRepPrimAPI_MakeCone, BRepPrimAPI_MakeCylinder
    from OCP.gp import gp_Ax2, gp_Dir, gp_Pnt
    from OCP.StlAPI import StlAPI_Writer
    from OCP.TopAbs import TopAbs_EDGE
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopoDS import TopoDS

    def bit(start, radius, direction=(0, 0, 1)):
        return BRepPrimAPI_MakeCylinder(gp_Ax2(gp_Pnt(*start), gp_Dir(*direction)), radius, 40)

    shape = BRepPrimAPI_MakeBox(60, 40, 14).Shape()
    sink = BRepPrimAPI_MakeCone(gp_Ax2(gp_Pnt(45, 10, 11), gp_Dir(0, 0, 1)), 2, 6, 4)
    for tool in (
        *(bit((10, 10, -1), 2.5), bit((10, 10, 9), 5), bit((45, 10, -1), 2), sink, bit((10, 30, 5), 2)),
        *(bit((25, 28, -5), 3, (0.4, 0, 1)), bit((48, 28, -1), 5), bit((48, 28, 7), 2, (1, 0, 0))),
    ):
        shape = BRepAlgoAPI_Cut(shape, tool.Shape()).Shape()
    if fillet:
        rounding, edges = BRepFilletAPI_MakeFillet(shape), TopExp_Explorer(shape, TopAbs_EDGE)
        while edges.More():
            rounding.Add(fillet, TopoDS.Edge(edges.Current()))
            edges.Next()
        shape = rounding.Shape()
    BRepMesh_IncrementalMesh(shape, deflection, False, angle)
    StlAPI_Writer().Write(shape, str(path))
    return [
        (5, "counterbored", (10, 10, 13)),
        (4, "countersunk", (45, 10, 13)),
        (4, "blind", (10, 30, 8)),
        (6, "plain", (29.8, 28, 7)),
        (10, "plain", (48, 28, 7)),
        (4, "plain", (56, 28, 7)),
    ]
