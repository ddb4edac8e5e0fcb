"""The solid model against closed forms."""

import numpy as np
import pytest
from manifold3d import Manifold
from pytest import approx
from scipy.spatial.transform import Rotation
from solid_fe_shapes import NU, Bench, E, box, clamped, mesh_of, rod, stress

from strutwork.analysis.solid.space import Space
from strutwork.model.errors import StrutworkError
from strutwork.model.mounts import Pad
from strutwork.model.problem import Load, LoadCase, Support
from strutwork.solid.mesh import Mesh

X, Y, Z = np.eye(3)
ORIGIN = np.zeros(3)
SLANT = np.array([1, 0.6, 0.3]) / np.linalg.norm([1, 0.6, 0.3])
ACROSS = np.cross(SLANT, Z) / np.linalg.norm(np.cross(SLANT, Z))


def inertia(diameter):
    return np.pi * diameter**4 / 64


def test_cells_have_the_exact_volume_center_and_spread():
    solid = (box([0, 0, 0], [9, 5, 0.3]) + box([0, 0, 0], [2, 5, 7])).rotate([20, 35, 50])
    mesh = mesh_of(solid)
    spots = Space(mesh, 2.5).quadrature(slice(None))
    corners = mesh.vertices[mesh.triangles]
    cones, total = np.linalg.det(corners) / 6, corners.sum(axis=1)
    second = np.einsum("t,tki,tkj->ij", cones, corners, corners) + np.einsum("t,ti,tj->ij", cones, total, total)
    assert spots.weights.sum() == approx(solid.volume(), rel=1e-6)
    assert spots.weights @ spots.points == approx(cones @ total / 4, rel=1e-6)
    assert (spots.points.T * spots.weights) @ spots.points == approx(second / 20, rel=1e-5)


def test_tension_is_exact():
    bench = Bench(box([0, 0, 0], [30, 6, 4]))
    model = bench.model([Support(bench.face(ORIGIN, X), "x")], Load(bench.face(30 * X, X), (240, 0, 0)), cell=4)
    assert model.peak_stress == approx(10, rel=0.01)
    assert model.max_displacement == approx(10 * 30 / E, rel=0.01)
    assert model.usage == approx({"peak": 10 / 25 / 1.5, "volume": 10 / 25, "displacement": 0}, rel=0.01)
    assert model.check()[0].passed and model.buckling() > 1000


@pytest.mark.parametrize("cell", [2.5, 5, 8])
def test_a_slanted_rod_keeps_the_bending_stress_at_its_skin(cell):
    model = clamped(rod(ORIGIN, 80 * SLANT, 5), ORIGIN, 80 * SLANT, cell, force=tuple(ACROSS))
    assert 1 < model.max_displacement / (80**3 / 3 / E / inertia(5)) < 1.025
    along = np.linspace(10, 50, 9)
    assert stress(model, np.outer(along, SLANT) + 2.5 * ACROSS) == approx((80 - along) * 2.5 / inertia(5), rel=0.05)
    assert model.peak_stress == approx(80 * 2.5 / inertia(5), rel=0.07)


def test_the_corner_of_a_bar_is_read():
    model = clamped(box([0, 0, 0], [40, 4, 4]), ORIGIN, 40 * X, 5, moment=(0, 100, 100))
    assert 0.99 < model.peak_stress / (2 * 100 * 6 / 4**3) < 1.15


def test_torsion():
    model = clamped(rod(ORIGIN, 40 * SLANT, 6), ORIGIN, 40 * SLANT, 4, moment=tuple(100 * SLANT))
    shear = 100 * 3 / (2 * inertia(6))
    assert stress(model, [20 * SLANT + 3 * ACROSS]) == approx(3**0.5 * shear, rel=0.02)
    assert model.max_displacement == approx(shear * 40 * 2 * (1 + NU) / E, rel=0.02)


@pytest.mark.parametrize("turn", [(0, 0, 0), (40, 0, 0), (25, 30, 10)])
def test_a_wall_far_thinner_than_a_cell(turn):
    x, _, z = _axes(turn)
    model = clamped(box([0, -5, -0.25], [60, 5, 0.25]).rotate(turn), ORIGIN, 60 * x, 3, force=tuple(0.01 * z))
    assert 0.96 < model.max_displacement / (0.01 * 60**3 / 3 / E / (10 * 0.5**3 / 12)) < 1.1
    assert stress(model, [30 * x + 0.25 * z]) == approx(0.01 * 30 * 6 / (10 * 0.5**2), rel=0.1)


def _axes(turn):
    return Rotation.from_euler("xyz", turn, degrees=True).as_matrix().T


