"""One view of a solid, as an SVG drawing: its picture, with dimensions and labels on it."""

import base64
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...model.arrays import Array, norm
from ...model.palette import COLORS, DISTINCT
from ...solid.mesh import Mesh
from .markup import escape, figure, number
from .picture import MARGIN, WIDTH, Marks, axes, drawn_marks
from .raster import Raster

HELD, LOADED, KEPT = DISTINCT[2], DISTINCT[1], DISTINCT[0]
_COLORS = ((0.86, 0.87, 0.9), *(COLORS[index] for index in (KEPT, HELD, LOADED)))
_PIXEL = 4  # in units of the drawing
_TALLEST = 0.8  # of the width
_LEADER, _TAG = 330, 85


def scale_for(points: Array, views: Iterable[Array]) -> float:
    """The greatest at which the points fit each view."""
    sizes = np.array([np.ptp(points @ view[:2].T, axis=0) for view in views]) / (1, _TALLEST)
    return float((WIDTH - 2 * MARGIN) / sizes.max())


class Sheet:
    def __init__(self, mesh: Mesh, view: Array, scale: float, frame: Array | None = None) -> None:
        """It has room for the points of `frame`, if they are not the mesh's own."""
        self._view, self._scale = view, scale
        seen, own = (mesh.vertices if frame is None else frame) @ view.T, mesh.vertices @ view.T
        self._low, self._high = seen.min(axis=0), seen.max(axis=0)
        self._own = own.min(axis=0), own.max(axis=0)
        self._height = scale * (self._high - self._low)[1] + 2 * MARGIN
        self._columns, self._rows = (np.ceil(scale * (self._high - self._low)[:2] / _PIXEL).astype(int) + 1).tolist()
        self._raster = Raster(self._in_pixels(mesh.vertices)[mesh.triangles], self._columns, self._rows)

    def figure(self, caption: str, patches: Sequence[Array] = (), drawings: Iterable[str] = ()) -> str:
        """`patches` are the triangles that are kept, those that are held, and those that are loaded."""
        png = self._raster.png(_COLORS[: 1 + len(patches)], [self._in_pixels(each) for each in patches])
        width, height = _PIXEL * self._columns, _PIXEL * self._rows
        left, bottom = np.add(self._page(self._low), (-_PIXEL / 2, _PIXEL / 2))
        image = (
            f'<image x="{left:.0f}" y="{bottom - height:.0f}" width="{width}" height="{height}" '
            f'href="data:image/png;base64,{base64.b64encode(png).decode()}"/>'
        )
        return figure("\n".join([image, *axes(self._view, self._height), *drawings]), caption, WIDTH, self._height)

    def dimensions(self) -> Iterator[str]:
        """The overall width above the solid, and its height to the right."""
        (left, bottom), (right, top) = map(self._page, self._own)
        width, height = (number(round(side, 1)) for side in (self._own[1] - self._own[0])[:2])
        above, beside = top - 130, right + 130
        across = f"M{left:.0f} {top - 30:.0f}v-140m0 40H{right:.0f}m0 -40v140"
        upward = f"M{right + 30:.0f} {top:.0f}h140m-40 0V{bottom:.0f}m40 0h-140"
        yield f'<path class="dimension" d="{across}{upward}"/>'
        yield f'<text class="label" x="{(left + right) / 2:.0f}" y="{above - 90:.0f}">{width}</text>'
        turned = f"translate({beside + 90:.0f} {(top + bottom) / 2:.0f}) rotate(-90)"
        yield f'<text class="label" transform="{turned}">{height}</text>'

    def marks(self, marks: Marks) -> Iterator[str]:
        return drawn_marks(marks, self._view, self._page)

    def tags(self, points: Array, texts: Iterable[str]) -> Iterator[str]:
        """A ring with a letter or two for each point, set outward from it, and clear of the others."""
        middle, taken = np.array([WIDTH, self._height]) / 2, list[Array]()
        places = self._page(points @ self._view.T)
        for place, text in zip(places, texts, strict=True):
            outward = np.arctan2(*(place - middle)[::-1]) + 0.5 * np.array([0, 1, -1, 2, -2, 3, -3, 4, -4])
            tries = place + _LEADER * np.column_stack([np.cos(outward), np.sin(outward)])
            gaps = np.linalg.norm(tries[:, None] - np.array([*places, *taken]), axis=2).min(axis=1)
            taken.append(tries[np.minimum(gaps, 2.2 * _TAG).argmax()])
            x, y = taken[-1]
            yield f'<path class="dimension" d="M{place[0]:.0f} {place[1]:.0f}L{x:.0f} {y:.0f}"/>'
            yield f'<circle class="tag" cx="{x:.0f}" cy="{y:.0f}" r="{_TAG}"/>'
            yield f'<text class="label" x="{x:.0f}" y="{y:.0f}">{escape(text)}</text>'

    def sizes(self, forces: Array) -> Iterator[str]:
        """Newtons, at the tails of the arrows of `Marks.forces`."""
        for place, force in forces:
            back = -(self._view @ force)[:2] * (1, -1) / norm(force)
            x, y = self._page(self._view @ place) + 420 * back + (0, 110 if back[1] > 0 else -110)
            x, y = np.clip((x, y), (300, 70), (WIDTH - 300, self._height - 70))
            yield f'<text class="label" x="{x:.0f}" y="{y:.0f}">{number(float(norm(force)))} N</text>'

    def _page(self, seen: Array) -> Array:
        offsets = (seen - (self._low + self._high) / 2)[..., :2] * (self._scale, -self._scale)
        return np.rint(np.add(offsets, (WIDTH / 2, self._height / 2))).astype(int)

    def _in_pixels(self, points: Array) -> Array:
        return (points @ self._view.T - self._low) * (self._scale / _PIXEL)
