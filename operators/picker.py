"""Clicking the part's holes and faces. The sidebar and the view's navigation stay usable meanwhile."""

# mypy: disable-error-code="valid-type"
# ruff: noqa: RUF012

from typing import Any

import bpy
from bpy.props import EnumProperty

from ..scene import activity, view
from ..scene.part import marking, picking, sites
from ..scene.problem import preview
from .background import busy
from .base import Operator
from .mounts import no_part

_KEYS = "Click again: undo it    Ctrl: only a spot    Shift: share the selected load    Esc: done"
_MODIFIERS = ("LEFT_CTRL", "RIGHT_CTRL")


class STRUTWORK_OT_pick(Operator):
    bl_idname = "strutwork.pick"
    bl_label = "Pick on the Part"
    bl_options = {"INTERNAL"}

    action: EnumProperty(
        name="Action",
        description="Choose what a click does",
        items=[(key, key.title(), hint) for key, hint in picking.HINTS.items()],
    )

    @classmethod
    def description(cls, _context: bpy.types.Context, properties: Any) -> str:
        return picking.HINTS[properties.action]

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str | None:
        return no_part(context) or busy()

    def run(self, context: bpy.types.Context) -> set[str]:
        if bpy.app.background:
            self.say("ERROR", "Picking needs a window. Call hold, rest or load with a point.")
            return {"CANCELLED"}
        activity.redraw()
        if picker := picking.of(context.scene):
            picker.action = self.action
            return {"FINISHED"}
        picking.running = self._mine = picking.Picker(self.action, context.scene.session_uid)
        context.workspace.status_text_set(_KEYS)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        scene, picker = context.scene, self._mine
        if picking.of(scene) is not picker or activity.running or no_part(context):
            self.cancel(context)
            return {"FINISHED", "PASS_THROUGH"}
        ray = view.ray(context, event.mouse_x, event.mouse_y)
        if event.value == "PRESS" and (event.type == "ESC" or (ray and event.type in ("RIGHTMOUSE", "RET"))):
            self.cancel(context)
            return {"FINISHED"}
        if event.type in ("MOUSEMOVE", "LEFTMOUSE", *_MODIFIERS):
            part, before = preview.get(scene).part, picker.hover
            picker.hover = sites.under(part, *ray, spot=event.ctrl) if part and ray else None
            picker.part, picker.pointer = part, (event.mouse_x, event.mouse_y)
            if picker.hover or before:
                activity.redraw()
        # With Alt, the left button may stand for the middle one.
        if event.type != "LEFTMOUSE" or event.alt or not picker.hover:
            return {"PASS_THROUGH"}
        if event.value == "PRESS":
            self._click(scene, picker.hover, event.shift)
        return {"RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        if picking.running is self._mine:
            picking.end()
        if not picking.running and context.workspace:
            context.workspace.status_text_set(None)
        activity.redraw()

    def _click(self, scene: bpy.types.Scene, site: sites.Site, extend: bool) -> None:
        action, mount = self._mine.action, marking.mount_at(scene, site)
        done = mount and (marking.role(scene.strutwork, mount) or "KEEP") == action
        arguments = {"extend": extend} if action == "LOAD" and not done else {}
        operator = getattr(bpy.ops.strutwork, "free" if done else action.lower())
        try:
            # Each click is a step to undo.
            operator("EXEC_DEFAULT", True, point=site.point, kind="SPOT" if site.region else site.kind, **arguments)
        except RuntimeError as error:
            self.say("WARNING", str(error).removeprefix("Error: ").strip())
        preview.invalidate()
        activity.redraw()


CLASSES = (STRUTWORK_OT_pick,)
