"""The paper's TTD_p;c in Pyomo: plastic design for several load cases, with self-weight.

With one case and no weight it is TTD_p;a. It chooses the layout of a part. The method `continuous` solves
`program.py`, the same LP as arrays: Pyomo takes longer to build a round's model than the solver takes to solve it. A
test holds the two together.
"""

from typing import Any, Protocol

import numpy as np
import pyomo.core as pyo
from scipy import sparse

from ...model.arrays import Array


class Members(Protocol):
    """In each load case c:  balance · forces + weights(c) · sizes + loads[c] = 0."""

    @property
    def cost(self) -> Array: ...
    @property
    def low(self) -> Array: ...
    @property
    def high(self) -> Array: ...
    @property
    def loads(self) -> Array: ...
    def balance(self, which: Array) -> sparse.csc_array: ...
    def weights(self, which: Array, case: int) -> sparse.csc_array: ...


def build_model(members: Members) -> pyo.ConcreteModel:
    everyone = np.arange(len(members.cost))
    m = pyo.ConcreteModel(name="TTD_p;c")
    m.BEAMS = pyo.Set(initialize=everyone.tolist(), doc="E")
    m.CASES = pyo.Set(initialize=range(len(members.loads)), doc="k")
    m.FREEDOMS = pyo.Set(initialize=range(members.loads.shape[1]))
    m.size = pyo.Var(m.BEAMS, bounds=lambda _, beam: (members.low[beam], members.high[beam]), doc="A Q")
    m.force = pyo.Var(m.BEAMS, m.CASES, doc="q")
    m.cost = pyo.Objective(expr=sum(cost * m.size[beam] for beam, cost in enumerate(members.cost.tolist())), doc="(1)")
    cosines = members.balance(everyone).tocsr()
    weights = [members.weights(everyone, case).tocsr() for case in m.CASES]

    @m.Constraint(m.CASES, m.FREEDOMS, doc="(2), (4)")
    def equilibrium(m: pyo.ConcreteModel, case: int, freedom: int) -> Any:
        terms = [cosine * m.force[beam, case] for beam, cosine in _row(cosines, freedom)]
        terms += [share * m.size[beam] for beam, share in _row(weights[case], freedom)]
        return sum(terms, 0 * m.force[0, case]) + float(members.loads[case, freedom]) == 0

    @m.Constraint(m.BEAMS, m.CASES, (1, -1))
    def stress(m: pyo.ConcreteModel, beam: int, case: int, sign: int) -> Any:
        return sign * m.force[beam, case] <= m.size[beam]

    return m


def _row(matrix: sparse.csr_array, row: int) -> list[tuple[int, float]]:
    entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return list(zip(matrix.indices[entries].tolist(), matrix.data[entries].tolist(), strict=True))
