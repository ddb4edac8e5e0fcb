"""The exported solid as an ordinary mesh object."""

import zlib

import bpy  # isort: skip
import bmesh
import numpy as np
from mathutils import Matrix

from ...model.arrays import Array
from .. import primitives
from ..problem import markers
from ..units import mm_per_unit
from . import display

_NAME, _EARLIER = "Lattice Solid", "Earlier Lattice Solid"
# On the object: a checksum of its mesh as it was made, and whether another design has come since.
_MADE, _RETIRED = "strutwork_made", "strutwork_earlier"


def add_solid(scene: bpy.types.Scene, vertices: Array, triangles: Array) -> bpy.types.Object:
    """`vertices` are in mm. The design is hidden, since the two would fight for the same pixels."""
    retire(scene)
    if (old := scene.strutwork.solid) and _is_untouched(old):
        scene.strutwork.solid = None
        markers.discard(scene, old)
    mesh, bm = primitives.triangle_mesh(_NAME, vertices, triangles), bmesh.new()
    try:
        bm.from_mesh(mesh)
        bm.transform(Matrix.Scale(1 / mm_per_unit(scene), 4))
        bm.normal_update()
        bm.to_mesh(mesh)
    finally:
        bm.free()
    obj = scene.strutwork.solid = bpy.data.objects.new(_NAME, mesh)
    obj[_MADE] = _checksum(obj)
    scene.collection.objects.link(obj)
    scene.view_layers[0].update()
    display.set_hidden(scene, True)
    return obj


def is_current(scene: bpy.types.Scene) -> bool:
    return bool(scene.strutwork.solid) and _RETIRED not in scene.strutwork.solid


def retire(scene: bpy.types.Scene) -> None:
    """The solid of an earlier design would be taken for that of the new one."""
    if is_current(scene) and not (obj := scene.strutwork.solid).library:
        obj[_RETIRED], obj.hide_render = True, True
        obj.name = obj.name.replace(_NAME, _EARLIER)
        display.hide(scene, obj, True)


def _is_untouched(obj: bpy.types.Object) -> bool:
    """One that the user has worked on is theirs to keep."""
    plain = obj.mode == "OBJECT" and not (obj.modifiers or obj.children) and obj.matrix_world.is_identity
    return plain and obj.name.startswith(_EARLIER) and obj.get(_MADE) == _checksum(obj)


def _checksum(obj: bpy.types.Object) -> str:
    return str(zlib.crc32(primitives.column(obj.data.vertices, "co", np.float32, 3).tobytes()))
