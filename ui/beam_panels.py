"""The panels that make and change beams without a solve."""

# ruff: noqa: RUF012

from typing import Any

import bpy

from ..scene.design import stored
from ..scene.part.original import has_part
from ..scene.problem import preview
from . import widgets
from .widgets import Panel


def _draw_beam_type(layout: Any, settings: Any) -> None:
    layout.prop(settings.new_beams, "diameter")
    widgets.choice(layout, settings.new_beams, "material")


class STRUTWORK_PT_lattice_tool(Panel):
    bl_label = "Lattice Tool"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return not has_part(context.scene.strutwork)

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings = self.layout, context.scene.strutwork
        layout.row().prop(settings, "pattern", expand=True)
        if settings.pattern != "EDGES":
            layout.prop(settings, "cell_size")
        _draw_beam_type(layout, settings)
        layout.operator("strutwork.make_lattice", icon="MOD_LATTICE")


def draw_editing(layout: Any, scene: bpy.types.Scene) -> None:
    obj = scene.strutwork.lattice
    if obj and obj.mode == "EDIT" and stored.design(scene):
        box = layout.box()
        widgets.paragraph(box, "Each edge is a beam. X deletes, G moves, and F joins two vertices.")
        _draw_beam_type(box, scene.strutwork)
        box.operator("strutwork.assign_beams")
        box.operator("strutwork.finish_editing", icon="CHECKMARK")
        return
    if preview.get(scene).result_is_edited:
        layout.operator("strutwork.finish_editing", text="Keep Edits", icon="CHECKMARK")
    layout.operator("strutwork.edit_beams", icon="EDITMODE_HLT")
