"""The energy that large rotations add to the linear model's, from a strain that is linear within each cell."""

import numpy as np

from ...model.arrays import Array
from .cells import Cells
from .splines import LINEAR, lame_constants, polynomials

_THINNEST = 1e-4  # cells²: the least variance of a cell's material, since a sliver's is mostly rounding


class LargeStrain:
    """Green's strain is ε + η, with η = ½·∇uᵀ·∇u. The added energy is ∫ ε:C:η + ½·η:C:η.

    Slopes, (cells, 4, 3 movements, 3 axes, ...), and strains are given by four orthonormal functions of each cell.
    Projecting on those keeps the whole energy positive, and leaves a cell that only turns unstrained.
    """

    def __init__(self, space: Cells, youngs_modulus: float, poisson: float) -> None:
        self._space, self._lame = space, youngs_modulus * np.array(lame_constants(poisson), np.float32)
        moments, basis = space.moments, _orthonormal(space)
        fit = np.stack([moments[:, i : i + 3, j : j + 3, k : k + 3].reshape(-1, 27) for i, j, k in LINEAR], axis=1)
        table = np.hstack([polynomials(axis) for axis in range(3)]) / space.cell
        self._slopes = (basis @ fit @ table).reshape(-1, 12, 27)
        i, j, k = (LINEAR[:, None, None] + LINEAR[:, None] + LINEAR).T
        triples = np.einsum("cap,cbq,cdr,cpqr->cabd", basis, basis, basis, moments[:, i, j, k], optimize=True)
        self._triples = triples.astype(np.float32)

    def slopes(self, field: Array) -> Array:
        return (self._slopes @ field[self._space.splines]).reshape(-1, 4, 3, 3).swapaxes(2, 3).astype(np.float32)

    def forces(self, slopes: Array) -> Array:
        """The gradient of the added energy, (splines, 3)."""
        turning, added, whole = self._state(slopes)
        return self._gathered(added + (turning.swapaxes(1, 2) @ whole.reshape(-1, 12, 3)).reshape(slopes.shape))

    def leaning(self, slopes: Array, mode: Array) -> Array:
        """The forces with which the stress of a field pushes a mode on."""
        return -self._gathered(self._geometric(self._stress(slopes), mode[..., None]))

    def tangents(self, slopes: Array, basis: Array) -> tuple[Array, Array]:
        """The Hessian of the added energy within a basis of slopes: its parts from the new shape, and the stress."""
        (turning, _, whole), count = self._state(slopes), basis.shape[-1]
        added = (turning @ basis.reshape(-1, 12, 3 * count)).reshape(basis.shape)
        elastic = (2 * basis + added).reshape(-1, count).T @ self._stress(added).reshape(-1, count)
        geometric = basis.reshape(-1, count).T @ self._geometric(whole, basis).reshape(-1, count)
        return (elastic + elastic.T).astype(float) / 2, geometric.astype(float)

    def _state(self, slopes: Array) -> tuple[Array, Array, Array]:
        """The matrices that take a change of slopes to that of η; the stress of η; and the whole stress."""
        mixed = (self._triples.reshape(-1, 16, 4) @ slopes.reshape(-1, 4, 9)).reshape(-1, 4, 4, 3, 3)
        turning = mixed.transpose(0, 1, 4, 2, 3).reshape(-1, 12, 12)
        added = self._stress((turning @ slopes.reshape(-1, 12, 3)).reshape(slopes.shape) / 2)
        return turning, added, added + self._stress(slopes)

    def _stress(self, strains: Array) -> Array:
        lame, shear = self._lame
        found, swelling = shear * (strains + strains.swapaxes(2, 3)), lame * strains.trace(axis1=2, axis2=3)
        for axis in range(3):
            found[:, :, axis, axis] += swelling
        return found

    def _geometric(self, stress: Array, basis: Array) -> Array:
        mixed = (self._triples.reshape(-1, 16, 4) @ stress.reshape(-1, 4, 9)).reshape(-1, 4, 4, 3, 3)
        matrices = mixed.transpose(0, 1, 3, 2, 4).reshape(-1, 12, 12)
        return (matrices @ basis.swapaxes(2, 3).reshape(len(basis), 12, -1)).reshape(basis.shape).swapaxes(2, 3)

    def _gathered(self, duals: Array) -> Array:
        own = self._slopes.swapaxes(1, 2) @ duals.swapaxes(2, 3).reshape(-1, 12, 3)
        splines = self._space.splines.ravel()
        return np.column_stack([np.bincount(splines, each, self._space.count) for each in own.reshape(-1, 3).T])


def _orthonormal(space: Cells) -> Array:
    """(cells, 4 functions, 4): their coefficients of 1, x, y and z."""
    i, j, k = (LINEAR[:, None] + LINEAR).T
    volumes = space.moments[:, :1, :1, 0].clip(1e-12 * space.cell**3)
    gram = space.moments[:, i, j, k] / volumes
    middles = gram[:, 1:, :1]
    values, vectors = np.linalg.eigh(gram[:, 1:, 1:] - middles * middles.swapaxes(1, 2))
    basis = np.zeros_like(gram)
    basis[:, 0, 0], basis[:, 1:, 1:] = 1, (vectors / np.sqrt(values.clip(_THINNEST))[:, None]).swapaxes(1, 2)
    basis[:, 1:, :1] = -basis[:, 1:, 1:] @ middles
    return basis / np.sqrt(volumes)
