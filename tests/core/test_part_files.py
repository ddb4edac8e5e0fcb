"""Parts, mounts and the solid check in problem files and result files."""

import json
from dataclasses import replace

import helpers
import link_part
import pytest
import trimesh
from mutations import GONE, at, changed, places
from schemas import RELATIONS, fault, validator

import strutwork
from strutwork.model.files.problem_file import problem_from_dict, problem_to_dict
from strutwork.model.files.result_file import result_from_dict, result_to_dict
from strutwork.model.verdict import fingerprint, is_out_of_date

BOX = {"box": [[0, 0, 0], [4, 16, 6]]}
MOUNTS = [
    {"name": "Bolt", "hole": [6, 8, 3], "wall": 3},
    {"name": "Back", "face": [0, 0, 0], "wall": 2},
    {"name": "Lug", "region": BOX, "wall": 2},
]
SUPPORTS = [
    {"region": {"mount": "Back"}, "rests": True},
    {"region": {"name": "Both", "mount": ["Bolt", "Lug"]}, "fix": "xyz"},
]
CASES = [{"name": "Pull", "loads": [{"region": {"mount": "Lug"}, "force": [1, 0, 0]}]}]
FULL = link_part.problem(mounts=MOUNTS, supports=SUPPORTS, load_cases=CASES, keep_out=None)
FIGURES = {"peak_stress": 7.5, "max_displacement": 0.25, "buckling_factor": 40}
SOLID = {"passed": True, "share_over_allowed": 0, "place": [1, 2, 3], "cell": 0.5, **FIGURES}
ANALYSIS = {
    "passed": True,
    "stress_utilization": 0.3,
    "buckling_factor": 40,
    "max_displacement": 0.25,
    "beams": [{"forces": [1], "utilization": 0.1}] * 2,
    "checks": {"frame": "passed", "solid": "passed"},
    "solid": SOLID | {"cases": [{"rating": 3, **FIGURES}]},
}
RESULT = link_part.stored(problem=FULL, place=[0, 0, 0], analysis=ANALYSIS)


def held(region, **keys):
    return {"supports": [{"region": region, **(keys or {"fix": "xyz"})}]}


def mounted(**keys):
    return {"mounts": [*MOUNTS, keys]}


def types(*names):
    return [{"diameter": 3, "material": name} for name in names]


def test_every_key_survives_a_round_trip(tmp_path):
    strutwork.save(RESULT, path := tmp_path / "result.json")
    again = json.loads(path.read_bytes())
    for place in places(RESULT):
        if not isinstance(value := at(RESULT, place), dict | list):
            assert at(again, place) == value, place
    validator("result").validate(again)
    assert result_to_dict(result_from_dict(again)) == again
    assert not {"grid", "ground", "beam_types"} & set(again["problem"])


def test_what_is_read():
    problem = problem_from_dict(FULL | held({"mount": ["Lug", "Bolt", "Lug"], "box": None}))
    assert problem.supports[0].region.names == ("Lug", "Bolt") and problem.first_material == "PLA"
    assert problem_from_dict(link_part.problem()).mounts[1].wall == 2
    assert problem_from_dict(FULL | held(BOX | {"mount": None})).supports[0].region.high == (4, 16, 6)
    assert problem_from_dict(FULL | {"grid": {"fit": 50}}).grid.bounds.tolist() == FULL["part"]["box"]
    assert problem_from_dict(FULL | {"material": None, "beam_types": types("ABS")}).first_material == "ABS"


