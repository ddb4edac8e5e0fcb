"""Pegs that only prop up a print, and the islands of its first layer."""

import numpy as np
import pytest
from helpers import cantilever
from lattices import polyline, printed, read_back
from manifold3d import Manifold

from strutwork.model.candidates.ground import ABSENT, build_ground
from strutwork.model.files.problem_file import problem_from_dict
from strutwork.model.options import SolveOptions
from strutwork.model.printing.check import check_printing
from strutwork.model.printing.settings import Printing
from strutwork.solid.islands import island_warnings
from strutwork.solid.union import mesh_of
from strutwork.solver.printing import rules_for, tidy_rules_for
from strutwork.solver.printing.candidates import printable
from strutwork.solver.results import unchecked_result
from strutwork.solver.solve import solve


def shelf(**changes):
    """A required level beam of 10 mm, one layer above the plate. The cheapest thing beneath its tip is a peg."""
    data = cantilever(
        grid={"nodes": [3, 1, 2], "spacing": 10},
        beam_types=[{"diameter": 4, "material": "PETG"}],
        supports=[{"region": {"box": [[0, 0, 0], [0, 0, 10]]}, "fix": "xyz"}],
        required=[{"region": {"box": [[10, 0, 10], [20, 0, 10]]}}],
        load_cases=[{"loads": [{"region": {"at": [20, 1, 11]}, "force": [0, 0, -1]}]}],
        printing={"process": "self_supporting", "up": "+z", "max_bridge": 10},
    )
    return problem_from_dict(data | changes)


def design_of(ground, *pairs):
    design = np.full(len(ground.beams), ABSENT)
    ends = [{tuple(end) for end in beam} for beam in ground.nodes[ground.beams][:, :, ::2].tolist()]
    design[[ends.index(set(pair)) for pair in pairs]] = 0
    return design


PROPPED = ((0, 0), (10, 10)), ((10, 10), (20, 10)), ((20, 10), (20, 0))


def test_a_peg_is_named_and_a_held_or_loaded_end_is_not():
    ground = printable(build_ground(shelf()))
    (warning,) = check_printing(unchecked_result(ground, "highs", design_of(ground, *PROPPED))).warnings
    assert "1 peg carries no load" in warning and "(20, 0, 0)" in warning
    ground = printable(build_ground(shelf(required=[])))
    stubbed = design_of(ground, ((0, 0), (10, 0)), ((10, 0), (20, 10)), ((10, 0), (10, 10)))
    (warning,) = check_printing(unchecked_result(ground, "highs", stubbed)).warnings
    assert "1 stub" in warning and "(10, 0, 10)" in warning


def test_a_peg_is_tied_in_where_it_can_be():
    ground = printable(build_ground(shelf()))
    design, rules = design_of(ground, *PROPPED), tidy_rules_for(ground)
    assert rules_for(ground).obeyed(design) and not rules.obeyed(design)
    check = check_printing(unchecked_result(ground, "highs", rules.complete(design)))
    assert not check.faults and not check.warnings
    walled = printable(build_ground(shelf(keep_out=[{"sphere": {"center": [15, 0, 2.5], "radius": 1}}])))
    assert tidy_rules_for(walled).obeyed(design_of(walled, *PROPPED))


def test_a_verified_design_bridges_a_level_beam_and_has_no_peg():
    result = solve(shelf(method="verified"), SolveOptions(120, rounds=3, workers=1))
    assert result.analysis.passed and not check_printing(result).faults and not check_printing(result).warnings
    assert [[10, 0, 10], [20, 0, 10]] in [sorted(beam) for beam in result.nodes[result.beams].tolist()]


@pytest.mark.parametrize(("diameter", "warned"), [(4, True), (6, False)])
def test_export_warns_of_a_small_foot(diameter, warned):
    report = read_back(printed(polyline([(3, 0, 7), (3, 20, 7)], diameter), up="+y"))[1]
    found = [warning for warning in report.warnings if "island" in warning]
    assert len(found) == warned and all("mm² at (3, -2.2, 7)" in warning for warning in found)


def test_islands_are_those_of_the_first_layer_of_any_solid():
    legs = [Manifold.cube((side, side, 5)).translate((10 * at, 0, 0)) for at, side in enumerate((3, 4, 6))]
    table = mesh_of(sum(legs, Manifold.cube((30, 8, 2)).translate((0, 0, 4))))
    (warning,) = island_warnings(table, Printing("self_supporting"), "+z")
    assert "2 small islands, down to 9 mm² at (1.5, 1.5, 0)" in warning
    assert not island_warnings(table, Printing("self_supporting"), "-z")
    assert not island_warnings(table, Printing("powder"), "+z")