def test_a_hole_triples_the_stress():
    plate = box([0, -20, 0], [60, 20, 2]) - rod([30, 0, -1], [30, 0, 3], 8, 96)
    model = clamped(plate, ORIGIN, 60 * X, force=(80, 0, 0))
    # Howland's factor for a hole of a fifth of the width.
    assert model.peak_stress == approx(3.14, rel=0.08)
    assert np.abs(np.subtract(model.check()[0].place, (30, 0, 1)))[:2] == approx([0, 4], abs=1)


@pytest.mark.parametrize("diameter", [1, 2, 4, 8])
@pytest.mark.parametrize("turn", [(0, 0, 0), (25, 30, 10)])
def test_a_mounts_hole_is_seen_however_small(diameter, turn):
    (x, y, z), width = _axes(turn), max(6 * diameter, 16)
    plate = box([-width, -width / 2, 0], [width, width / 2, 2]) - rod([1.3, 0, -1], [1.3, 0, 3], diameter)
    bench = Bench(plate.rotate(turn))
    held, pull = [Support(bench.face(-width * x, x), "xyz")], Load(bench.face(width * x, x), tuple(2 * width * x))
    model = bench.model(held, pull, cell=2, mounts=bench.region(bench.hole(1.3 * x, z, diameter / 2)).mounts)
    # Heywood's factor. A hole that the cells half see is read too high, which is safe.
    left = 1 - diameter / width
    assert 0.97 < model.peak_stress / ((2 + left**3) / left) < 1.5
    assert stress(model, [1.3 * x + diameter / 2 * y + z]) > 0.9 * (2 + left**3) / left


def test_rate_of_convergence():
    bench = Bench(rod(ORIGIN, 2 * Z, 40, 256) - rod(-Z, 3 * Z, 16, 256))
    hole = bench.region(bench.hole(ORIGIN, Z, 8))
    outer = (np.linalg.norm(bench.corners[:, 0, :2], axis=1) > 19) & (np.ptp(bench.corners[:, :, 2], axis=1) > 1)
    rim = bench.region(Pad("Rim", bench.corners[outer]))
    # A ring that is held outside and twisted inside has a shear stress of T ÷ (2π·r²·t).
    radii, angles = np.random.default_rng(0).uniform([9, 0], [19, 2 * np.pi], (400, 2)).T
    points, errors = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.ones(400)]), []
    for cell in (6, 3, 1.5):
        model = bench.model([Support(rim, "xyz")], Load(hole, moment=(0, 0, 1000)), cell=cell)
        errors.append(np.std(stress(model, points) / (3**0.5 * 1000 / (4 * np.pi * radii**2)) - 1))
    assert errors[0] / errors[2] > 4**1.8 and errors[2] < 0.003


def test_euler_column_and_its_imperfection():
    model = clamped(rod(ORIGIN, 40 * SLANT, 5), ORIGIN, 40 * SLANT, 4, force=tuple(-10 * SLANT))
    euler, area = np.pi**2 * E * inertia(5) / 80**2, np.pi * 5**2 / 4
    assert 0.97 < 10 * model.buckling() / euler < 1
    # Bowed by 1/200 of its buckling length.
    load = 10 * model.second_order()
    assert load / area + load * 0.4 / (1 - load / (10 * model.buckling())) * 2.5 / inertia(5) == approx(50, rel=0.12)


def test_a_small_mode_is_found_beside_a_large_one():
    thick, thin = rod(ORIGIN, 120 * X, 8), rod(20 * Y, 20 * Y + 8 * X, 1.5)
    bench, loads = Bench(thick + thin), []
    for length, diameter, factor in ((120, 8, 5), (8, 1.5, 4)):
        euler = np.pi**2 * E * inertia(diameter) / (2 * length) ** 2
        loads.append(Load(bench.face(length * X, X), (-euler / factor, 0, 0)))
    model = bench.model([Support(bench.face(ORIGIN, X), "xyz")], LoadCase("Both", tuple(loads)), cell=2.5)
    assert model.buckling() == approx(4, rel=0.08)


def test_a_thin_curved_arm():
    ring = rod(ORIGIN, 6 * Z, 61, 256) - rod(-Z, 7 * Z, 59, 256)
    bench = Bench(ring ^ box([0, 0, -1], [40, 40, 9]))
    model = bench.model([Support(bench.face(ORIGIN, Y), "xyz")], Load(bench.face(ORIGIN, X), (0, 0.1, 0)), cell=3)
    assert 1 < model.max_displacement / (0.1 * 30**3 / (E * 6 / 12) * np.hypot(np.pi / 4, 0.5)) < 1.05
    assert model.peak_stress == approx(0.1 * 30, rel=0.1)


