"""Bringing things before the user's eyes."""

from contextlib import suppress

import bpy
import numpy as np
from bpy_extras import view3d_utils
from mathutils import Vector

from ..model.arrays import Array, norm
from .units import mm_per_unit

TAB = "Strutwork"
_xrayed: set[int] = set()
_pointed: tuple[object, ...] = ()
# In pixels at an interface scale of 1: the corner beside the sidebar that holds the navigation buttons.
_GIZMOS = 100, 260
_SIDEBAR = 240
_SENSOR = 72  # in mm: the width that goes with a view's focal length


def frame(context: bpy.types.Context, points: Array, margin: float = 2.0) -> None:
    """Aim the window's 3D views at these points, which are in mm."""
    points = points / mm_per_unit(context.scene)
    distance = margin * float(norm(np.ptp(points, axis=0)))
    for area in context.window.screen.areas if context.window else ():
        if area.type == "VIEW_3D":
            space = area.spaces.active
            space.region_3d.view_location = (points.min(axis=0) + points.max(axis=0)) / 2
            space.region_3d.view_distance = distance
            if space.region_3d.view_perspective == "CAMERA":
                space.region_3d.view_perspective = "PERSP"
            space.clip_start, space.clip_end = min(space.clip_start, distance / 10), max(space.clip_end, distance * 10)


def frame_part(context: bpy.types.Context, bounds: Array) -> None:
    """Large enough for its holes to be clicked, and in the middle of what the sidebar leaves."""
    frame(context, bounds, margin=1.45)
    for area in context.window.screen.areas if context.window else ():
        if area.type == "VIEW_3D" and area.width > 2 * _SIDEBAR:
            space = area.spaces.active
            # Any nearer, and the depth buffer could not tell the marks from the surface under them.
            space.clip_start = space.region_3d.view_distance / 100
            width = space.region_3d.view_distance * _SENSOR / space.lens
            aside = width * _SIDEBAR * context.preferences.system.ui_scale / 2 / area.width
            space.region_3d.view_location += space.region_3d.view_rotation @ Vector((aside, 0, 0))


def ray(context: bpy.types.Context, x: int, y: int) -> tuple[Array, Array] | None:
    """The origin, in mm, and the direction of the ray under a point of the window, if that is on a bare 3D view."""
    for area in context.window.screen.areas if context.window else ():
        hit = [each for each in area.regions if 0 <= x - each.x < each.width and 0 <= y - each.y < each.height]
        if area.type != "VIEW_3D" or [each.type for each in hit] != ["WINDOW"]:
            continue
        region, scale = hit[0], context.preferences.system.ui_scale
        right = area.x + area.width - sum(each.width for each in area.regions if each.type == "UI")
        if right - x < _GIZMOS[0] * scale and region.y + region.height - y < _GIZMOS[1] * scale:
            return None
        place = region, region.data, (x - region.x, y - region.y)
        origin = view3d_utils.region_2d_to_origin_3d(*place, clamp=10 * region.data.view_distance)
        direction = np.array(view3d_utils.region_2d_to_vector_3d(*place), float)
        return np.array(origin, float) * mm_per_unit(context.scene), direction / norm(direction)
    return None


def open_sidebar(context: bpy.types.Context) -> None:
    if context.area and context.area.type == "VIEW_3D":
        context.area.spaces.active.show_region_ui = True
        bpy.app.timers.register(_choose_tab, first_interval=0.1)


def _choose_tab() -> None:
    """A sidebar has tabs only once it has been drawn."""
    for window in bpy.context.window_manager.windows:
        for area in (each for each in window.screen.areas if each.type == "VIEW_3D"):
            for region in (each for each in area.regions if each.type == "UI"):
                with suppress(TypeError, AttributeError):
                    region.active_panel_category = TAB
                region.tag_redraw()


def point_out(scene: bpy.types.Scene) -> None:
    """Have the overlay ring the 3D cursor, for as long as it stays where it is and the design does too."""
    global _pointed
    _pointed = _pointing(scene)


def is_pointed_out(scene: bpy.types.Scene) -> bool:
    return _pointed == _pointing(scene)


def _pointing(scene: bpy.types.Scene) -> tuple[object, ...]:
    return scene.session_uid, scene.strutwork.result_id, *scene.cursor.location


def select(context: bpy.types.Context, obj: bpy.types.Object) -> None:
    """Make `obj` the one selected object, if the user is where that is possible."""
    layer = context.view_layer
    layer.update()
    if context.mode == "OBJECT" and layer.objects.get(obj.name) == obj:
        for other in list(layer.objects.selected):
            other.select_set(False)
        obj.select_set(True)
        layer.objects.active = obj


def show_as_wire(obj: bpy.types.Object) -> None:
    """So that the lattice inside it can be seen."""
    if not obj.library:
        obj.display_type, obj.hide_render = "WIRE", True


def start_xray(context: bpy.types.Context) -> None:
    space = context.space_data
    if space and space.type == "VIEW_3D" and not space.shading.show_xray:
        space.shading.show_xray = True
        _xrayed.add(space.as_pointer())


def end_xray() -> None:
    """Only in the views where `start_xray` turned it on."""
    for screen in bpy.data.screens if _xrayed else ():
        for space in (area.spaces.active for area in screen.areas if area.type == "VIEW_3D"):
            if space.as_pointer() in _xrayed:
                space.shading.show_xray = False
    _xrayed.clear()


def hide_startup_cube(context: bpy.types.Context) -> bool:
    """A part of ordinary size lies wholly inside the 2 m cube of a new file. True if that cube was there to hide."""
    cube = context.view_layer.objects.get("Cube")
    untouched = (
        cube
        and cube != context.scene.strutwork.part.object
        and not bpy.data.filepath
        and cube.type == "MESH"
        and cube.visible_get()
        and cube.matrix_world.is_identity
        and np.array_equal(np.abs([vertex.co for vertex in cube.data.vertices[:9]]), np.ones((8, 3)))
    )
    if untouched:
        cube.hide_set(True)
        cube.hide_render = True
    return bool(untouched)
