"""The frame check of whole designs."""

import dataclasses
import itertools
import json

import numpy as np
import pytest
from checks import check
from helpers import cantilever
from scipy import linalg

from strutwork.analysis.frame.crossings import join
from strutwork.analysis.frame.warnings import analysis_warnings
from strutwork.model.errors import InputError
from strutwork.model.files.analysis_file import analysis_to_dict
from strutwork.model.files.problem_file import problem_from_dict
from strutwork.model.result import NO_BUCKLING, Result

FEET = [(0, 0, 0), (40, 0, 0), (0, 40, 0), (40, 40, 0)]
TOP = (20, 20, 20)


def design(lines, supports, loads, diameter=3.0, material="PA 2200", **changes):
    """Beams between points of a 3 × 3 × 3 grid. `supports` maps points to letters, and `loads` to forces."""
    data = cantilever(
        grid={"nodes": [3, 3, 3], "spacing": 20},
        supports=[{"region": {"at": list(point)}, "fix": fix} for point, fix in supports.items()],
        load_cases=[{"name": "A", "loads": [{"region": {"at": list(p)}, "force": list(f)} for p, f in loads.items()]}],
    )
    nodes, beams = np.unique(np.reshape(lines, (-1, 3)).astype(float), axis=0, return_inverse=True)
    problem = problem_from_dict(data | changes)
    return Result(nodes, beams.reshape(-1, 2), np.full(len(lines), diameter), (material,) * len(lines), problem=problem)


def pyramid(feet=FEET, fix="xyz", force=(0, 0, -50), **changes):
    ring = [(FEET[0], FEET[1]), (FEET[1], FEET[3]), (FEET[3], FEET[2]), (FEET[2], FEET[0])] if fix == "z" else []
    return design([(foot, TOP) for foot in feet] + ring, dict.fromkeys(FEET, fix), {TOP: force}, **changes)


def column(force, **changes):
    supports = {(0, 0, 0): "xyz", (0, 0, 40): "xy"}
    return design([((0, 0, 0), (0, 0, 40))], supports, {(0, 0, 40): (0, 0, force)}, **changes)


def test_a_pinned_column_gives_eulers_load_and_a_mode():
    analysis = check(column(-1, diameter=1.0))
    assert analysis.buckling_factor == pytest.approx(np.pi**2 * 1650 * np.pi / 64 / 40**2, rel=2e-3)
    assert not analysis.passed
    assert "(0, 0, 20)" in analysis.failures[0]
    assert np.linalg.norm(analysis.buckling_mode, axis=1) == pytest.approx([0, 0, 1], abs=1e-9)


def test_a_tie_is_judged_by_its_strength_across_layers():
    analysis = check(column(50, material="PLA"))
    assert analysis.passed
    assert analysis.buckling_factor == NO_BUCKLING
    assert analysis.forces == pytest.approx(np.array([[50]]))
    assert analysis.stress_utilization == pytest.approx(50 / (np.pi * 2.25) / (17 / 2))
    lying = check(column(50, material="PLA", printing={"up": "+x"}))
    assert lying.stress_utilization == pytest.approx(50 / (np.pi * 2.25) / (51 / 2))


def test_the_displacement_limit_holds_between_nodes_under_self_weight():
    supports = {(0, 0, 0): "xyz", (40, 0, 0): "yz"}
    result = design(
        [tuple(supports)], supports, {(40, 0, 0): (1e-6, 0, 0)}, 0.5, self_weight=True, max_displacement=0.01
    )
    weight = np.pi / 4 * 0.5**2 * 0.93e-3 * 9.80665e-3
    analysis = check(result)
    assert analysis.max_displacement == pytest.approx(5 * weight * 40**4 / (384 * 1650 * np.pi / 64 * 0.5**4), rel=1e-3)
    assert analysis.displacements[0, 2, 2] == pytest.approx(-analysis.max_displacement)
    assert "0.01 mm is allowed, at (20, 0, 0)" in analysis.failures[0]


def test_the_worst_load_case_counts():
    result = pyramid()
    heavy = pyramid(force=(900, 0, 0)).problem.load_cases[0]
    cases = (*result.problem.load_cases, dataclasses.replace(heavy, name="Side"))
    both = check(dataclasses.replace(result, problem=dataclasses.replace(result.problem, load_cases=cases)))
    assert check(result).passed
    assert both.buckling_factor == pytest.approx(check(pyramid(force=(900, 0, 0))).buckling_factor)
    assert ["Side" in each for each in both.failures] == [True, True]


def test_a_table_on_rollers_passes_and_does_not_drift():
    analysis = check(pyramid(fix="z"))
    assert analysis.passed
    assert analysis.displacements[0, :5, :2].sum(axis=0) == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize(("foot", "head", "passes"), [(0, 40, False), (40, 0, True)])
