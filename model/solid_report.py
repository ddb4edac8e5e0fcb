"""What an export made."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolidReport:
    """In mm³ and g. The solid differs from the sum of its beams, which counts overlaps twice and joints not at all."""

    volume: float
    mass: float | None  # None if a beam's material is unknown
    beam_volume: float
    beam_mass: float | None
    triangles: int
    pieces: int
    warnings: tuple[str, ...] = ()
    of_part: bool = False  # much of a part is no beam, so their sum says nothing

    @property
    def summary(self) -> str:
        beams = "" if self.of_part else f" Sum of the beams: {amount(self.beam_volume, self.beam_mass)}."
        return f"Solid: {amount(self.volume, self.mass)}.{beams}"


def amount(volume: float, mass: float | None) -> str:
    return f"{_figure(volume)} mm³" + ("" if mass is None else f", {_figure(mass)} g")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
