"""Stating the problem of a part."""

import json

import bpy
import numpy as np
import pytest
from helpers import EXAMPLES, cantilever
from mathutils import Matrix

import strutwork
from strutwork.model.files.problem_file import problem_from_dict, problem_to_dict
from strutwork.scene.part import sites
from strutwork.scene.problem import preview

ops = bpy.ops.strutwork
STL = str(EXAMPLES / "wall_hook.stl")
UPPER, LOWER, BACK, CRADLE, SIDE = (3, 0, 90), (3, 0, 9.5), (0, 0, 50), (57, 0, 52), (30, 12, 45)
HOOK = problem_to_dict(strutwork.load(EXAMPLES / "wall_hook.json"))
ODD = {
    "format": "strutwork-problem",
    "version": 1,
    "part": {"box": [[0, 0, 0], [40, 16.1, 20 / 3]]},
    "grid": {"nodes": [5, 3, 2], "spacing": 5},
    "keep_out": [{"cylinder": {"start": [6, 8, -1], "end": [6, 8, 7], "radius": 2}}],
    "mounts": [
        {"name": 'Bolt "Ω"', "hole": [6, 8, 1 / 3], "wall": 0.1 + 0.2},
        {"name": "Top", "face": [0.001, 1 / 7, 20 / 3]},
        {"name": "End", "region": {"name": "Ball", "sphere": {"center": [40, 8, 3], "radius": 5.5}}},
    ],
    "beam_types": [{"diameter": 3, "material": "PLA"}],
    "supports": [
        {"region": {"mount": 'Bolt "Ω"', "name": "Screwed"}, "fix": "xz"},
        {"region": {"mount": "Top"}, "rests": True},
        {"region": {"box": [[0, 0, 0], [1, 16, 6]]}, "rests": "+x"},
    ],
    "load_cases": [{"loads": [{"region": {"mount": ["End", "Top"]}, "force": [1 / 3, 0, 0]}]}],
}
GRID = {key: value for key, value in cantilever(material="PETG").items() if key != "beam_types"}


def exported(tmp_path):
    ops.export_problem(filepath=str(tmp_path / "out.json"))
    return json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))


@pytest.fixture
def hook(settings):
    """The user's own object, drawn in mm in a scene of meters."""
    bpy.ops.wm.stl_import(filepath=STL)
    ops.use_part()
    ops.hold(point=UPPER)
    ops.hold(point=LOWER)
    ops.rest(point=BACK)
    ops.load(point=CRADLE, weight=5)
    return settings.part.object


@pytest.mark.parametrize("scale", [1, 0.001, 0.0254])
@pytest.mark.parametrize("data", [HOOK, ODD, GRID], ids=["hook", "odd", "grid"])
def test_every_key_comes_back(scene, load, reopen, tmp_path, scale, data):
    scene.unit_settings.scale_length = scale
    load(data)
    assert not preview.update(reopen()).error
    assert exported(tmp_path) == problem_to_dict(problem_from_dict(data))


def test_a_problem_replaces_a_part_and_its_objects(settings, load):
    load(HOOK)
    settings.unit = "INCH"
    assert strutwork.from_scene().mounts[:4] == problem_from_dict(HOOK).mounts[:4]
    load(cantilever())
    assert sorted(bpy.data.objects.keys()) == ["Load 1", "Support 1"]
    assert strutwork.from_scene() == problem_from_dict(cantilever())


def test_from_a_mesh_to_its_problem(scene, settings, hook):
    problem = strutwork.from_scene()
    assert np.ptp(problem.part.bounds, axis=0) == pytest.approx([80, 24, 100], abs=0.1)
    assert (problem.grid, problem.beam_types, problem.material_name) == (None, (), "PLA")
    assert (problem.printing.process, problem.printing.min_diameter) == ("self_supporting", 2.4)
    held = [(each.region.names, each.fix, each.rests) for each in problem.supports]
    assert held == [(("Hole 1",), "xyz", None), (("Hole 2",), "xyz", None), (("Face 1",), "", True)]
    (load,) = problem.load_cases[0].loads
    assert (load.region.names, load.swing) == (("Face 2",), 10)
    assert load.force == pytest.approx((0, 0, -5 * 9.80665), rel=1e-12)
    seen = preview.update(scene)
    assert (seen.error, seen.warnings, seen.space) == ("", [], None)
    assert all(site.feature for site in seen.sites.values())


def test_a_file_becomes_the_part_exactly(settings):
    ops.import_part(filepath=STL)
    ops.hold(point=UPPER)
    assert problem_to_dict(strutwork.from_scene())["part"]["mesh"] == HOOK["part"]["mesh"]
    ops.remove_part()
    assert bpy.data.objects.keys() == ["wall_hook"]
    assert not (settings.mounts or settings.supports or settings.material)


