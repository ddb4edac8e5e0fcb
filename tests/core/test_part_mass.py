"""`part_mass` of a lattice, against trimesh's volume of its STL."""

from dataclasses import replace

import designs
import helpers
import lattices
import pytest
import trimesh

import strutwork
from strutwork.model.options import ExportOptions
from strutwork.solid.build import build_bodies
from strutwork.solid.mass import lattice_mass
from strutwork.solid.sampling import sampled_mass
from strutwork.worker import client

BOSS = {"box": [[-5, -5, -1], [10, 45, 30]]}
HOLE = {"sphere": {"center": [0, 20, 20], "radius": 9}}


def cells(side, cell, diameter):
    return strutwork.lattice({"box": [[0, 0, 0], [side] * 3]}, cell=cell, size=10, diameter=diameter, material="PLA")


def weighed(result):
    return lattices.read_back(result)[0].volume * 1.24e-3


SHAPES = {
    **{name: lattices.printed(each) for name, each in lattices.SELF_SUPPORTING.items()},
    "bridge": lattices.printed(lattices.GATE, max_bridge=20),
    "octet": cells(20, "octet", 2),
    "octet on its side": lattices.printed(cells(20, "octet", 2), up="-x"),
    "boss": designs.bracket(keep_solid=[BOSS], keep_out=[HOLE]),
    "boss on a base": lattices.printed(designs.bracket(), keep_solid=[BOSS], keep_out=[HOLE]),
}


@pytest.mark.parametrize("name", SHAPES)
def test_sampling_finds_the_mass(name):
    result = replace(SHAPES[name], materials=("PLA",) * len(SHAPES[name].beams))
    assert sampled_mass(result)[0] == pytest.approx(weighed(result), rel=0.025)
    assert sampled_mass(result) == sampled_mass(result)


def test_each_material_counts_with_its_own_density():
    result = designs.two_materials(keep_solid=[BOSS], keep_out=[HOLE])
    bodies = build_bodies(result, ExportOptions())[0]
    mass = sum(lattices.welded(mesh).volume * result.problem.material(name).density for name, mesh in bodies.items())
    assert sampled_mass(result)[0] == pytest.approx(mass / 1000, rel=0.02)


def test_a_sealed_void_counts_as_filled():
    ball = trimesh.creation.icosphere(1, radius=12)
    shell = lattices.lattice(ball.vertices, ball.edges_unique, 5, materials=("PLA",) * 120)
    mass = weighed(shell)
    assert lattice_mass(shell, seconds=0) < 0.85 * mass
    assert lattice_mass(shell) == pytest.approx(mass, rel=0.02)


def test_what_export_cannot_weigh_has_no_mass():
    assert lattice_mass(lattices.GATE) is None
    assert lattice_mass(designs.bracket(keep_solid=[HOLE], keep_out=[{"box": [[-20, 0, 0], [20, 40, 40]]}])) is None


@pytest.mark.filterwarnings("ignore:This design")
def test_a_solve_gives_it_an_edit_drops_it_and_a_check_finds_it_again(tmp_path):
    def exported(result):
        strutwork.export(result, tmp_path / "part.stl")
        return pytest.approx(trimesh.load_mesh(tmp_path / "part.stl").volume * 0.93e-3, rel=0.02)

    result = strutwork.solve(helpers.cantilever(keep_solid=[{"box": [[-3, 0, 0], [1, 20, 20]]}]), rounds=1, workers=1)
    assert result.part_mass == exported(result) != result.mass
    edited = strutwork.edit(result, [0], diameter=9)
    assert edited.part_mass is None
    (job := client.analyze(replace(edited, part_mass=result.part_mass), nonlinear=False)).wait()
    assert job.result.part_mass == exported(edited) != result.part_mass
