"""Supports, loads and limits in the solid check."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from solid_fe_shapes import PLASTIC, Bench, E, box, clamped, mesh_of, rod, stress

from strutwork.analysis.solid.pads import pad_contacts
from strutwork.analysis.solid.space import Space
from strutwork.model.errors import InputError, StrutworkError
from strutwork.model.materials import GRAVITY
from strutwork.model.mounts import Pad
from strutwork.model.printing.settings import Printing
from strutwork.model.problem import Load, LoadCase, Problem, Support

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)
BAR = box([0, -3, -2], [60, 3, 2])
INERTIA = 6 * 4**3 / 12


def bar(cell=4, keys=None, **load):
    return clamped(BAR, ORIGIN, 60 * X, cell, keys, **load)


def failures(model):
    solid, sentences = model.check()
    assert solid.passed == (not sentences)
    return " ".join(sentences)


def test_reactions_balance_a_force_at_a_point_with_a_moment():
    force, point, moment = np.array([3.0, -2, 5]), np.array([70.0, 10, -4]), np.array([40.0, 0, -30])
    (reaction,) = bar(force=tuple(force), point=tuple(point), moment=tuple(moment)).reactions()
    assert reaction.force == approx(-force) and reaction.point == approx(ORIGIN, abs=1e-9)
    assert reaction.moment == approx(-moment - np.cross(point, force))


def test_each_limit_fails_in_its_own_words():
    assert not failures(bar(force=(0, 0, 5)))
    assert "% of the solid is over the allowed stress" in (text := failures(bar(force=(540 * 1.15, 0, 0))))
    assert "stress peaks at" in (text := failures(bar(force=(0, 0, 11)))) and 'in load case "Use"' in text
    assert "where 2 mm is allowed, at (60," in failures(bar(keys={"max_displacement": 2}, force=(0, 0, 2)))
    assert "buckling factor is 1.4" in (text := failures(bar(force=(-30, 0, 0)))) and "way at (60," in text
    assert bar(keys={"safety_factor": 1.2}, force=(0, 0, 1)).peak_limit == 1.2


def test_the_share_over_the_allowed_stress():
    # In pure bending at 1.25 times the allowed stress, the outer fifth of the depth is over it.
    model = bar(moment=(0, 1.25 * 25 * INERTIA / 2, 0))
    assert model.share_over_allowed == approx(0.2, abs=0.01)
    assert model.usage["volume"] == approx(1.25 * 0.99, rel=0.02)


def test_only_tension_across_the_layers_counts_against_their_strength():
    def usage(up, force):
        keys = {"material": replace(PLASTIC, strength_z=10), "printing": Printing(up=up)}
        return bar(keys=keys, force=(force, 0, 0)).utilization(np.array([30 * X]))[0]

    assert [usage("+x", 24), usage("+x", -24), usage("+z", 24)] == approx([1 / 5, 1 / 25, 1 / 25], rel=0.01)


def test_lasting_loads():
    bench = Bench(BAR)
    held, load = [Support(bench.face(ORIGIN, X), "xyz")], Load(bench.face(60 * X, X), (-5, 0, 1))
    cases = LoadCase("Brief", (load,)), LoadCase("Long", (load,), lasting=True)
    model = bench.model(held, *cases, cell=4, material=replace(PLASTIC, creep_strength=0.25, creep_modulus=0.5))
    brief, long = model.check()[0].cases
    assert long.max_displacement == approx(2 * brief.max_displacement) and long.peak_stress == approx(brief.peak_stress)
    assert long.buckling_factor == approx(brief.buckling_factor / 2, rel=0.01)
    assert model.usage["peak"] == approx(brief.peak_stress / (1.5 * 25 / 4))
    with pytest.raises(InputError, match="creep_strength"):
        bench.model(held, *cases, cell=4)


def test_swing():
    model = bar(force=(10, 0, 0), swing=30)
    assert len(model.cases) == 5 and len(model.check()[0].cases) == 1
    assert model.max_displacement == approx(5 * 60**3 / 3 / E / INERTIA, rel=0.02)


def test_weight_and_inertia():
    bench = Bench(BAR)
    case = LoadCase("Lift", (), acceleration=(0, 0, 2 * GRAVITY))
    model = bench.model([Support(bench.face(ORIGIN, X), "xyz")], case, cell=4, self_weight=True)
    weight = 3 * 60 * 24 * 9.80665e-6
    assert model.reactions()[0].force == approx([0, 0, weight], abs=1e-9)
    assert model.max_displacement == approx(weight * 60**3 / 8 / E / INERTIA, rel=0.02)


def test_two_lugs_take_a_moment_as_a_couple_and_pins_press_on_one_side():
    bench = Bench(box([0, -8, 0], [60, 8, 4]) - rod([15, 0, -1], [15, 0, 5], 6) - rod([45, 0, -1], [45, 0, 5], 6))
    pads = [bench.hole(15 * X, Z, 3), bench.hole(45 * X, Z, 3)]
    problem = Problem(None, (), (), (LoadCase("Twist", (Load(bench.region(*pads), moment=(0, 0, 300)),)),))
    left, right = pad_contacts(Space(bench.mesh, 3), problem, lambda region: pads).pushes
    assert right.forces.sum(axis=0) == approx([0, 10, 0], abs=0.5)
    assert left.forces.sum(axis=0) == approx(-right.forces.sum(axis=0), abs=1e-9)
    assert sum(np.cross(each.spots.points, each.forces).sum(axis=0) for each in (left, right)) == approx([0, 0, 300])
    outward = (right.spots.points - 45 * X)[:, :2] / 3
    pressure = (right.forces[:, :2] * outward).sum(axis=1) / right.spots.weights
    assert pressure == approx(2 * 9.6 / (np.pi * 3 * 4) * outward[:, 1].clip(0), abs=0.05)


def test_an_axial_force_bears_on_the_seat_that_it_pushes():
    bench = Bench(rod(ORIGIN, 4 * Z, 10) - rod(-Z, 5 * Z, 6))
    radii = np.linalg.norm(bench.corners[:, :, :2], axis=2)
    own = radii.min(axis=1) < 4
    pad = Pad("Bolt", bench.corners[own], axis=Z, bore=radii[own].max(axis=1) < 4)
    problem = Problem(None, (), (), (LoadCase("Press", (Load(bench.region(pad), (0, 0, -10)),)),))
    (push,) = pad_contacts(Space(bench.mesh, 3), problem, lambda region: [pad]).pushes
    assert push.forces[push.spots.points[:, 2] > 3.999, 2].sum() == approx(-10, rel=0.01)


def test_a_filled_pad():
    bench, meshes = Bench(BAR), [mesh_of(box([x, -3, -2], [x + 6, 3, 2])) for x in (0, 54)]
    held, tip = (bench.region(Pad("Block", each.vertices[each.triangles], filled=True)) for each in meshes)
    model = bench.model([Support(held, "xyz")], Load(tip, (0, 0, 1)), cell=2)
    assert model.reactions()[0].moment == approx([0, 54, 0], abs=1e-6)
    assert model.max_displacement == approx(51**2 * (3 * 54 - 51) / 6 / E / INERTIA, rel=0.06)


def test_a_pad_without_material_is_refused():
    bench, wider = Bench(BAR), Bench(box([0, -6, -2], [60, 3, 2]))
    tip = bench.region(*wider.pads[wider.face(60 * X, X).names])
    with pytest.raises(StrutworkError, match=r'no material at .* of "Face"'):
        bench.model([Support(bench.face(ORIGIN, X), "xyz")], Load(tip, (0, 0, 1)), cell=3)


def test_a_loose_piece_fails():
    model = clamped(BAR + box([20, 3.05, -2], [30, 6, 2]), ORIGIN, 60 * X, 4, force=(0, 0, 1))
    assert "Nothing holds the piece of the solid at (25, 4.5, 0)" in failures(model)
    assert model.buckling() == model.second_order() == 0


def test_a_free_motion_fails_only_if_a_load_drives_it():
    bench = Bench(BAR)
    held, tip = [Support(bench.face(ORIGIN, X), "xz")], bench.face(60 * X, X)
    assert not failures(bench.model(held, Load(tip, (0, 0, 1)), cell=4))
    assert "free to slide along Y" in failures(bench.model(held, Load(tip, (0, 0.1, 1)), cell=4))


@pytest.mark.parametrize("rests", ["+z", (0, 0, 2), True])
def test_a_rest_bears_one_way_and_lifts_the_other(rests):
    bench = Bench(BAR + box([56, -3, -3], [60, 3, -1]))
    held = [Support(bench.face(ORIGIN, X), "xyz"), Support(bench.face(-3 * Z, Z), rests=rests)]
    tip = bench.face(60 * X, X)
    model = bench.model(held, Load(tip, (0, 0, -1)), Load(tip, (0, 0, 1)), cell=3)
    (down, up), forces = model.check()[0].cases, [each.force[2] for each in model.reactions()]
    assert forces == approx([0, 1, -1, 0], abs=0.03) and forces[3] == 0
    assert up.max_displacement == approx(60**3 / 3 / E / INERTIA, rel=0.02)
    assert down.max_displacement < 0.01 * up.max_displacement


def test_a_block_on_a_table_lifts_at_its_heel_and_then_tips():
    bench = Bench(box([-15, -5, 0], [15, 5, 60]))
    table, top = [Support(bench.face(ORIGIN, Z), rests=True)], bench.face(60 * Z, Z)

    def pressed(x):
        return bench.model(table, Load(top, (0, 0, -300), point=(x, 0, 60)), cell=3)

    model = pressed(10)
    assert not model.mechanisms and model.reactions()[0].moment == approx([0, -3000, 0], abs=0.5)
    # The pressure is a triangle over the 15 mm at the toe.
    assert stress(model, [[-10, 0, 0]]) < 0.25 and stress(model, [[11, 0, 0]]) == approx(4 * 11 / 15, rel=0.25)
    assert "lifts off its rests and is free to turn" in failures(pressed(16))
    assert "lifts off" in failures(bench.model(table, Load(top, (0, 0, 1)), cell=5))


def test_a_rest_that_only_touches_is_no_brace():
    bench = Bench(BAR)
    held, load = [Support(bench.face(ORIGIN, X), "xyz")], Load(bench.face(60 * X, X), (-10, 0, 0))
    beside = bench.model([*held, Support(bench.face(-2 * Z, Z), rests=True)], load, cell=4)
    assert beside.buckling() == approx(np.pi**2 * E * INERTIA / 120**2 / 10, rel=0.03)


def test_densities_tell_what_more_material_gains():
    model, thicker = bar(2, force=(-5, 0, 1)), box([0, -3, -2.02], [60, 3, 2.02])
    surface = model.surface
    faces = np.abs(surface.normals[:, 2]) > 0.9
    assert surface.areas.sum() == approx(BAR.surface_area())
    gained = model.max_displacement - clamped(thicker, ORIGIN, 60 * X, 2, force=(-5, 0, 1)).max_displacement
    assert 0.02 * model.softness(surface.points[faces]) @ surface.areas[faces] == approx(gained, rel=0.08)
    points = np.random.default_rng(0).uniform([0, -3, -2], [60, 3, 2], (20_000, 3))
    for density in (model.energy, model.mode_energy):
        assert density(points).mean() * BAR.volume() == approx(1, rel=0.05)
    assert model.skin().utilization.max() == approx(model.peak_stress / 25, rel=0.15)
