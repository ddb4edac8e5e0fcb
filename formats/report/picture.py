"""A lattice as an SVG drawing, in parallel projection, with its supports and loads."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, norm
from ...model.result import Result
from .markup import color, figure

# The rows point right, up and toward the viewer.
VIEWS = {
    "From the front, right and above": np.array([(0.866, 0.5, 0), (-0.203, 0.352, 0.914), (0.457, -0.791, 0.407)]),
    "From the front": np.array([(1, 0, 0), (0, 0, 1), (0, -1, 0)]),
    "From the right": np.array([(0, 1, 0), (0, 0, 1), (1, 0, 0)]),
    "From above": np.eye(3),
}
WIDTH, MARGIN, _ARROW = 4000, 480, 380
# Beams are painted from back to front. Those of one layer share a path, which keeps a large lattice's page small.
_LAYERS = 200


class Marks(NamedTuple):
    held: Array  # (k, 3)
    # Each (k, 2, 3): a point and a vector.
    rests: Array
    forces: Array
    moments: Array


def picture(result: Result, colors: Array, view: Array, caption: str, marks: Marks | None = None) -> str:
    ends = result.nodes[result.beams] @ view.T
    reach = result.diameters.max() / 2
    low, high = ends.min(axis=(0, 1))[:2] - reach, ends.max(axis=(0, 1))[:2] + reach
    scale = (WIDTH - 2 * MARGIN) / max(high[0] - low[0], (high[1] - low[1]) * 1.25)
    height = scale * (high[1] - low[1]) + 2 * MARGIN

    def on_page(seen: Array) -> Array:
        return np.rint((seen[..., :2] - (low + high) / 2) * (scale, -scale) + (WIDTH / 2, height / 2)).astype(int)

    widths = np.maximum(np.rint(result.diameters * scale), 4).astype(int)
    parts = [*_beams(on_page(ends), ends[:, :, 2].mean(axis=1), widths, colors), *axes(view, height)]
    if marks:
        parts += drawn_marks(marks, view, on_page)
    return figure("\n".join(parts), caption, WIDTH, height)


def drawn_marks(marks: Marks, view: Array, on_page: Callable[[Array], Array]) -> Iterator[str]:
    yield from _supports(on_page(marks.held @ view.T))
    for draw, pairs in ((_rests, marks.rests), (_forces, marks.forces), (_moments, marks.moments)):
        yield from draw(on_page(pairs[:, 0] @ view.T), pairs[:, 1] @ view.T)


def _beams(lines: Array, depths: Array, widths: Array, colors: Array) -> Iterator[str]:
    for layer in np.array_split(depths.argsort(kind="stable"), min(_LAYERS, len(depths))):
        alike = defaultdict(list)
        for beam in layer:
            alike[widths[beam], colors[beam]].append("M{} {}L{} {}".format(*lines[beam].ravel()))
        for (width, index), strokes in alike.items():
            # The dark rim tells a beam from one of the same color behind it.
            path = "".join(strokes)
            yield f'<path class="rim" d="{path}" stroke-width="{width + 4}"/>'
            yield f'<path class="beam" d="{path}" stroke-width="{max(width - 4, 3)}" stroke="{color(index)}"/>'


def _supports(places: Array) -> Iterator[str]:
    for x, y in np.unique(places, axis=0):
        yield f'<path class="support" d="M{x} {y}l-55 95h110z"/>'


def _rests(places: Array, pushes: Array) -> Iterator[str]:
    for place, push in zip(places, pushes, strict=True):
        yield f'<path class="rest" transform="{_along(place, push)}" d="M0 0l-95 -55v110z"/>'


def _forces(places: Array, forces: Array) -> Iterator[str]:
    return _arrows(places, forces, "load", "M0 0l-90 -40v28h-{0}v24h{0}v28z")


def _moments(places: Array, moments: Array) -> Iterator[str]:
    """They point away from their place, to keep clear of a force that acts there."""
    return _arrows(places, moments, "moment", "M0 -12h{0}v-38l70 32v-32l100 50l-100 50v-32l-70 32v-38h-{0}z")


def _arrows(places: Array, vectors: Array, style: str, outline: str) -> Iterator[str]:
    """`outline` points along X, and takes the length of its shaft."""
    sizes = norm(vectors)
    for place, vector, size in zip(places, vectors, sizes, strict=True):
        length = _ARROW * np.hypot(*vector[:2]) / size * max(size / sizes.max(), 0.4)
        if length < 50:
            yield f'<circle class="{style}" cx="{place[0]}" cy="{place[1]}" r="36"/>'
        else:
            path = outline.format(round(length - 50))
            yield f'<path class="{style}" transform="{_along(place, vector)}" d="{path}"/>'


def _along(place: Array, vector: Array) -> str:
    return f"translate({place[0]} {place[1]}) rotate({np.degrees(np.arctan2(-vector[1], vector[0])):.0f})"


def axes(view: Array, height: float) -> Iterator[str]:
    directions = view[:2].T * (1, -1)
    origin = np.array([90 - 250 * min(directions[:, 0].min(), 0), height - 130])
    for name, direction in zip("XYZ", directions, strict=True):
        if direction.any():
            yield '<path class="axis" d="M{:.0f} {:.0f}l{:.0f} {:.0f}"/>'.format(*origin, *180 * direction)
            x, y = origin + 250 * direction
            yield f'<text x="{x:.0f}" y="{y:.0f}">{name}</text>'
