"""From a design to the part's solid: judged by trimesh, Manifold's booleans, closed forms and PrusaSlicer."""

import runpy
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from helpers import ROOT, need
from manifold3d import Manifold
from part_problems import as_region, block, drill, flared_post, on, plate, problem

from strutwork.analysis.part.sections import sections_left
from strutwork.model.errors import InputError
from strutwork.model.files.problem_file import problem_from_dict
from strutwork.model.options import ExportOptions
from strutwork.model.result import Result
from strutwork.solid.build import build_solid
from strutwork.solid.mesh import Mesh, fault
from strutwork.solid.part.contour import contour
from strutwork.solid.part.original import Original
from strutwork.solid.part.struts import Struts
from strutwork.solid.part.voxels import Voxels
from strutwork.solid.union import mesh_of, solid_of
from strutwork.solver.part.setup import build_direction

filament = runpy.run_path(str(ROOT / "benchmarks" / "printing.py"))["filament"]
VEE = [[9, 6, 4], [9, 24, 4], [41, 15, 4]], [[0, 2], [1, 2]]


def design(data, nodes, beams, diameter, **more):
    stated = problem_from_dict(data)
    sizes, materials = np.full(len(beams), float(diameter)), (stated.first_material,) * len(beams)
    return Result(np.array(nodes, float), np.array(beams), sizes, materials, problem=stated, **more)


def built(result, in_place=True):
    mesh, report = build_solid(result, ExportOptions(), in_place=in_place)
    read = trimesh.Trimesh(mesh.vertices[mesh.triangles].reshape(-1, 3), np.arange(mesh.triangles.size).reshape(-1, 3))
    assert read.is_watertight and read.is_winding_consistent and read.body_count == 1
    assert read.volume == pytest.approx(report.volume, rel=1e-4)
    return solid_of(Mesh(mesh.vertices.astype(float), mesh.triangles))


def test_the_contour_of_any_field_is_closed():
    field = np.pad(np.random.default_rng(0).normal(size=(14, 14, 14)), 1, constant_values=-1)
    assert fault(contour(Voxels(np.zeros(3), 1.0, field.shape), field), hollow=True) is None


def test_the_contour_of_a_ball_has_its_volume():
    voxels = Voxels.around(np.array([[-5.0] * 3, [5.0] * 3]), 0.4)
    field = 5 - np.sqrt(sum(each**2 for each in voxels.offsets(np.zeros(3))))
    assert contour(voxels, field).shells()[1] == pytest.approx([4 / 3 * np.pi * 125], rel=0.01)


def test_the_samples_inside_are_those_that_manifold_finds():
    solid = (Manifold.sphere(9, 20) - drill((2, 1, 0), "x", 6)).rotate((20, 35, 10)) + block((0, 0, 0), (12, 4, 4))
    voxels = Voxels.around(np.reshape(solid.bounding_box(), (2, 3)), 1.0)
    points = voxels.points(np.indices(voxels.shape).reshape(3, -1).T)
    assert np.array_equal(voxels.inside(mesh_of(solid)).ravel(), np.array(solid.winding_number(points)) != 0)


@pytest.mark.parametrize("diameter", [3, 14])
def test_the_solid_is_within_the_original_and_has_its_mounts(diameter):
    result = design(plate(), *VEE, diameter)
    solid, original = built(result), Original(result.problem)
    assert (solid - original.solid).volume() < 1e-3
    for hole in ([6, 6, 4], [6, 24, 4], [44, 15, 4]):
        collar = drill(hole, "z", 8) ^ original.solid
        assert (collar - solid).volume() < 1e-3 and (drill(hole, "z", 3.9) ^ solid).is_empty()
    assert solid.volume() < 0.8 * original.solid.volume()


def test_a_beam_keeps_its_section_through_a_node_and_a_corner_gets_a_fillet():
    nodes = [[9, 6, 4], [25, 6, 4], [42, 6, 4], [42, 13, 4], [9, 24, 4], [42, 24, 4], [42, 17, 4]]
    solid = built(design(plate(), nodes, [[0, 1], [1, 2], [2, 3], [4, 5], [5, 6]], 3))
    for x in (18, 24.75):
        assert (solid ^ block((x, 0, 0), (x + 0.5, 12, 8))).volume() / 0.5 == pytest.approx(np.pi * 1.5**2, rel=0.03)
    in_the_corner, beyond = solid.winding_number(np.array([[40.35, 22.35, 4], [39.5, 21.5, 4]]))
    assert in_the_corner and not beyond


def test_a_domain_and_a_keep_out_cut_the_beams():
    cuts = {"domain": {"box": [[0, 0, 0], [50, 30, 8]]}, "keep_out": [{"box": [[20, 0, 5], [30, 30, 9]]}]}
    solid = built(design(plate(**cuts), *VEE, 6))
    assert (solid ^ block((20.001, 0, 5.001), (29.999, 30, 9))).is_empty()
    assert not (solid ^ block((31, 0, 5.1), (33, 30, 9))).is_empty()


