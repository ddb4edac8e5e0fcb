"""The picker, as the panels and the overlay show it. It holds no Blender data, which undo may free at any time."""

from dataclasses import dataclass

import bpy

from .original import Original
from .sites import Site

HINTS = {
    "HOLD": "Click each hole or face that is screwed or glued down",
    "REST": "Click each face that leans on a wall or a table",
    "LOAD": "Click the hole, face or spot that takes the force",
    "KEEP": "Click each hole or face that must stay as it is",
}


@dataclass
class Picker:
    action: str  # a key of HINTS
    scene_id: int
    part: Original | None = None
    hover: Site | None = None  # on `part`
    pointer: tuple[int, int] = (0, 0)  # in the window


running: Picker | None = None


def of(scene: bpy.types.Scene) -> Picker | None:
    return running if running and running.scene_id == scene.session_uid else None


@bpy.app.handlers.persistent
def end(*_arguments: object) -> None:
    global running
    running = None
