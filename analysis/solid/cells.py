"""The movements that the model can make: splines on the cells of a grid, each piece of material with its own."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...model.arrays import Array
from ...model.geometry.groups import key_pairs, pair_keys
from .groups import labels
from .splines import OFFSETS, POWERS, monomials, polynomials, powers

SIGNS = 2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1
_BLOCK = 16  # points of one cell that are taken together


@dataclass(frozen=True, eq=False)
class Spots:
    """k points, each with its cell, and with the area or volume that it stands for."""

    points: Array
    cells: Array
    weights: Array

    def take(self, index: Array) -> "Spots":
        return Spots(self.points[index], self.cells[index], self.weights[index])

    def among(self, cells: Array) -> "Spots":
        """With these new numbers for the cells."""
        return Spots(self.points, cells[self.cells], self.weights)

    @property
    def middle(self) -> Array:
        return self.weights @ self.points / self.weights.sum()


def joined(parts: list[Spots]) -> Spots:
    return Spots(*map(np.concatenate, zip(*((each.points, each.cells, each.weights) for each in parts), strict=True)))


class Cells:
    """A cell is one piece of material within a cube of the grid, so a cube may hold several.

    A field is an array (splines, 3, k) of k movements.
    """

    def __init__(self, origin: Array, cell: float, cubes: Array, links: Array, bulk: Spots, spreads: Array) -> None:
        """`links` are the lower and the upper of cells that touch. The `bulk` has a spot for each grain of material,
        and `spreads` has the root of its covariance.
        """
        self.origin, self.cell, self.cubes, self.bulk, self.spreads = origin, cell, cubes, bulk, spreads
        self._links = lower, upper = key_pairs(np.unique(pair_keys(*links)))
        self.bodies = labels(len(cubes), lower, upper)  # of each cell
        # Two cells share a spline only if material joins them within its reach.
        axis = (cubes[upper] - cubes[lower]).argmax(axis=1)
        shared = np.array([np.flatnonzero(OFFSETS[:, each]) for each in range(3)])[axis]
        one, other = 27 * lower[:, None] + shared, 27 * upper[:, None] + shared - np.array([9, 3, 1])[axis, None]
        self.splines = labels(27 * len(cubes), one.ravel(), other.ravel()).reshape(-1, 27)
        self.count = int(self.splines.max()) + 1
        # A linear field has its values at these points for coefficients.
        self.nodes = np.empty((self.count, 3))
        self.nodes[self.splines] = origin + (cubes[:, None] + OFFSETS - 0.5) * cell

    def doubled(self) -> tuple["Cells", Array]:
        """The same material in cells of twice the edge, and the one that each of these lies in."""
        cubes, links = self.cubes // 2, np.array(self._links)
        within = (cubes[links[0]] == cubes[links[1]]).all(axis=1)
        cells = labels(len(cubes), *links[:, within])
        cubes, links = cubes[np.unique(cells, return_index=True)[1]], cells[links[:, ~within]]
        return Cells(self.origin, 2 * self.cell, cubes, links, self.bulk.among(cells), self.spreads), cells

    def quadrature(self, index: Array | slice) -> Spots:
        """Eight points for each of these spots of the bulk."""
        points = self.bulk.points[index, None] + SIGNS @ self.spreads[index].swapaxes(1, 2)
        cells, weights = self.bulk.cells[index], self.bulk.weights[index]
        return Spots(points.reshape(-1, 3), np.repeat(cells, 8), np.repeat(weights / 8, 8))

    @cached_property
    def moments(self) -> Array:
        """(cells, 6, 6, 6): the integrals of the powers of each cell's own coordinates, in mm³."""
        batches = (slice(at, at + 100_000) for at in range(0, len(self.bulk.cells), 100_000))
        return sum((self.moments_of(self.quadrature(each)) for each in batches), np.zeros(1))

    def moments_of(self, spots: Spots) -> Array:
        found = np.zeros((len(self.cubes), POWERS**2, POWERS))
        for index, real, cells, local in self._blocks(spots, 2 * _BLOCK, 200):
            x, y, z = (powers(each, POWERS) for each in local)
            planes = (x[:, None] * (y * (spots.weights[index] * real))).reshape(-1, *index.shape)
            blocks = np.ascontiguousarray(planes.swapaxes(0, 1)) @ np.ascontiguousarray(z.transpose(1, 2, 0))
            starts = np.flatnonzero(np.diff(cells, prepend=-1))
            found[cells[starts]] += np.add.reduceat(blocks, starts)
        return found.reshape(-1, POWERS, POWERS, POWERS)

    @cached_property
    def volumes(self) -> Array:
        """(splines,): the integral of each."""
        shares = self.moments[:, :3, :3, :3].reshape(-1, 27) @ polynomials()
        return np.bincount(self.splines.ravel(), shares.ravel()).clip(0)

    def local(self, spots: Spots) -> Array:
        """(3, k)"""
        return ((spots.points - self.origin) / self.cell - self.cubes[spots.cells] - 0.5).T

    def values(self, spots: Spots) -> sparse.csr_matrix:
        """(k, splines)"""
        values, rows = monomials(self.local(spots)).T @ polynomials(), 27 * np.arange(len(spots.cells) + 1)
        return sparse.csr_matrix((values.ravel(), self.splines[spots.cells].ravel(), rows), (len(values), self.count))

    def movements(self, fields: Array, spots: Spots, measure: Callable[[Array], Array]) -> Array:
        """(k, ...): what `measure` makes of the movements, which it gets as (3, some of the k, fields)."""
        return self._measured(fields, spots, polynomials()[None], lambda found: measure(found[0]))

    def gradients(self, fields: Array, spots: Spots, measure: Callable[[Array], Array]) -> Array:
        """The same for their gradients, (3, 3, some of the k, fields)."""
        return self._measured(fields, spots, np.array([polynomials(axis) for axis in range(3)]) / self.cell, measure)

    def _measured(self, fields: Array, spots: Spots, table: Array, measure: Callable[[Array], Array]) -> Array:
        count = fields.shape[2]
        results = np.zeros((len(spots.cells), *measure(np.zeros((len(table), 3, 1, count))).shape[1:]))
        for index, real, cells, local in self._blocks(spots, _BLOCK, max(1200 // (count + 2), 8)):
            own, place = np.unique(cells, return_inverse=True)
            terms = table.reshape(-1, 27) @ fields[self.splines[own]].reshape(len(own), 27, -1)
            terms = terms.reshape(len(own), len(table), 27, -1).swapaxes(1, 2).reshape(len(own), 27, -1)
            found = np.ascontiguousarray(monomials(local).transpose(1, 2, 0)) @ terms[place]
            found = found[real].reshape(-1, len(table), 3, count).transpose(1, 2, 0, 3)
            results[index[real]] = measure(np.ascontiguousarray(found))
        return results

    def _blocks(self, spots: Spots, size: int, batch: int) -> Iterator[tuple[Array, Array, Array, Array]]:
        """Rows of spots of one cell: their indices, which of those are no filler, the cell, and their places in it."""
        order, counts = np.argsort(spots.cells, kind="stable"), np.bincount(spots.cells)
        rows, local = -(-counts // size), self.local(spots)
        cells = np.repeat(np.arange(len(counts)), rows)
        table = np.full((len(cells), size), -1)
        shifts = size * (np.cumsum(rows) - rows) - (np.cumsum(counts) - counts)
        table.ravel()[np.arange(len(order)) + np.repeat(shifts, counts)] = order
        for at in range(0, len(cells), batch):
            index = table[at : at + batch]
            yield index, index >= 0, cells[at : at + batch], local[:, index]