def test_an_open_mesh_is_refused_and_changes_nothing(load):
    load(cantilever())
    bpy.ops.mesh.primitive_plane_add()
    with pytest.raises(RuntimeError, match=r'"Plane" has a hole near \('):
        ops.use_part()
    assert strutwork.from_scene() == problem_from_dict(cantilever())


def test_a_mount_has_one_use_and_goes_with_it(settings, hook):
    ops.hold(point=(2, 1, 90))
    ops.load(point=LOWER, extend=True)
    ops.free(point=BACK)
    ops.keep(point=SIDE)
    problem = strutwork.from_scene()
    assert [each.region.names for each in problem.supports] == [("Hole 1",)]
    assert [each.region.names for each in problem.load_cases[0].loads] == [("Face 2", "Hole 2")]
    ops.remove_row(list="LOADS")
    assert settings.mounts.keys() == ["Hole 1", "Face 1"]
    settings.mounts_index = 0
    ops.remove_row(list="MOUNTS")
    assert not settings.supports


def test_what_cannot_be_marked_is_refused(settings, hook):
    before = strutwork.from_scene()
    with pytest.raises(RuntimeError, match=r"no hole or surface at \(500, 0, 0\)"):
        ops.hold(point=(500, 0, 0))
    with pytest.raises(RuntimeError, match="A hole cannot rest"):
        ops.rest(point=UPPER)
    assert strutwork.from_scene() == before
    settings.mounts[1].name = "Hole 1"
    assert "a name of its own" in preview.update(bpy.context.scene).error


def test_a_ray_picks_a_hole_through_its_bore_and_a_spot_on_a_curve(scene, hook):
    part = preview.update(scene).part
    assert sites.under(part, np.array([200, 0, 90.0]), np.array([-1.0, 0, 0]), spot=False).kind == "HOLE"
    spot = sites.under(part, np.array([25, 0, 200.0]), np.array([0, 0, -1.0]), spot=False)
    assert spot.kind == "REGION" and spot.normal[2] > 0
    assert not sites.under(part, np.array([200, 0, 90.0]), np.array([1.0, 0, 0]), spot=False)


@pytest.mark.parametrize("applied", [False, True])
def test_the_mounts_go_with_the_part(scene, hook, applied):
    ops.load(point=SIDE, kind="SPOT")
    before = np.array([mount.place for mount in strutwork.from_scene().mounts])
    change = Matrix.Translation((7, -30, 2)) @ Matrix.Rotation(0.7, 4, (1, 2, 3)) @ Matrix.Scale(1.5, 4)
    hook.matrix_world = change
    if applied:
        bpy.ops.object.transform_apply()
        assert hook.matrix_world.is_identity
    after = np.array([mount.place for mount in strutwork.from_scene().mounts])
    assert after == pytest.approx(before @ np.array(change)[:3, :3].T + change.translation, abs=0.01)
    assert preview.update(scene).warnings == []


def test_a_force_by_its_size_and_direction(settings, hook):
    load = settings.load_cases[0].loads[0]
    load.size, load.direction = 12.3, "-Y"
    assert strutwork.from_scene().load_cases[0].loads[0].force == (0, -12.3, 0)
    load.force = 30, 0, -40
    assert (load.direction, load.size) == ("VECTOR", 50)
    load.weight = 10
    assert tuple(load.force) == pytest.approx((58.84, 0, -78.45), abs=0.01)


def test_the_time_limit_suits_the_problem_until_the_user_sets_it(settings, load):
    limits = []
    for data in (HOOK, cantilever(), HOOK):
        load(data)
        limits.append(settings.time_limit)
    settings.time_limit = 60
    load(HOOK)
    assert [*limits, settings.time_limit] == [300, 60, 300, 60]


def test_a_printer_brings_a_material_that_it_prints(settings, hook):
    ops.choose_printer(printer="POWDER")
    assert strutwork.from_scene().first_material == "PA 2200"
    ops.add_row(list="BEAM_TYPES")
    ops.choose_material(material="316L")
    assert strutwork.from_scene().materials_in_use == ["316L"]


def test_the_users_objects_stay_linked_where_they_still_match(settings, hook, tmp_path):
    for name in ("Same", "Moved"):
        bpy.ops.mesh.primitive_cube_add(location=(40, 0, 100))
        bpy.context.object.name = name
        ops.add_region(list="KEEP_OUT", place="Selected Objects")
    data = exported(tmp_path)
    bpy.data.objects["Moved"].location.x += 1
    for earlier in (False, True):
        if earlier:
            ops.load_example()
        ops.import_problem(filepath=str(tmp_path / "out.json"))
        assert settings.part.object == hook
        assert [each.object.name for each in settings.keep_out] == ["Same", "Moved.001"]
        assert exported(tmp_path) == data
