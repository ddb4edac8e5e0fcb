"""The solid's path under large movements, against closed forms and the frame."""

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from part_problems import problem
from solid_fe_shapes import E, box, clamped

from strutwork.analysis.solid.path import Path
from strutwork.analysis.verdict import verdict
from strutwork.model.files.problem_file import problem_from_dict
from strutwork.model.result import Result

SPAN = np.array([[-102, 1.5, 4], [0, 6.5, 4], [102, 1.5, 4]])
ARMS = np.array([[0, 1], [1, 2]])


def test_a_cantilever_bends_as_the_elastica_does():
    """Mattiasson (1981): at P·L²/EI = 1 the tip drops 0.3017 L, and draws in by 0.0564 L."""
    force = E * 4 * 4**3 / 12 / 60**2
    model = clamped(box((0, -2, -2), (60, 2, 2)), (0, 0, 0), (60, 0, 0), 2, force=(0, 0, -force))
    state = Path(model._statics, model.failure._strain, 0, np.zeros((model._space.count, 3, 0))).follow(1, 1)
    tip = model._space.values(model._space.locate([60, 0, 0])) @ state.field
    assert state.factor == 1 and tip[0] / 60 == pytest.approx([-0.0564, 0, -0.3017], abs=0.004)


def arch(force, nodes=SPAN, beams=ARMS, diameter=10.0, kept=(), **mounts):
    """A flat V between clamps. Each way of writing it here gives the same solid."""
    lower = [(-106, 0), (-100, 0), (0, 5), (100, 0), (106, 0)]
    solid = Manifold.extrude(CrossSection([lower + [(x, y + 3) for x, y in lower[::-1]]]), 8)
    for name, low, high in (("Left", -107, -100), ("Right", 100, 107), ("Apex", -2, 2)):
        mounts[name] = {"region": {"box": [[low, -1, -1], [high, 20, 9]]}}
    posed = problem_from_dict(problem(solid, mounts, ["Left", "Right"], ["Apex"], [0, -force, 0]))
    sizes, materials = np.full(len(beams), diameter), ("PA 2200",) * len(beams)
    return verdict(Result(nodes, beams, sizes, materials, problem=posed, kept=np.reshape(kept, (-1, 4))))


COPIES = np.vstack([SPAN + np.array([0, 0, z]) for z in (0, 0.5, -0.5)]), np.vstack([ARMS, ARMS + 3, ARMS + 6])


@pytest.mark.parametrize(
    "written",
    [
        {"diameter": 3.0, "kept": [0.0, 0, 0, 250]},
        {"Side": {"face": [50, 4, 0]}},
        {"nodes": COPIES[0], "beams": COPIES[1]},
    ],
    ids=["ball", "face", "copies"],
)
def test_a_snap_is_found_where_the_frame_is_too_stiff_to_see_it(written):
    """The frame of the two plain beams snaps at 0.877."""
    found = arch(3.6, **written)
    assert found.checks["solid"] == "passed" and found.checks["nonlinear"] == "failed" and not found.passed
    assert found.nonlinear.event == "collapse" and 0.8 < found.nonlinear.load_factor < 0.92


def test_an_arch_well_short_of_its_snap_passes():
    assert arch(1.1).passed
