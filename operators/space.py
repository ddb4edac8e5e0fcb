"""The design space from an object."""

# ruff: noqa: RUF012

from typing import Any

import bpy

from ..model.candidates.fit import fit_grid
from ..model.errors import InputError
from ..model.files.fields import Field
from ..model.files.region_file import read_region
from ..model.geometry.mesh_region import Surface
from ..model.geometry.regions import At, Box, Volume
from ..scene import view
from ..scene.problem import markers, places, shapes
from ..scene.problem.reading import Reader
from ..scene.problem.writing import write_grid
from .base import Operator


def target(context: bpy.types.Context) -> Any:
    """The active object. Adding a support or a load makes its marker active, but the domain is still meant."""
    scene, obj = context.scene, context.active_object
    choices = [obj if obj and markers.MARK not in obj else None, scene.strutwork.domain.object, obj]
    return next((each for each in choices if each and shapes.can_be_region(scene, each)), None)


def no_shape(context: bpy.types.Context) -> str | None:
    return None if target(context) else "Click the object in the viewport first"


def with_part(context: bpy.types.Context) -> str | None:
    return "Remove the part first" if context.scene.strutwork.part.object else None


def target_shape(context: bpy.types.Context, closed: bool) -> Volume:
    obj = target(context)
    region = read_region(Field({"name": obj.name, **Reader(context.scene).shape(obj)}), closed)
    if isinstance(region, At):
        raise InputError(f'"{obj.name}" is a point. Choose a mesh, or an empty shown as a cube or a sphere.')
    return region


class STRUTWORK_OT_fit_grid(Operator):
    bl_idname = "strutwork.fit_grid"
    bl_label = "Fit Grid to Object"
    bl_description = "Make the active object the domain, and fill it with about the wanted count of nodes"
    bl_options = {"UNDO"}

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str | None:
        return with_part(context) or no_shape(context)

    def run(self, context: bpy.types.Context) -> None:
        settings, obj = context.scene.strutwork, target(context)
        shape = target_shape(context, closed=False)
        if is_open := isinstance(shape, Surface):
            low, high = shape.bounds.tolist()
            shape = Box(tuple(low), tuple(high), name=shape.name)
        grid = fit_grid(shape, settings.fit_count, settings.reach)
        view.show_as_wire(obj)
        markers.use(settings.domain, None if is_open else obj)
        markers.use(settings.ground, None)
        write_grid(settings, grid)
        places.follow_grid(context.scene)
        view.frame(context, grid.bounds)
        self.say("INFO", "The grid has {} × {} × {} nodes.".format(*grid.nodes))
        if is_open:
            self.say("WARNING", f'"{shape.name}" is not a closed mesh, so the grid fills its whole bounding box.')
        self.say("WARNING", *Reader(context.scene).size_warnings())


CLASSES = (STRUTWORK_OT_fit_grid,)
