"""Solve a problem in Blender, with no window, and write an STL and a rendered picture."""

import argparse
import sys
from pathlib import Path

import bpy
import numpy as np

import strutwork
from strutwork.scene.design import stored
from strutwork.scene.primitives import colored_material
from strutwork.scene.units import mm_per_unit

from mathutils import Matrix, Vector  # isort: skip

EXAMPLE = Path(__file__).resolve().parent.parent / "examples" / "wall_hook.json"
SECONDS, PART_SECONDS = 30, 120
OUTWARD = Vector((0.55, -0.78, 0.3))
FACING = OUTWARD.to_track_quat("Z", "Y")


def before_and_after(scene: bpy.types.Scene) -> None:
    """Stand the original to the left of the design, and write its mass under each."""
    result, original, scale = stored.require(scene), scene.strutwork.part.object, mm_per_unit(scene)
    bounds = result.problem.part.bounds / scale
    middle, size = Vector(bounds.mean(axis=0)), float(np.linalg.norm(np.ptp(bounds, axis=0)))
    left = FACING @ Vector((-0.9 * size, 0, 0))
    scene.collection.objects.link(copy := bpy.data.objects.new("Before", original.data.copy()))
    copy.matrix_world = Matrix.Translation(left) @ original.matrix_world
    for obj, color in ((copy, (0.42, 0.43, 0.45, 1)), (scene.strutwork.skin, (0.85, 0.3, 0.06, 1))):
        obj.data.materials.clear()
        obj.data.materials.append(colored_material(obj.name, color))
    for shift, mass in ((left, result.original.mass), (Vector(), result.part_mass)):
        bpy.ops.object.text_add(
            location=middle + shift + FACING @ Vector((0, -0.5, 0.5)) * size, rotation=FACING.to_euler()
        )
        text = bpy.context.object.data
        text.body, text.size, text.align_x = f"{mass:.{0 if mass >= 10 else 1}f} g", 0.09 * size, "CENTER"
        text.materials.append(colored_material("Ink", (0.02, 0.02, 0.02, 1)))
    aim(scene, middle + left / 2 + FACING @ Vector((0, -0.05 * size, 0)), size)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 1.8 * size
    scene.render.resolution_x = 1320


def aim(scene: bpy.types.Scene, middle: Vector, size: float) -> None:
    bpy.ops.object.camera_add(location=middle + OUTWARD * 1.75 * size, rotation=FACING.to_euler())
    scene.camera = bpy.context.object
    scene.camera.data.clip_start, scene.camera.data.clip_end = size / 100, size * 100


def render(scene: bpy.types.Scene, path: Path) -> None:
    """Cycles, because it needs no display and no graphics driver."""
    scene.render.resolution_x = scene.render.resolution_y = 800
    if (result := stored.require(scene)).original and result.part_mass:
        before_and_after(scene)
    else:
        nodes = result.nodes / mm_per_unit(scene)
        aim(scene, Vector((nodes.min(axis=0) + nodes.max(axis=0)) / 2), np.linalg.norm(np.ptp(nodes, axis=0)))
    bpy.ops.object.light_add(type="SUN", rotation=(0.9, 0, 0))
    bpy.context.object.data.energy = 1.5
    scene.world = bpy.data.worlds.new("White")
    scene.world.color = (0.85, 0.85, 0.85)
    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 24, 1, False
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)


def run(options: argparse.Namespace) -> int:
    bpy.ops.wm.read_homefile(use_factory_startup=True, use_empty=True)
    scene, stem = bpy.context.scene, options.output_dir.resolve() / options.problem.stem
    bpy.ops.strutwork.import_problem(filepath=str(options.problem))
    seconds = options.time_limit or (PART_SECONDS if scene.strutwork.part.object else SECONDS)
    scene.strutwork.time_limit, scene.strutwork.solver = seconds, options.solver.upper()
    print(f"Solving {options.problem.name} for up to {seconds:g} s", flush=True)
    bpy.ops.strutwork.solve()
    if not stored.design(scene):
        return 1
    stem.parent.mkdir(parents=True, exist_ok=True)
    bpy.ops.strutwork.export(filepath=f"{stem}.stl")
    render(scene, Path(f"{stem}.png"))
    print(f"Wrote {stem}.stl and {stem}.png")
    return 0 if stored.require(scene).acceptable else 1


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="dev.py demo", description=__doc__)
    parser.add_argument("problem", nargs="?", type=Path, default=EXAMPLE, help="a problem file")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help=f"{SECONDS}, or {PART_SECONDS} for a part")
    parser.add_argument("--solver", choices=("auto", "highs", "glpk"), default="auto")
    parser.add_argument("--output-dir", type=Path, default=Path("out"), metavar="FOLDER")
    options = parser.parse_args(argv)
    strutwork.register()
    try:
        return run(options)
    except (RuntimeError, OSError) as error:  # Blender raises an operator's report as a RuntimeError.
        print(error, file=sys.stderr)
        return 2
    finally:
        strutwork.unregister()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
