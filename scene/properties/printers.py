"""The kinds of printer, as a part sees them."""

from typing import Any

from .. import exact

MATERIALS = {
    "FILAMENT": ("PLA", "PETG", "ABS"),
    "RESIN": ("Resin",),
    "POWDER": ("PA 2200", "316L", "AlSi10Mg", "Ti6Al4V"),
}
# In mm. The ribs of a part stand on the plate, and so may be thinner than free beams.
_THINNEST_RIB = 2.4


def current(settings: Any) -> str:
    """The kind of printer that the settings are nearest to."""
    if settings.printing.process == "POWDER":
        return "POWDER"
    return "RESIN" if 0 < settings.printing.layer_height < 0.075 else "FILAMENT"


def suit_part(settings: Any, printer: str) -> None:
    """After the printer's preset. The part takes a material that it prints, unless it has one of the user's own."""
    if printer == "FILAMENT":
        exact.put(settings.printing, min_diameter=_THINNEST_RIB)
    if material_of(settings) not in (*MATERIALS[printer], *settings.materials.keys()):
        set_material(settings, MATERIALS[printer][0])


def material_of(settings: Any) -> str:
    return str(settings.material or next((each.material for each in settings.beam_types), ""))


def set_material(settings: Any, name: str) -> None:
    """A part is all of one material."""
    for entry in (settings, *settings.beam_types):
        exact.put(entry, material=name)
