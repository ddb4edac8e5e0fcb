"""What the parts of a result file share: computed figures, sentences, and tables as rows."""

import sys
from typing import Any

import numpy as np

from .fields import Field

# Computed values, unlike inputs, may be of any finite size.
ANY = sys.float_info.max


def figures(field: Field, keys: tuple[str, ...]) -> list[float]:
    return [field[key].number(ANY) for key in keys]


def optional_number(field: Field, key: str) -> float | None:
    return field[key].number(ANY) if key in field else None


def sentences(field: Field, key: str) -> tuple[str, ...]:
    return tuple(item.text() for item in field.get(key, []).items(limit=None))


def as_rows(**columns: Any) -> list[dict[str, Any]]:
    stated = {key: np.asarray(column).tolist() for key, column in columns.items() if column is not None}
    return [dict(zip(stated, row, strict=True)) for row in zip(*stated.values(), strict=True)]