def test_a_part_from_a_file_stands_alone(tmp_path):
    trimesh.creation.box(bounds=FULL["part"]["box"]).export(tmp_path / "link.stl")
    (tmp_path / "problem.json").write_text(json.dumps(FULL | {"part": {"file": "link.stl"}}))
    problem = strutwork.load(tmp_path / "problem.json")
    assert problem_from_dict(problem_to_dict(problem)) == problem and problem.part.name == "link.stl"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"part": {"at": [0, 0, 0]}}, "part is a point"),
        ({"part": {"box": [[0, 0, 0], [9, 9, 0]]}}, "part.box is flat"),
        ({"part": {"mesh": {"vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "triangles": [[0, 1, 2]]}}}, "has a hole"),
        ({"part": None}, "mounts are pieces of a part"),
        ({"material": None}, "part needs a material"),
        ({"material": "PLAA"}, 'material "PLAA" .* Did you mean "PLA"'),
        ({"beam_types": types("ABS")}, 'material is "PLA", but beam_types name another'),
        ({"material": None, "beam_types": types("ABS", "PLA")}, "beam_types name several materials"),
        ({"method": "plastic"}, 'part needs the method "verified"'),
        ({"method": "continuous"}, 'part needs the method "verified"'),
        ({"required": [{"region": BOX}]}, "required cannot be used with part"),
        ({"printing": {"process": "braced"}}, 'printing.process "braced" cannot'),
        ({"objective": "cost"}, 'needs a price for "PLA"'),
        ({"material": "316L", "load_cases": [CASES[0] | {"lasting": True}]}, '"316L" has no creep_strength'),
        (mounted(name="X"), r"mounts\[3\] must hold exactly one of: hole, face, region"),
        (mounted(name="X", hole=[0, 0, 0], face=[0, 0, 0]), "exactly one of"),
        (mounted(hole=[0, 0, 0]), r"mounts\[3\].name is missing"),
        (mounted(name=" ", hole=[0, 0, 0]), "name is empty"),
        (mounted(name="Lug", hole=[0, 0, 0]), "name of an earlier mount"),
        (mounted(name="X", hole=[0, 0]), "hole must be a list of 3"),
        (mounted(name="X", hole=[0, 0, 0], wall=0), "wall must be above 0"),
        (mounted(name="X", hole=[0, 0, 0], walls=1), 'Did you mean "wall"'),
        (mounted(name="X", region={"at": [0, 0, 0]}), "region is a point"),
        (mounted(name="X", region={"mount": "Bolt"}), "region.mount is not a known key"),
        (held({"mount": "Bolts"}), r'supports\[0\].region.mount "Bolts" is not .* Did you mean "Bolt"'),
        (held({"mounts": "Bolt"}), 'Did you mean "mount"'),
        (held({"mount": []}), "mount is empty"),
        (held({"mount": 1}), "must be the name of a mount"),
        (held({"mount": ["Bolt", 1]}), r"mount\[1\] must be text"),
        (held(BOX | {"mount": "Bolt"}), "exactly one of"),
        ({"mounts": []}, "Add it under mounts"),
        (held({"mount": ["Back", "Bolt"]}, rests=True), "or true on a face mount"),
        (held(BOX, rests=True), "or true on a face mount"),
        (held({"mount": "Back"}, rests=False), "rests must be the direction"),
    ],
)
def test_a_fault_in_a_problem_is_named(changes, words):
    with pytest.raises(strutwork.InputError, match=words):
        problem_from_dict(FULL | changes)


def test_a_beam_of_another_material_than_the_part_is_refused():
    with pytest.raises(strutwork.InputError, match=r'beams\[1\].material is "316L", but the part is all of "PLA"'):
        result_from_dict(changed(RESULT, ("beams", 1, "material"), "316L"))


@pytest.mark.parametrize(("kind", "data"), [("problem", FULL), ("result", RESULT)])
def test_the_schema_and_the_loader_agree_on_every_small_change(kind, data):
    relations = (*RELATIONS, "not the name of a mount", "on a face mount", "is flat", "the part is all of")
    new = ("part", "mounts", "material", "supports", "part_mass", "original", "kept", "place", "solid", "checks")
    for path in places(data):
        if set(path) & set(new) and "problem" not in path:
            value = at(data, path)
            extra = [value | {"misspelled": 1}] if isinstance(value, dict) else []
            for other in (changed(data, path, each) for each in (GONE, None, True, -1, "word", [], *extra)):
                refusal, fits = fault(kind, other), validator(kind).is_valid(other)
                assert refusal or fits, (path, at(other, path[:-1]))
                assert not (fits and refusal) or any(words in refusal for words in relations), refusal


def test_a_verdict_is_of_its_mounts_and_of_what_is_kept_but_not_of_their_names():
    def stamp(data):
        return fingerprint(result_from_dict(data))

    swapped = changed(RESULT, ("problem", "mounts", 0, "name"), "Lug")
    assert stamp(changed(swapped, ("problem", "mounts", 2, "name"), "Bolt")) != stamp(RESULT)
    assert stamp(json.loads(json.dumps(RESULT).replace('"Lug"', '"Ear"'))) == stamp(RESULT)
    result = result_from_dict(changed(RESULT, ("analysis", "fingerprint"), stamp(RESULT)))
    assert not is_out_of_date(result) and is_out_of_date(replace(result, kept=result.kept[:0]))


@pytest.mark.parametrize("method", ["plastic", "continuous"])
def test_a_material_stands_in_for_beam_types(tmp_path, method):
    problem = helpers.cantilever(beam_types=None, material="ABS", method=method)
    validator("problem").validate(problem)
    result = strutwork.solve(problem, rounds=1, workers=1)
    assert result.acceptable and set(result.materials) == {"ABS"} and not result.problem.beam_types
    assert result.part_mass == pytest.approx(result.mass, rel=0.3)
    if method == "plastic":
        assert set(result.diameters) <= {each.diameter for each in result.problem.catalog}
        strutwork.export(problem, tmp_path / "model.lp")


@pytest.mark.filterwarnings("ignore:This design")
def test_a_lattice_takes_that_material_or_another(tmp_path):
    problem = helpers.cantilever(beam_types=None, material="ABS")
    assert set(strutwork.lattice(problem=problem, diameter=3).materials) == {"ABS"}
    other = strutwork.lattice(problem=problem, diameter=3, material="PETG")
    strutwork.export(other, tmp_path / "lattice.inp")
    strutwork.export(replace(other, materials=None, problem=problem_from_dict(problem)), tmp_path / "lattice.html")
    assert "<td>ABS</td>" in (tmp_path / "lattice.html").read_text("utf-8")
