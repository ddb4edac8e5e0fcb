"""A design's beams, blended into one another and into the mounts, and cut to the original."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import Manifold, OpType
from scipy import ndimage

from ...model.arrays import Array
from ...model.errors import InputError
from ...model.result import Result
from ..mesh import Mesh
from ..union import mesh_of, outer_surface, solid_of
from .contour import contour
from .original import MOST_SAMPLES, Original
from .ribs import Slopes, drop, with_shadow
from .struts import POWER, Struts
from .voxels import Voxels

STEPS_IN_DIAMETER = 3.4  # at least, in the thinnest beam
# In steps: how far the surface may move to save triangles; how deep a mount's field lies in it, so that the mount shows
# its true faces; and the reach of a mount's blend.
_SIMPLIFIED, _SUNK, _MOUNT_REACH = 0.04, 0.45, 5.0


@dataclass(frozen=True, eq=False)
class Blended:
    mesh: Mesh  # the body that holds the mounts
    volume: float
    loose: tuple[str, ...]  # the mounts that it does not reach


class Blending:
    """It keeps what all designs for one part share."""

    def __init__(self, original: Original) -> None:
        self.original = original
        self._canvases: dict[tuple[float, str], _Canvas] = {}

    def solid(self, result: Result) -> Blended:
        original, struts = self.original, Struts.of(result)
        step = min(original.step, float(result.diameters.min()) / STEPS_IN_DIAMETER)
        if np.ptp(original.room_mesh.vertices, axis=0).prod() > 2 * MOST_SAMPLES * step**3:
            raise InputError(
                f"Beams of {result.diameters.min():g} mm are too fine for a part of this size. "
                f"Use {STEPS_IN_DIAMETER * original.step:.2g} mm or more."
            )
        if (key := (step, result.up)) not in self._canvases:
            self._canvases = {key: _Canvas(original, step, struts.up)}
        canvas = self._canvases[key]
        shapes = [solid_of(contour(canvas.voxels, canvas.field(struts))).simplify(_SIMPLIFIED * step), *canvas.mounts]
        filled = outer_surface(Manifold.batch_boolean(shapes, OpType.Add), step**3)
        return self._body(solid_of(filled) ^ original.room)

    def _body(self, solid: Manifold) -> Blended:
        """A beam may reach across a gap into another wall, and leave a crumb there."""
        mesh = mesh_of(solid)
        shell, volumes = mesh.shells()
        main, loose = int(volumes.argmax()), []
        if (volumes > 0).sum() > 1:
            body = solid_of(mesh.part(shell == main))
            pieces = self.original.pieces
            loose = [each.name for each in pieces if (each.solid ^ body).volume() < 0.998 * each.solid.volume()]
        # The only true cavities are keep-outs.
        kept = (np.arange(len(volumes)) == main) | (volumes < -(self.original.step**3))
        return Blended(mesh.part(kept[shell]), float(volumes[kept].sum()), tuple(loose))


class _Canvas:
    def __init__(self, original: Original, step: float, up: Array | None) -> None:
        self._original, self._up = original, up
        self.voxels = Voxels.around(np.reshape(original.room.bounding_box(), (2, 3)), step)
        self._inside = self.voxels.inside(original.room_mesh)
        self._beyond = ~ndimage.maximum_filter(self._inside | self._on_surface(), 5)
        self._beyond[[0, -1]] = self._beyond[:, [0, -1]] = self._beyond[:, :, [0, -1]] = True
        self.mounts = [piece.shape for piece in original.pieces]
        if up is not None:
            height = float(np.ptp(original.bounds @ up))
            self.mounts = [with_shadow(shape, -height * up) for shape in self.mounts]
        self._near_mounts = self._mount_nearness()

    def _on_surface(self) -> Array:
        """A wall may be thinner than a step, and lie between the samples."""
        points = mesh_of(self._original.room.refine_to_length(2 * self.voxels.step)).vertices
        touched = np.zeros(self.voxels.shape, bool)
        touched[tuple(np.rint((points - self.voxels.origin) / self.voxels.step).astype(int).T)] = True
        return touched

    def _mount_nearness(self) -> Array:
        voxels, step = self.voxels, self.voxels.step
        near, reach = np.zeros(voxels.shape, np.float32), _MOUNT_REACH * step
        for shape in self.mounts:
            box = np.reshape(shape.bounding_box(), (2, 3))
            window = voxels.window(box[0] - reach, box[1] + reach)
            local = voxels.part(window)
            distances = ndimage.gaussian_filter(local.distances(local.inside(mesh_of(shape))), 0.8)
            np.maximum(near[window], 1 - (distances + _SUNK * step) / reach, out=near[window])
        return near

    @cached_property
    def _slopes(self) -> Slopes:
        assert self._up is not None
        return Slopes(self.voxels, self._inside, self._up, self._original.problem.printing.overhang_angle)

    def field(self, struts: Struts) -> Array:
        """Positive within the blend."""
        voxels, alone = self.voxels, self._near_mounts.copy()
        total = alone**POWER
        for index in range(len(struts)):
            window = voxels.window(*struts.box(index))
            near, share = struts.nearness(index, voxels.part(window).offsets(struts.ends[index, 0]))
            np.maximum(alone[window], near, out=alone[window])
            total[window] += share * np.square(np.square(near))
        field = np.maximum(np.sqrt(np.sqrt(total)), alone)
        if self._up is not None:
            drop(field, self._up)
            if (distances := self._slopes.buttresses((field > 1) & self._inside)) is not None:
                thickness = 1.4 * float(struts.radii.min())
                np.maximum(field, 2 - distances / thickness, out=field)
                drop(field, self._up)
        field[self._beyond] = 0
        return field - 1
