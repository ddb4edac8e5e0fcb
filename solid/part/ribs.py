"""Carrying material down to the plate, so that a design needs support only where its original does."""

import numpy as np
from manifold3d import Manifold
from scipy import ndimage

from ...model.arrays import Array
from .voxels import Voxels


def downward(values: Array, up: Array) -> Array:
    """A view whose first axis runs from the top layer to the plate."""
    axis = int(np.abs(up).argmax())
    return np.moveaxis(values, axis, 0)[:: -int(up[axis])]


def drop(values: Array, up: Array) -> None:
    """Give each sample the greatest value at or above it."""
    layers = downward(values, up)
    np.maximum.accumulate(layers, axis=0, out=layers)


def with_shadow(shape: Manifold, fall: Array) -> Manifold:
    """The shape, and all that it passes through as it falls."""
    if shape.volume() > 0.999 * shape.hull().volume():
        return Manifold.batch_hull([shape, shape.translate(fall)])
    return shape.minkowski_sum(Manifold.cube(np.abs(fall) + 1e-3, True).translate(fall / 2))


class Slopes:
    """The original's sloping undersides. Material that stands on one must be carried on down along it."""

    def __init__(self, voxels: Voxels, inside: Array, up: Array, angle: float) -> None:
        self._voxels, self._up, self._inside = voxels, up, inside
        reach = 1 / np.tan(np.radians(angle)) + 1
        self._slides: dict[int, tuple[tuple[Array, ...], tuple[Array, ...]]] = {}
        layers = downward(inside, up)
        for index in range(1, len(layers)):
            if (hanging := layers[index - 1] & ~layers[index]).any() and layers[index].any():
                gaps, nearest = ndimage.distance_transform_edt(~layers[index], return_indices=True)
                places = np.nonzero(hanging & (gaps <= reach))
                self._slides[index] = places, tuple(each[places] for each in nearest)

    def buttresses(self, solid: Array) -> Array | None:
        """The distance to the paths along which the samples of `solid` bear on the slopes, if any do."""
        paths = np.zeros_like(solid)
        layers, trails, inside = (downward(each, self._up) for each in (solid, paths, self._inside))
        for index in range(1, len(layers)):
            trails[index] = trails[index - 1] & inside[index] & ~layers[index]
            if slide := self._slides.get(index):
                (places, targets), above = slide, layers[index - 1] | trails[index - 1]
                moving = above[places] & ~layers[index][targets]
                trails[index][tuple(each[moving] for each in targets)] = True
        if not paths.any():
            return None
        return self._voxels.step * ndimage.gaussian_filter(ndimage.distance_transform_edt(~paths).astype(np.float32), 1)