def test_a_face_is_kept_whole_and_a_ball_keeps_the_original():
    data = plate()
    data["mounts"].append({"name": "Floor", "face": [25, 15, 0], "wall": 1})
    result = design(data, *VEE, 3, kept=np.array([[25.0, 29, 4, 5]]))
    solid, original = built(result), Original(result.problem).solid
    for kept in (block((0, 0, 0), (50, 30, 1)), Manifold.sphere(4.9, 32).translate((25, 29, 4))):
        assert ((kept ^ original) - solid).volume() < 1e-2


def test_a_sealed_void_counts_as_solid():
    data = plate()
    data["part"] = as_region(Original(problem_from_dict(data)).solid - block((20, 10, 2), (30, 20, 6)))
    assert Original(problem_from_dict(data)).solid.winding_number(np.array([[25.0, 15, 4]])) == [1]


def test_a_mount_that_no_beam_reaches_is_not_exported_loose():
    with pytest.raises(InputError, match='No beam joins Mount "B"'):
        built(design(plate(), VEE[0], [[0, 2]], 3))


@pytest.mark.parametrize(
    ("changes", "mount", "words"),
    [
        ({}, {"hole": [25, 15, 4]}, r"is in no hole. The nearest is at \(44, 15, 4\)"),
        ({}, {"face": [25, 15, 4]}, "is on no flat face"),
        ({}, {"region": {"box": [[60, 0, 0], [70, 5, 5]]}}, "holds none of the part"),
        ({"domain": {"box": [[0, 0, 0], [45, 30, 8]]}}, {"face": [0, 15, 4]}, '"Tip" leaves the domain'),
        ({"keep_out": [{"box": [[20, -1, -1], [21, 31, 9]]}]}, {"face": [0, 15, 4]}, "no material joins"),
    ],
)
def test_a_mount_that_cannot_be_kept_is_named(changes, mount, words):
    data = plate(**changes)
    data["mounts"].append({"name": "More", **mount})
    with pytest.raises(InputError, match=words):
        Original(problem_from_dict(data))


def test_a_beam_counts_with_the_section_that_is_left():
    ends, radii = np.array([[[0.0, 0, 0], [10, 0, 0]]]), np.array([3.0])
    whole = sections_left(block((-1, -9, -9), (11, 9, 9)), ends, radii, None)
    assert (whole.area, whole.inertia_y, whole.torsion) == pytest.approx(np.pi * np.array([[9], [81 / 4], [81 / 2]]))
    strip = sections_left(block((-1, -9, -1), (11, 9, 1)), ends, radii, None)
    assert (strip.area, strip.inertia_y) == pytest.approx(np.array([[6 * 2], [6 * 2**3 / 12]]), rel=0.2)
    assert abs(strip.toward_y[0, 1]) == pytest.approx(1)


def test_a_rib_reaches_down_and_not_up():
    result = design(plate(printing={"process": "self_supporting", "min_diameter": 2}), *VEE, 3)
    offsets = np.array([[16, 4.5, -4], [16, 4.5, 4]]).T
    below, above = Struts.of(result).nearness(0, list(offsets))[0]
    assert below > 1 and above == 0


def test_the_build_direction_lays_a_part_on_its_side():
    data = plate(printing={"process": "self_supporting"})
    solid = Original(problem_from_dict(data)).solid.rotate((90, 0, 0))
    data = problem(solid, {"A": [6, -4, 6], "B": [44, -4, 15]}, ["A"], ["B"], [0, 0, -5], printing=data["printing"])
    assert build_direction(Original(problem_from_dict(data))) in ("+y", "-y")


def across_a_slope():
    """A beam runs level along the flare, high above the base, so its rib ends on the sloping underside."""
    data = flared_post()
    data["mounts"][1:] = [{"name": "Top", "region": {"box": [[20, -8, 33], [24, 8, 36]]}}]
    data["load_cases"][0]["loads"][0]["region"] = on("Top")
    return design(data, [[3.5, 0, 34], [22, 0, 34], [22, -6, 34], [22, 6, 34]], [[0, 1], [1, 2], [1, 3]], 2.5)


def on_its_side():
    data = plate(printing={"process": "self_supporting", "up": "+y", "min_diameter": 2})
    return replace(design(data, *VEE, 3), up="+y")


@pytest.mark.parametrize("make", [across_a_slope, on_its_side])
def test_ribs_need_no_more_support_than_the_original(make, tmp_path):
    need("prusa-slicer")
    result = make()
    original = Original(result.problem).solid
    whole = built(replace(result, kept=np.array([[0.0, 0, 0, 200]])), in_place=False)
    assert whole.volume() == pytest.approx(original.volume(), rel=1e-4)
    used = []
    for solid in (built(result, in_place=False), whole):
        assert solid.bounding_box()[2] == pytest.approx(0, abs=1e-4)
        mesh = mesh_of(solid)
        trimesh.Trimesh(mesh.vertices, mesh.triangles).export(tmp_path / "part.stl")
        used.append(filament(tmp_path / "part.stl"))
    (part, supports), (all_of_it, its_supports) = used
    assert part < 0.8 * all_of_it and supports <= 1.02 * its_supports
