"""The Geometry Nodes tree that puts a cylinder on each edge of a lattice's mesh, and a sphere on each vertex.

Solid view shows no color from an instance's attributes, so there is a prototype with its own material for each color.
The tree is plain Blender data, and works without the add-on.
"""

from typing import Any

import bpy

from ...model import palette
from .. import primitives

_MARK, _VERSION = "strutwork_instancer", 1


def beam_index(color: Any) -> Any:
    return 2 * color


def joint_index(color: Any) -> Any:
    return 2 * color + 1


def node_tree() -> bpy.types.NodeTree:
    for tree in bpy.data.node_groups:
        if tree.get(_MARK) == _VERSION and _is_whole(tree):
            return tree
    return _build()


def _is_whole(tree: bpy.types.NodeTree) -> bool:
    """The user may have deleted a prototype or a material."""
    sockets = [each for node in tree.nodes for each in node.inputs if each.type in ("OBJECT", "MATERIAL")]
    return all(each.default_value for each in sockets)


def _build() -> bpy.types.NodeTree:
    tree = bpy.data.node_groups.new("Strutwork Lattice", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")

    def add(kind: str, column: int, row: int, inputs: dict[Any, Any], **properties: Any) -> Any:
        node = tree.nodes.new(kind)
        node.location = (220 * column, -160 * row)
        for name, value in properties.items():
            setattr(node, name, value)
        for name, value in inputs.items():
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, node.inputs[name])
            else:
                node.inputs[name].default_value = value
        return node

    def attribute(name: str, kind: str, row: int) -> Any:
        return add("GeometryNodeInputNamedAttribute", 4, row, {"Name": name}, data_type=kind).outputs["Attribute"]

    # A socket with many links lists the last one first.
    pair = add("GeometryNodeGeometryToInstance", 1, 0, {})
    for row, mesh in enumerate(
        [primitives.joint_prototype("Strutwork Joint"), primitives.beam_prototype("Strutwork Beam")]
    ):
        source = add("GeometryNodeObjectInfo", 0, 2 * row, {"Object": bpy.data.objects.new(mesh.name, mesh)})
        tree.links.new(source.outputs["Geometry"], pair.inputs[0])
    prototypes = add("GeometryNodeJoinGeometry", 3, 1, {})
    for index in reversed(range(len(palette.COLORS))):
        material = primitives.colored_material(f"Strutwork {index:02}", palette.linear(palette.COLORS[index]))
        colored = add("GeometryNodeSetMaterial", 2, index, {"Geometry": pair.outputs[0], "Material": material})
        tree.links.new(colored.outputs[0], prototypes.inputs[0])
    choice = {"Instance": prototypes.outputs[0], "Pick Instance": True}

    def vector(operation: str, column: int, row: int, inputs: dict[Any, Any]) -> Any:
        return add("ShaderNodeVectorMath", column, row, inputs, operation=operation).outputs[int(operation == "LENGTH")]

    def spheres(points: Any, kind: str, row: int) -> Any:
        radius = attribute(f"{kind}_radius", "FLOAT", row)
        index = attribute("joint_prototype" if kind == "joint" else "middle_prototype", "INT", row + 1)
        inputs = {"Points": points, **choice, "Selection": radius, "Instance Index": index, "Scale": radius}
        return add("GeometryNodeInstanceOnPoints", 8, row, inputs).outputs[0]

    def on_edges(selection: Any, place: Any, row: int, source: Any) -> Any:
        inputs = {"Mesh": source, "Selection": selection, "Position": place}
        return add("GeometryNodeMeshToPoints", 6, row, inputs, mode="EDGES").outputs[0]

    def cylinders(selection: Any, start: Any, end: Any, row: int) -> Any:
        half = vector("SCALE", 3, row, {0: vector("SUBTRACT", 2, row, {0: end, 1: start}), "Scale": 0.5})
        inputs = {"Geometry": mesh, "Name": "half", "Value": half}
        stored = add("GeometryNodeStoreNamedAttribute", 5, row, inputs, data_type="FLOAT_VECTOR", domain="EDGE")
        middles = on_edges(selection, vector("ADD", 5, row + 1, {0: start, 1: half}), row, stored.outputs[0])
        half, radius = attribute("half", "FLOAT_VECTOR", row), attribute("beam_radius", "FLOAT", row + 1)
        size = {"X": radius, "Y": radius, "Z": vector("LENGTH", 6, row + 1, {0: half})}
        inputs = {
            "Instance Index": attribute("beam_prototype", "INT", row + 2),
            "Rotation": add("FunctionNodeAlignRotationToVector", 7, row, {"Vector": half}, axis="Z").outputs[0],
            "Scale": add("ShaderNodeCombineXYZ", 7, row + 1, size).outputs[0],
        }
        return add("GeometryNodeInstanceOnPoints", 8, row, {"Points": middles, **choice, **inputs}).outputs[0]

    # The mesh itself is never deformed, and all is worked out from its edges, so that it can be edited at any time.
    source = add("NodeGroupInput", 3, -3, {}).outputs[0]
    inputs = {"Geometry": source, "Offset": attribute("shift", "FLOAT_VECTOR", -2)}
    mesh = add("GeometryNodeSetPosition", 4, -3, inputs).outputs[0]
    ends = add("GeometryNodeInputMeshEdgeVertices", 0, -6, {}).outputs
    start, end = ends["Position 1"], ends["Position 2"]
    # A deformed beam has two halves, so that its bending shows.
    bent = attribute("middle_radius", "FLOAT", -4)
    straight = add("FunctionNodeBooleanMath", 5, -4, {0: bent}, operation="NOT").outputs[0]
    middle = vector("SCALE", 2, -6, {0: vector("ADD", 1, -6, {0: start, 1: end}), "Scale": 0.5})
    middle = vector("ADD", 5, -6, {0: middle, 1: attribute("bow", "FLOAT_VECTOR", -5)})
    parts = [
        cylinders(straight, start, end, -9),
        cylinders(bent, start, middle, -12),
        cylinders(bent, end, middle, -15),
        spheres(mesh, "joint", 2),
        spheres(on_edges(bent, middle, 4, mesh), "middle", 4),
    ]
    whole = add("GeometryNodeJoinGeometry", 9, 2, {})
    for part in reversed(parts):
        tree.links.new(part, whole.inputs[0])
    add("NodeGroupOutput", 10, 2, {"Geometry": whole.outputs[0]})
    tree[_MARK] = _VERSION
    return tree