def test_a_mast_on_one_pin_topples_and_a_pendulum_hangs(foot, head, passes):
    analysis = check(design([((0, 0, 0), (0, 0, 40))], {(0, 0, foot): "xyz"}, {(0, 0, head): (0, 0, -1)}))
    assert analysis.passed == passes
    assert passes or ("topples" in analysis.failures[0] and "(0, 0, 40)" in analysis.failures[0])


def test_a_design_must_use_the_supports_that_could_stop_it():
    analysis = check(pyramid(feet=[FEET[0], FEET[3]], force=(0, 0, 50)))
    assert (analysis.passed, analysis.buckling_factor) == (False, 0)
    assert "mechanism" in analysis.failures[0]
    assert "node at (20, 20, 20) along" in analysis.failures[0]
    json.dumps(analysis_to_dict(analysis), allow_nan=False)


def test_self_weight_that_turns_a_free_hinge_fails():
    supports = {(0, 0, 40): "xyz", (40, 0, 40): "xyz"}
    lines = [((0, 0, 40), (20, 0, 20)), ((40, 0, 40), (20, 0, 20)), ((20, 0, 20), (20, 20, 20))]
    assert check(design(lines[:2], supports, {(20, 0, 20): (0, 0, -1)}, self_weight=True)).passed
    assert "out of balance" in check(design(lines, supports, {(20, 0, 20): (0, 0, -1)}, self_weight=True)).failures[0]


def test_a_load_that_no_beam_reaches_fails():
    result = design([(foot, TOP) for foot in FEET], dict.fromkeys(FEET, "xyz"), {(20, 20, 40): (5, 0, 0)})
    analysis = check(result)
    assert not analysis.passed
    assert "(20, 20, 40)" in analysis.failures[0]
    assert "along X" in analysis.failures[0]
    json.dumps(analysis_to_dict(analysis), allow_nan=False)


def test_each_piece_is_judged():
    lines = [(foot, TOP) for foot in FEET] + [((0, 0, 40), (20, 0, 40))]
    analysis = check(design(lines, dict.fromkeys(FEET, "xyz"), {TOP: (0, 0, -50)}))
    assert "2 pieces" in analysis.failures[0]
    assert analysis.stress_utilization == pytest.approx(check(pyramid()).stress_utilization)


def test_beams_are_joined_where_they_cross_or_touch():
    supports, loads = dict.fromkeys([(0, 0, 0), (40, 0, 0), (20, 40, 0)], "xyz"), {(40, 0, 40): (5, 5, -20)}
    cross, middle = [((0, 0, 0), (40, 0, 40)), ((40, 0, 0), (10, 0, 30))], (20, 0, 20)
    stay = [((20, 40, 0), (30, 0, 30))]
    cut = [((0, 0, 0), middle), (middle, (30, 0, 30)), ((30, 0, 30), (40, 0, 40)), ((40, 0, 0), middle)]
    whole = check(design(cross + stay, supports, loads))
    parts = check(design([*cut, (middle, (10, 0, 30)), *stay], supports, loads))
    for figure in ("stress_utilization", "max_displacement", "buckling_factor"):
        assert getattr(whole, figure) == pytest.approx(getattr(parts, figure), rel=0.02) != 0


@pytest.mark.parametrize("seed", range(4))
def test_crossings_agree_with_exact_arithmetic(seed):
    rng = np.random.default_rng(seed)
    nodes = np.indices((5, 4, 3)).reshape(3, -1).T
    beams = np.array([rng.choice(len(nodes), 2, replace=False) for _ in range(70)])
    expected = {tuple(np.round(point, 6) + 0.0) for point in nodes[np.unique(beams)]}
    for (a, b), (c, d) in itertools.combinations(nodes[beams], 2):
        normal = np.cross(b - a, d - c)
        s, t = (np.cross(c - a, span) @ normal for span in (d - c, b - a))
        if (c - a) @ normal == 0 and 0 < s < normal @ normal and 0 < t < normal @ normal:
            expected.add(tuple(np.round(a + (b - a) * s / (normal @ normal), 6) + 0.0))
    joined = join(nodes * 1.0, beams, np.zeros((0, 3)), 1e-4)
    assert {tuple(np.round(point, 6) + 0.0) for point in joined.nodes} == expected
    for beam, (a, b) in enumerate(nodes[beams]):
        detour = sum(np.linalg.norm(joined.nodes - end, axis=1) for end in (a, b)) - np.linalg.norm(b - a)
        assert set(joined.elements[joined.beam == beam].ravel()) == set(np.flatnonzero(detour < 1e-9))


