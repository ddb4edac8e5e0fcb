"""The user's changes to the lattice's mesh: beams deleted, added, moved or given another type."""

import json
import zlib
from typing import Any

import bpy  # isort: skip
import bmesh
import numpy as np

from ...model.arrays import Array
from ...model.errors import InputError
from ...model.result import Result
from .. import exact, primitives
from ..problem import markers
from . import stored

# On the object: which result was drawn, and a checksum of the mesh as it was then.
_DRAWN = "strutwork_drawn"
_EDITED = "This design was edited in Blender."


def label(obj: bpy.types.Object, result_id: str, result: Result) -> None:
    """Number the nodes and the types, from 1: Blender gives 0 to whatever the user adds."""
    beams = list(zip(result.diameters.tolist(), result.materials or [""] * len(result.beams), strict=True))
    numbers = {each: number for number, each in enumerate(dict.fromkeys(beams), 1)}
    primitives.set_attribute(obj.data, "node", "POINT", np.arange(1, len(result.nodes) + 1))
    primitives.set_attribute(obj.data, "beam_type", "EDGE", np.array([numbers[each] for each in beams]))
    obj[_DRAWN] = json.dumps({"result": result_id, "types": list(numbers), "sum": _checksum(obj)})


def is_edited(scene: bpy.types.Scene) -> bool:
    obj, drawn = scene.strutwork.lattice, _drawn(scene)
    return bool(drawn) and scene in obj.users_scene and drawn["sum"] != _checksum(obj)


def edited(scene: bpy.types.Scene) -> Result | None:
    """The design that the mesh now shows, if that is not the stored one. The solve's figures are not true of it."""
    before = stored.design(scene)
    if not before or not is_edited(scene):
        return None
    obj = scene.strutwork.lattice
    points, edges, types, nodes = _arrays(obj)
    known = np.vstack([np.full(3, np.nan), before.nodes])[np.where(nodes > len(before.nodes), 0, nodes.clip(0))]
    points = exact.restore(points.astype(float) * obj[markers.MARK], known)
    # Extruding and cancelling leaves two vertices at one point.
    _, first, same = np.unique(points, axis=0, return_index=True, return_inverse=True)
    edges = first[same.ravel()][edges]
    kept = np.sort(np.unique(np.sort(edges, axis=1), axis=0, return_index=True)[1])
    kept = kept[edges[kept, 0] != edges[kept, 1]]
    if not len(kept):
        raise InputError("Every beam of the lattice was deleted. Undo that, or solve again.")
    used, beams = np.unique(edges[kept], return_inverse=True)
    table = _drawn(scene)["types"]
    diameters, materials = zip(*(table[n - 1] if 0 < n <= len(table) else min(table) for n in types[kept]), strict=True)
    return Result(
        points[used],
        beams.reshape(-1, 2),
        np.array(diameters),
        materials if all(materials) else None,
        message=_EDITED,
        solver=before.solver,
        problem=before.problem,
        up=before.up,
        original=before.original,
        kept=before.kept,
    )


def assign(scene: bpy.types.Scene, diameter: float, material: str) -> int:
    """In Edit Mode, give the selected beams this type. Returns their count."""
    obj, drawn = scene.strutwork.lattice, _drawn(scene)
    bm = bmesh.from_edit_mesh(obj.data)
    types, radii = bm.edges.layers.int.get("beam_type"), bm.edges.layers.float.get("beam_radius")
    if not drawn or not types or not radii:
        raise InputError("The lattice has lost its attributes. Press Check to draw it again.")
    if [diameter, material] not in drawn["types"]:
        drawn["types"].append([diameter, material])
        obj[_DRAWN] = json.dumps(drawn)
    chosen = [edge for edge in bm.edges if edge.select]
    for edge in chosen:
        edge[types], edge[radii] = drawn["types"].index([diameter, material]) + 1, diameter / 2 / obj[markers.MARK]
    bmesh.update_edit_mesh(obj.data)
    return len(chosen)


def select_beams(obj: bpy.types.Object, beams: Array, nodes: Array) -> None:
    """The mesh must be in Object Mode, and as it was drawn."""
    mesh = obj.data
    ends = primitives.column(mesh.edges, "vertices", np.int32, 2)[beams]
    for elements, chosen in ((mesh.edges, beams), (mesh.vertices, np.union1d(ends, nodes))):
        elements.foreach_set("select", np.isin(np.arange(len(elements)), chosen))
    mesh.update()


def _drawn(scene: bpy.types.Scene) -> dict[str, Any]:
    obj = scene.strutwork.lattice
    drawn = json.loads(obj.get(_DRAWN, "{}")) if obj and obj.type == "MESH" else {}
    return drawn if drawn.get("result") == scene.strutwork.result_id else {}


def _checksum(obj: bpy.types.Object) -> int:
    return zlib.crc32(b"".join(each.tobytes() for each in _arrays(obj)[:3]))


def _arrays(obj: bpy.types.Object) -> tuple[Array, Array, Array, Array]:
    """The vertices, the edges, and the numbers that `label` gave to the edges and to the vertices."""
    mesh = obj.data
    if mesh.is_editmode:
        # The mesh's own arrays are out of date, and its attributes are empty.
        bm = bmesh.from_edit_mesh(mesh)
        points, edges = primitives.vertices_of(bm).astype(np.float32), primitives.edges_of(bm.edges).astype(np.int32)
        return points, edges, _edited_numbers(bm.edges, "beam_type"), _edited_numbers(bm.verts, "node")
    points = primitives.column(mesh.vertices, "co", np.float32, 3)
    edges = primitives.column(mesh.edges, "vertices", np.int32, 2)
    return points, edges, _numbers(mesh, "beam_type", len(edges)), _numbers(mesh, "node", len(points))


def _edited_numbers(elements: Any, name: str) -> Array:
    layer = elements.layers.int.get(name)
    return np.array([each[layer] if layer else 0 for each in elements], np.int32)


def _numbers(mesh: bpy.types.Mesh, name: str, count: int) -> Array:
    found = mesh.attributes.get(name)
    intact = found and found.data_type == "INT" and len(found.data) == count
    return primitives.column(found.data, "value", np.int32) if intact else np.zeros(count, np.int32)
