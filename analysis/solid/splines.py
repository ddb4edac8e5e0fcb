"""The 27 quadratic B-splines on a cell, which spans -½ to ½, and integrals of their products from its moments."""

from functools import cache

import numpy as np

from ...model.arrays import Array

OFFSETS = np.indices((3, 3, 3)).reshape(3, -1).T
LINEAR = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)])  # the powers of 1, x, y and z
POWERS = 6  # of each coordinate, in a cell's moments; products of two splines need only five
# The coefficients of 1, ξ and ξ² in each spline, and in its slope.
_VALUE = np.array([[1 / 8, -1 / 2, 1 / 2], [3 / 4, 0, -1], [1 / 8, 1 / 2, 1 / 2]])
_SLOPE = np.array([[-1 / 2, 1, 0], [0, -2, 0], [1 / 2, 1, 0]])
_EXPONENTS = np.arange(5)
_LINE = (_EXPONENTS % 2 == 0) / (_EXPONENTS + 1) / 2.0**_EXPONENTS
WHOLE = np.einsum("i,j,k->ijk", _LINE, _LINE, _LINE).ravel()  # the moments of a full cell


def powers(x: Array, count: int) -> Array:
    """(count, ...)"""
    found = np.ones((count, *x.shape))
    for power in range(1, count):
        np.multiply(found[power - 1], x, out=found[power])
    return found


def monomials(points: Array) -> Array:
    """(27, ...): the products of the powers 0 to 2 of points (3, ...)."""
    x, y, z = (powers(each, 3) for each in points)
    return ((x[:, None] * y)[:, :, None] * z).reshape(27, *points.shape[1:])


def _factors(axis: int | None) -> list[Array]:
    return [_SLOPE if axis == each else _VALUE for each in range(3)]


@cache
def polynomials(axis: int | None = None) -> Array:
    """(27 monomials, 27 splines): the splines, or their slopes along an axis."""
    x, y, z = _factors(axis)
    return np.kron(np.kron(x, y), z).T


@cache
def products(one: int | None, other: int | None) -> Array:
    """(125 moments, 27, 27): the integrals of a spline times another, each derived along its axis if it has one."""
    lines = [
        np.array([[np.convolve(a, b) for b in right] for a in left])
        for left, right in zip(_factors(one), _factors(other), strict=True)
    ]
    return np.einsum("adi,bej,cfk->ijkabcdef", *lines).reshape(125, 27, 27)


@cache
def elasticity(poisson: float) -> Array:
    """(125 moments, 81²): the stiffness for a modulus of 1. Each spline has its three movements side by side."""
    lame, shear = lame_constants(poisson)
    slopes = np.array([[products(i, j) for j in range(3)] for i in range(3)])
    table = lame * slopes + shear * slopes.swapaxes(0, 1)
    table[range(3), range(3)] += shear * np.trace(slopes)
    return table.transpose(2, 3, 0, 4, 1).reshape(125, -1)


def lame_constants(poisson: float) -> tuple[float, float]:
    return poisson / (1 + poisson) / (1 - 2 * poisson), 1 / (2 + 2 * poisson)


def stresses(gradients: Array, poisson: float) -> Array:
    """(3, 3, ...), from the gradients of movements in the same shape, for a modulus of 1."""
    lame, shear = lame_constants(poisson)
    found = shear * (gradients + gradients.swapaxes(0, 1))
    swelling = lame * np.trace(gradients)
    for axis in range(3):
        found[axis, axis] += swelling
    return found


def von_mises(s: Array) -> Array:
    normal = (s[0, 0] - s[1, 1]) ** 2 + (s[1, 1] - s[2, 2]) ** 2 + (s[2, 2] - s[0, 0]) ** 2
    return np.sqrt(normal / 2 + 3 * (s[0, 1] ** 2 + s[1, 2] ** 2 + s[0, 2] ** 2))