def textbook_buckling(result, supports, loads, parts):
    """Przemieniecki's Timoshenko matrices, `parts` elements to a beam, on rollers that hold Z."""
    points, elements = list(result.nodes), []
    for a, b in result.beams:
        chain = [a, *range(len(points), len(points) + parts - 1), b]
        points += [points[a] + (points[b] - points[a]) * i / parts for i in range(1, parts)]
        elements += itertools.pairwise(chain)
    points, d, e, g = np.array(points), result.diameters[0], 1650, 1650 / 2.8
    area, inertia, size = np.pi / 4 * d**2, np.pi / 64 * d**4, 6 * len(points)
    stiffness, softening, records = np.zeros((size, size)), np.zeros((size, size)), []
    for a, b in elements:
        n = np.linalg.norm(points[b] - points[a])
        x, p = (points[b] - points[a]) / n, 12 * e * inertia / (0.9 * g * area * n**2)
        y = linalg.null_space([x])[:, 0]
        turn, k, kg = np.kron(np.eye(4), [x, y, np.cross(x, y)]), np.zeros((12, 12)), np.zeros((12, 12))
        k[np.ix_([0, 6], [0, 6])], k[np.ix_([3, 9], [3, 9])] = (
            np.multiply.outer([e * area, 2 * g * inertia], [[1, -1], [-1, 1]]) / n
        )
        for index, m in (([1, 5, 7, 11], n), ([2, 4, 8, 10], -n)):
            for matrix, scale, (u, v, w, z) in (
                (k, e * inertia / n**3 / (1 + p), (12, 6 * m, (4 + p) * n * n, (2 - p) * n * n)),
                (
                    kg,
                    1 / n / (1 + p) ** 2,
                    (
                        1.2 + 2 * p + p * p,
                        m / 10,
                        n * n * (2 / 15 + p / 6 + p * p / 12),
                        -n * n * (1 / 30 + p / 6 + p * p / 12),
                    ),
                ),
            ):
                matrix[np.ix_(index, index)] = scale * np.array(
                    [[u, v, -u, v], [v, w, -v, z], [-u, -v, u, -v], [v, z, -v, w]]
                )
        index = np.r_[6 * a : 6 * a + 6, 6 * b : 6 * b + 6]
        stiffness[np.ix_(index, index)] += turn.T @ k @ turn
        records.append((index, (k @ turn)[6], turn.T @ kg @ turn))
    node = {tuple(point): i for i, point in enumerate(result.nodes)}
    rules, forces = np.zeros((3, len(points), 6)), np.zeros((len(points), 6))
    rules[0, : len(node), 0] = rules[1, : len(node), 1] = 1
    rules[2, : len(node), :3] = np.cross([0, 0, 1], result.nodes)
    space = linalg.null_space(np.vstack([rules.reshape(3, -1), np.eye(size)[[6 * node[p] + 2 for p in supports]]]))
    forces[[node[p] for p in loads], :3] = list(loads.values())
    moves = space @ np.linalg.solve(space.T @ stiffness @ space, space.T @ forces.ravel())
    for index, pull, kg in records:
        softening[np.ix_(index, index)] -= pull @ moves[index] * kg
    return 1 / linalg.eigvalsh(space.T @ softening @ space, space.T @ stiffness @ space)[-1]


def test_buckling_on_rollers_agrees_with_textbook_elements():
    tops = [(0, 0, 20), (40, 0, 40), (20, 40, 20), (40, 40, 20)]
    lines = [*zip(FEET, tops, strict=True), *((tops[i], tops[j]) for i, j in ((0, 1), (1, 3), (3, 2), (2, 0)))]
    supports, loads = dict.fromkeys(FEET, "z"), {tops[1]: (0, 0, -9), tops[2]: (0, 0, -20)}
    result = design(lines, supports, loads)
    ours = check(result).buckling_factor
    assert ours == pytest.approx(textbook_buckling(result, supports, loads, 8), rel=1e-3)
    assert ours <= textbook_buckling(result, supports, loads, 2)


def test_figures_do_not_depend_on_the_scale_of_the_load():
    small, large = (check(pyramid(force=(0, 0, -force), material="316L")) for force in (0.1, 1e5))
    assert small.buckling_factor == pytest.approx(1e6 * large.buckling_factor)
    assert large.stress_utilization == pytest.approx(1e6 * small.stress_utilization)


def test_a_bare_lattice_is_refused():
    with pytest.raises(InputError, match="no supports or loads"):
        check(dataclasses.replace(pyramid(), problem=None))


@pytest.mark.parametrize(("force", "warned"), [(0.05, False), (0.5, True)])
def test_a_movement_too_large_for_linear_theory_is_warned_of(force, warned):
    soft = {"Soft": {"youngs_modulus": 1, "poisson": 0.4, "strength": 48, "density": 1}}
    result = column(3 * force, material="Soft", materials=soft)
    analysis = check(result)
    assert analysis.passed
    assert ["21% of its size" in each for each in analysis_warnings(result, analysis)] == [True] * warned