def test_a_strip_buckles_sideways():
    model = clamped(box([0, -0.5, -5], [100, 0.5, 5]), ORIGIN, 100 * X, 2.5, force=(0, 0, -1))
    stiffness = (E * 10 / 12 * E / (2 + 2 * NU) * 10 * 0.312) ** 0.5
    assert model.buckling() == approx(4.013 * stiffness / 100**2, rel=0.08)


def test_a_force_from_a_height_buckles_sooner():
    model = clamped(rod(ORIGIN, 80 * Z, 5), ORIGIN, 80 * Z, 5, force=(0, 0, -1), point=(0, 0, 160))
    # With a rigid arm as long as the column, kL·tan(kL) = 1.
    assert 0.9 < model.buckling() / (0.8603**2 * E * inertia(5) / 80**2) < 1


@pytest.mark.parametrize("gap", [0.02, 1.5])
@pytest.mark.parametrize("turn", [(0, 0, 0), (25, 30, 10)])
def test_a_slit_is_not_bridged(gap, turn):
    x, y, z = _axes(turn)
    bench = Bench((box([0, 0, 0], [60, 6, 3]) + box([0, 0, 3 + gap], [60, 6, 9])).rotate(turn))
    tip = bench.face(60 * x, x, lambda middles: middles @ z < 3)
    model = bench.model([Support(bench.face(ORIGIN, x), "xyz")], Load(tip, tuple(-z)), cell=4)
    assert model.max_displacement == approx(60**3 / 3 / E / (6 * 3**3 / 12), rel=0.04)
    assert stress(model, [30 * x + 3 * y + 6 * z]) < 1e-6


def test_struts_that_nearly_touch_are_not_coupled():
    shift = 4.05 * ACROSS
    bench = Bench(rod(ORIGIN, 60 * SLANT, 4) + rod(shift, 60 * SLANT + shift, 4))
    tip = bench.face(60 * SLANT, SLANT, lambda middles: middles @ ACROSS < 2.02)
    model = bench.model([Support(bench.face(ORIGIN, SLANT), "xyz")], Load(tip, tuple(ACROSS)), cell=4)
    assert model.max_displacement == approx(60**3 / 3 / E / inertia(4), rel=0.03)


@pytest.mark.parametrize("along", [X, SLANT], ids=["straight", "slanted"])
@pytest.mark.parametrize(("neck", "gap"), [(0.5, 0.1), (2, 1), (6, 0.5)])
def test_a_neck_shorter_than_a_cell_is_seen(along, neck, gap):
    ends = rod(ORIGIN, (30 - gap / 2) * along, 8) + rod((30 + gap / 2) * along, 60 * along, 8)
    side = np.cross(along, Z) / np.linalg.norm(np.cross(along, Z))
    model = clamped(ends + rod(20 * along, 40 * along, neck), ORIGIN, 60 * along, 5, force=tuple(side))
    nominal = 30 * neck / 2 / inertia(neck)
    assert 1 < model.peak_stress / nominal < 1.4
    assert stress(model, [30 * along]) > nominal
    hinge = 30**2 * (gap + 0.54 * neck * (1 - neck / 8)) / inertia(neck)
    assert 0.95 < model.max_displacement * E / (60**3 / 3 / inertia(8) + hinge) < 1.5


def test_a_groove_in_a_plate_is_seen():
    plate = box([0, 0, 0], [60, 30, 5]) - box([29.8, -1, 1], [30.2, 31, 6])
    assert 0.95 < clamped(plate, ORIGIN, 60 * X, 5, force=(0, 0, 1)).peak_stress / (30 * 6 / 30) < 1.4


def test_a_knife_edge_is_no_neck():
    boss = rod(ORIGIN, 7 * Z, 8) - Manifold.cylinder(3, 1, 3.8, 48).translate([0, 0, 3.9]) - rod(6.8 * Z, 8 * Z, 7.6)
    bar = box([-20, -5, -2], [20, 5, 1])
    plain, bossed = (clamped(each, -20 * X, 20 * X, 3, force=(0, 0, 1)) for each in (bar, bar + boss))
    assert bossed.peak_stress < 1.05 * plain.peak_stress


def test_a_model_that_cannot_be_trusted_is_refused():
    with pytest.raises(StrutworkError, match="too large for how thin"):
        clamped(box([0, 0, 0], [900, 900, 0.4]), ORIGIN, 900 * X, force=(1, 0, 0))
    mesh = mesh_of(box([0, 0, 0], [10, 10, 10]).rotate([10, 20, 30]))
    with pytest.raises(StrutworkError, match="open"):
        Space(Mesh(mesh.vertices, mesh.triangles[1:]), 3)
