"""Blender keeps numbers in single precision. These functions give back the values that were put in."""

import json
from typing import Any

import numpy as np

from ..model.arrays import Array

# Of the largest coordinate: the error of a rotation and a few products in single precision, and that of one rounding.
_UNTOUCHED, _ROUNDING = 1e-6, 2e-7
# Below this, the square of a length is lost in single precision.
_UNDERFLOW = 1e-12


def put(group: Any, **values: Any) -> None:
    """Set properties of `group`, and remember each value beside what Blender made of it."""
    memory = json.loads(group.exact or "{}")
    for name, value in values.items():
        setattr(group, name, printable(value) if isinstance(value, str) else value)
        memory[name] = [_held(group, name), value]
    group.exact = json.dumps(memory)


def get(group: Any, name: str) -> Any:
    """The value that was put, unless the user has changed it since; then the number as they typed it."""
    now = _held(group, name)
    then, value = json.loads(group.exact or "{}").get(name, (None, None))
    if not isinstance(now, list):
        return value if now == then else typed(now)
    if then is None:
        return [typed(each) for each in now]
    return [original if a == b else typed(a) for a, b, original in zip(now, then, value, strict=True)]


def printable(text: str) -> str:
    """Text without the characters that Blender refuses."""
    return text.replace("\0", " ").encode("utf-8", "replace").decode()


def restore(measured: Array, remembered: Array | None) -> Array:
    """Lengths measured on an object: as remembered where they have not moved, else in their fewest digits."""
    size = float(np.abs(measured).max(initial=0))
    result = measured.copy()
    for decimals in range(12, -1, -1):
        rounded = np.round(measured, decimals) + 0.0
        result = np.where(np.abs(rounded - measured) <= _ROUNDING * size, rounded, result)
    if remembered is None or remembered.shape != measured.shape:
        return result
    return np.where(np.abs(remembered - measured) <= _UNTOUCHED * size + _UNDERFLOW, remembered, result)


def _held(group: Any, name: str) -> Any:
    value = getattr(group, name)
    return value if isinstance(value, float | str) else list(value)


def typed(value: Any) -> Any:
    """A number of single precision in its fewest digits."""
    return float(str(np.float32(value))) if isinstance(value, float) else value
