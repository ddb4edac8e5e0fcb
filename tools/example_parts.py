"""Model the parts under examples/, and write their STL files: `.venv/bin/python -P tools/example_parts.py`."""

from pathlib import Path

import numpy as np
from manifold3d import CrossSection, Manifold

FOLDER = Path(__file__).resolve().parent.parent / "examples"
SIDES = 24


def curve(*controls: tuple[float, float], steps: int = 12) -> list[tuple[float, float]]:
    """Points along a Bézier curve."""
    points = np.array(controls, float)[:, None]
    shares = np.linspace(0, 1, steps + 1)[:, None]
    while len(points) > 1:
        points = points[:-1] * (1 - shares) + points[1:] * shares
    return [(x, y) for x, y in points[0]]


def drill(*profile: tuple[float, float], sides: int = SIDES) -> Manifold:
    """Turned about z, from pairs of a radius and a height."""
    outline = [(0, profile[0][1]), *profile, (0, profile[-1][1])]
    return CrossSection([outline]).revolve(sides)


def wall_hook() -> Manifold:
    """The wall is at x = 0, and z is up. Its sides are flat, so that it prints lying on one."""
    outline = [
        (0, 0),
        *curve((4, 0), (8, 0), (8, 4), steps=4),
        *curve((8, 17), (20, 31), (42, 35), (60, 36)),
        *curve((62, 36.1), (73, 36.8), (80, 45), (80, 56), steps=10),
        *curve((80, 65), (80, 70.3), (72, 70.3), (72, 65), steps=8),
        *curve((72, 58), (72, 52), (66, 52), steps=6),
        *curve((48, 52), (30, 52), (14, 62), (8, 81)),
        *curve((8, 96), (8, 100), (4, 100), steps=4),
        (0, 100),
    ]
    body = CrossSection([outline]).extrude(24).rotate((90, 0, 0)).translate((0, 12, 0))
    screw = drill((2.25, -1), (2.25, 5.5), (4.75, 8), (4.75, 9)).rotate((0, 90, 0))
    return body - screw.translate((0, 0, 90)) - screw.translate((0, 0, 9.5))


def pulley_bracket() -> Manifold:
    """It stands on z = 0 with four bolts, and holds a shaft along y, up and to one side."""
    corners = [(x, y, 0) for x in (-25, 25) for y in (-22, 22)]
    foot = [Manifold.cylinder(12, 10, quality=16).translate(corner) for corner in corners]
    boss = Manifold.cylinder(24, 14, quality=SIDES, center=True).rotate((90, 0, 0)).translate((55, 0, 62))
    body = Manifold.batch_hull([*foot, boss])
    bolt = drill((2.75, -1), (2.75, 6), (5.5, 6), (5.5, 90), sides=20)
    for corner in corners:
        body -= bolt.translate(corner)
    shaft = drill((6, -40), (6, 40))
    # Spot faces, so that the pulley and the nut bear on something square to the shaft.
    spot = drill((12, 12), (12, 40))
    return body - (shaft + spot + spot.mirror((0, 0, 1))).rotate((90, 0, 0)).translate((55, 0, 62))


def write_stl(solid: Manifold, path: Path) -> None:
    mesh = solid.simplify(1e-4).to_mesh64()
    corners = np.asarray(mesh.vert_properties)[:, :3][np.asarray(mesh.tri_verts)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    rows = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    rows["normal"], rows["corners"] = normals / np.linalg.norm(normals, axis=1)[:, None], corners
    path.write_bytes(b"Strutwork example, in mm".ljust(80) + len(rows).to_bytes(4, "little") + rows.tobytes())


if __name__ == "__main__":
    for part in (wall_hook, pulley_bracket):
        write_stl(part(), FOLDER / f"{part.__name__}.stl")
