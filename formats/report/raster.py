"""A mesh as a shaded PNG. As SVG, a solid of 300,000 triangles would make a page of many megabytes."""

import struct
import zlib
from collections.abc import Sequence

import numpy as np

from ...model.arrays import Array, dot, norm
from ...model.geometry.groups import ranks

_SHADES = 40
_LIGHT = np.array([-0.35, 0.55, 0.76])
_BATCH = 20_000  # triangles
_DEPTH_STEPS = 64  # in a pixel
# In pixels: a step in depth that gets an outline, and how far a patch may lie behind the surface that it colors.
_STEP, _SLACK = 4.0, 1.5


class Raster:
    """What is nearest at each pixel. `corners` is (t, 3, 3), in pixels: right, up, and toward the viewer."""

    def __init__(self, corners: Array, width: int, height: int) -> None:
        self._size = width, height
        self._depths, shades = _nearest(corners, width, height)
        self._covered = np.isfinite(self._depths)
        self._shades = np.where(_outlines(self._depths), shades // 3, shades)

    def png(self, colors: Sequence[Sequence[float]], patches: Sequence[Array] = ()) -> bytes:
        """The body has the first color, and each patch of triangles on its surface has one of the next."""
        hues = np.zeros(self._depths.shape, int)
        for hue, corners in enumerate(patches, 1):
            depths = _nearest(corners, *self._size)[0]
            hues[np.isfinite(depths) & (depths > self._depths - _SLACK)] = hue
        pixels = np.where(self._covered, 1 + hues * _SHADES + self._shades, 0)
        tones = np.array(colors)[:, None] * np.linspace(0.1, 1, _SHADES)[:, None]
        return _png(pixels[::-1], np.vstack([(1, 1, 1), tones.reshape(-1, 3)]))


def _nearest(corners: Array, width: int, height: int) -> tuple[Array, Array]:
    """Each pixel's depth, which is -inf where there is nothing, and its shade."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = normals[:, 2] > 1e-6 * norm(normals)
    corners, normals = corners[facing], normals[facing] / norm(normals[facing])[:, None]
    shades = np.rint((0.42 + 0.58 * (normals @ _LIGHT).clip(0, 1)) * (_SHADES - 1)).astype(int)
    levels = dot(normals, corners[:, 0])
    # One number holds a depth and then a shade, so that the greatest gives both.
    best = np.full(width * height, nothing := np.iinfo(np.int64).min)
    for start in range(0, len(corners), _BATCH):
        triangle, x, y = _pixels(corners[start : start + _BATCH], width, height)
        triangle += start
        depths = (levels[triangle] - normals[triangle, 0] * x - normals[triangle, 1] * y) / normals[triangle, 2]
        np.maximum.at(best, y * width + x, np.rint(depths * _DEPTH_STEPS).astype(np.int64) * _SHADES + shades[triangle])
    steps, shade = np.divmod(best.reshape(height, width), _SHADES)
    return np.where(best.reshape(height, width) == nothing, -np.inf, steps / _DEPTH_STEPS), shade


def _pixels(corners: Array, width: int, height: int) -> tuple[Array, Array, Array]:
    """Row by row, since the box around a long sliver has far more pixels than the sliver."""
    triangle, y = _whole_numbers(corners[:, :, 1].min(axis=1), corners[:, :, 1].max(axis=1), height)
    tails, heads = corners[triangle, :, :2], np.roll(corners, -1, axis=1)[triangle, :, :2]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (y[:, None] - tails[..., 1]) / (heads[..., 1] - tails[..., 1])
        crossings, met = tails[..., 0] + shares * (heads[..., 0] - tails[..., 0]), (shares >= 0) & (shares <= 1)
    row, x = _whole_numbers(
        np.where(met, crossings, width).min(axis=1), np.where(met, crossings, -1).max(axis=1), width
    )
    return triangle[row], x, y[row]


def _whole_numbers(lows: Array, highs: Array, limit: int) -> tuple[Array, Array]:
    """Those in each range, from 0 to below the limit, and the range that each is in."""
    first = np.ceil(lows).clip(0, limit).astype(int)
    counts = np.maximum(np.floor(highs).clip(-1, limit - 1).astype(int) - first + 1, 0)
    return np.repeat(np.arange(len(first)), counts), np.repeat(first, counts) + ranks(counts)


def _outlines(depths: Array) -> Array:
    """The near side of each step. A slope, however steep, has a second difference of 0."""
    padded = np.pad(np.maximum(depths, -1e9), 1, constant_values=-1e9)
    across = padded[1:-1, :-2] + padded[1:-1, 2:]
    along = padded[:-2, 1:-1] + padded[2:, 1:-1]
    return 2 * padded[1:-1, 1:-1] - np.minimum(across, along) > _STEP


def _png(pixels: Array, palette: Array) -> bytes:
    def chunk(name: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    # Each row begins with its filter: none.
    rows = np.pad(pixels, ((0, 0), (1, 0))).astype(np.uint8)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 3, 0, 0, 0),
        b"PLTE": np.rint(255 * palette).astype(np.uint8).tobytes(),
        b"IDAT": zlib.compress(rows.tobytes(), 9),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks.items())
