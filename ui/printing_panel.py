"""The Printing panel."""

# ruff: noqa: RUF012

from typing import Any

import bpy

from ..model.printing.check import PrintCheck
from ..scene.design import findings, stored
from ..scene.problem import preview
from . import widgets
from .widgets import Detailed, Panel


class STRUTWORK_PT_printing(Detailed, Panel):
    bl_label = "Printing"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, scene, printing = self.layout, context.scene, context.scene.strutwork.printing
        row = layout.row(align=True)
        for preset, name in (("POWDER", "Powder Bed"), ("FILAMENT", "Filament"), ("RESIN", "Resin")):
            row.operator("strutwork.choose_printer", text=name).printer = preset
        widgets.choice(layout, printing, "process")
        widgets.choice(layout, printing, "up")
        if printing.process == "SELF_SUPPORTING":
            column = layout.column(align=True)
            for name in ("overhang_angle", "min_diameter", "max_bridge"):
                column.prop(printing, name)
        layout.prop(printing, "show_plate")
        layout.operator("strutwork.check_printing", icon="VIEWZOOM")
        if found := findings.current(scene, preview.get(scene).printing):
            if printing.up == "AUTO":
                widgets.figures(layout, [("Checked With", f"{stored.require(scene).up.upper()} Up")])
            _draw_findings(layout, printing, found)


def _draw_findings(layout: Any, printing: Any, found: PrintCheck) -> None:
    if not found.faults:
        verdict = "Powder sets no rules." if printing.process == "POWDER" else "The design obeys the rules."
        widgets.paragraph(layout.box(), verdict, "CHECKMARK")
    for finding in found.findings:
        box, count = layout.box(), len(finding.nodes) or len(finding.beams)
        box.operator(
            "strutwork.select_finding",
            text=f"{finding.title}: {count:,}",
            icon="RESTRICT_SELECT_OFF",
            depress=printing.finding == finding.kind,
        ).kind = finding.kind
        widgets.paragraph(box, finding.sentence)
    for warning in found.warnings:
        widgets.notice(layout, warning)


class STRUTWORK_PT_printer(Panel):
    bl_label = "Printer"
    bl_parent_id = "STRUTWORK_PT_printing"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.prop(context.scene.strutwork.printing, "layer_height")
        widgets.vector(self.layout, context.scene.strutwork.printing, "build_volume")


CLASSES = (STRUTWORK_PT_printing, STRUTWORK_PT_printer)
