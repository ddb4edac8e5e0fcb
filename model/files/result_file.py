"""The result file, version 1."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..limits import BEAMS, NODES
from ..materials import PRESETS
from ..printing.settings import UP_DIRECTIONS
from ..problem import Problem
from ..result import (
    CHECKS,
    OUTCOMES,
    SOLID,
    STATUSES,
    Analysis,
    Nonlinear,
    Original,
    Proof,
    Reaction,
    Result,
    Solid,
    SolidCase,
)
from .fields import Field, sound_array, suggestion
from .problem_file import problem_from_dict, problem_to_dict

FORMAT, VERSION = "strutwork-result", 1
_KEYS = (
    *("format", "version", "status", "message", "warnings", "solver", "problem", "nodes", "beams", "volume", "mass"),
    *("objective", "bound", "gap", "plastic", "analysis", "up", "history", "ground_volume"),
    *("compliance", "least_compliance", "part_mass", "original", "kept", "place", "$schema"),
)
_FIGURES = ("stress_utilization", "buckling_factor", "max_displacement")
_VERDICT = ("nonlinear", "checks", "reactions", "notes", "fingerprint", "solid")
_ORIGINAL = ("mass", "peak_stress", "max_displacement")
_SOLID = ("peak_stress", "share_over_allowed", "max_displacement", "buckling_factor")
_SOLID_CASE = ("peak_stress", "rating", "max_displacement", "buckling_factor")
# Computed values, unlike inputs, may be of any finite size.
_ANY = sys.float_info.max


def result_from_dict(data: Any, folder: Path = Path()) -> Result:
    """`volume`, `mass` and `gap` are not read: they follow from the rest."""
    root = Field(data)
    root.header(FORMAT, VERSION)
    root.only(*_KEYS)
    problem = problem_from_dict(root["problem"].value, "problem", folder) if "problem" in root else None
    cases = len(problem.load_cases) if problem else None
    nodes = root["nodes"].within(NODES).array(None, 3)
    rows = root["beams"].items(limit=BEAMS)
    beams = [beam.only("nodes", "diameter", "material", "forces", "utilization") for beam in rows]
    return Result(
        nodes=nodes,
        beams=_ends(beams, nodes),
        diameters=np.array([beam["diameter"].positive() for beam in beams]),
        materials=_materials(beams, problem),
        forces=_column(beams, "forces", cases),
        utilization=_column(beams, "utilization"),
        status=root["status"].choice(STATUSES) if "status" in root else None,
        message=root.get("message", "").text(),
        warnings=_sentences(root, "warnings"),
        solver=root["solver"].text() if "solver" in root else None,
        problem=problem,
        objective=_number(root, "objective"),
        bound=_number(root, "bound"),
        plastic=_proof(root["plastic"]) if "plastic" in root else None,
        analysis=analysis_from_field(root["analysis"], len(nodes), len(beams), cases) if "analysis" in root else None,
        up=root.get("up", "+z").choice(UP_DIRECTIONS[1:]),
        history=tuple(_history_row(row) for row in root.get("history", []).items(limit=None)),
        ground_volume=_number(root, "ground_volume"),
        compliance=_number(root, "compliance"),
        least_compliance=_number(root, "least_compliance"),
        part_mass=_number(root, "part_mass"),
        original=Original(*_figures(root["original"].only(*_ORIGINAL), _ORIGINAL)) if "original" in root else None,
        kept=np.array([_ball(ball) for ball in root.get("kept", []).items()]).reshape(-1, 4),
        place=root["place"].vector() if "place" in root else None,
    )


def _figures(field: Field, keys: tuple[str, ...]) -> list[float]:
    return [field[key].number(_ANY) for key in keys]


def _ball(field: Field) -> list[float]:
    field.only("center", "radius")
    return [*field["center"].vector(), field["radius"].positive()]


def _ends(beams: list[Field], nodes: Array) -> Array:
    ends = sound_array([beam.raw("nodes") for beam in beams], (None, 2))
    if ends is None or (ends < 0).any() or (ends % 1).any():
        # The slow way finds the entry at fault.
        ends = np.array([[end.integer() for end in beam["nodes"].items(2)] for beam in beams]).reshape(-1, 2)
    ends = ends.astype(int)
    for index in np.flatnonzero((ends >= len(nodes)).any(axis=1)):
        beams[index]["nodes"].expect(f"two indices from 0 to {len(nodes) - 1}")
    for index in np.flatnonzero((nodes[ends[:, 0]] == nodes[ends[:, 1]]).all(axis=1)):
        beams[index].fail("has no length: both its nodes are at one point. Remove it.")
    return ends


def _materials(beams: list[Field], problem: Problem | None) -> tuple[str, ...] | None:
    if beams and not any("material" in beam for beam in beams):
        return None
    names = tuple(beam["material"].text() for beam in beams)
    if problem:
        known = [*problem.materials, *PRESETS]
        for name in sorted(set(names) - set(known)):
            beams[names.index(name)]["material"].fail(f'"{name}" is not a known material. {suggestion(name, known)}')
    return names


def _column(beams: list[Field], key: str, *shape: int | None) -> Array | None:
    if not any(key in beam for beam in beams):
        return None
    return Field([beam.raw(key) for beam in beams], f"The {key} of beams").array(None, *shape, largest=_ANY)


def _number(field: Field, key: str) -> float | None:
    return field[key].number(_ANY) if key in field else None


def _sentences(field: Field, key: str) -> tuple[str, ...]:
    return tuple(item.text() for item in field.get(key, []).items(limit=None))


def _proof(field: Field) -> Proof:
    return Proof(_number(field, "objective"), _number(field, "bound"))


def _history_row(row: Field) -> tuple[float, float | None, float | None]:
    seconds, *values = row.items(3)
    objective, bound = (None if value.value is None else value.number(_ANY) for value in values)
    return seconds.number(), objective, bound


def analysis_from_field(field: Field, nodes: int, beams: int, cases: int | None) -> Analysis:
    field.only("passed", *_FIGURES, "beams", "failures", "displacements", "buckling_mode", *_VERDICT)
    rows = field["beams"].items(beams)
    stress, buckling, displacement = (field[key].number(_ANY) for key in _FIGURES)

    def shape(key: str, *lead: int | None) -> Array | None:
        return field[key].array(*lead, nodes + beams, 3, largest=_ANY) if key in field else None

    return Analysis(
        passed=field["passed"].flag(),
        stress_utilization=stress,
        buckling_factor=buckling,
        max_displacement=displacement,
        forces=Field([row.raw("forces") for row in rows], "The forces of analysis.beams").array(
            beams, cases, largest=_ANY
        ),
        utilization=np.array([row["utilization"].number(_ANY) for row in rows]),
        failures=_sentences(field, "failures"),
        displacements=shape("displacements", cases),
        buckling_mode=shape("buckling_mode"),
        nonlinear=_nonlinear(field["nonlinear"]) if "nonlinear" in field else None,
        checks=_checks(field.get("checks", {})),
        reactions=tuple(_reaction(row) for row in field.get("reactions", []).items(limit=None)),
        notes=_sentences(field, "notes"),
        fingerprint=field["fingerprint"].text() if "fingerprint" in field else None,
        solid=_solid(field["solid"]) if "solid" in field else None,
    )


def _solid(field: Field) -> Solid:
    field.only("passed", *_SOLID, "place", "cell", "cases")
    stress, share, displacement, buckling = _figures(field, _SOLID)
    cases = tuple(SolidCase(*_figures(each.only(*_SOLID_CASE), _SOLID_CASE)) for each in field.get("cases", []).items())
    place = field["place"].vector() if "place" in field else None
    return Solid(field["passed"].flag(), stress, share, displacement, buckling, place, _number(field, "cell"), cases)


def _checks(field: Field) -> dict[str, str]:
    return {name: outcome.choice(OUTCOMES) for name, outcome in field.only(*CHECKS, SOLID).members().items()}


def _reaction(field: Field) -> Reaction:
    field.only("case", "support", "force", "moment", "point", "peak_force")
    force, moment, point = (tuple(field[key].array(3, largest=_ANY).tolist()) for key in ("force", "moment", "point"))
    peak = field["peak_force"].number(_ANY)
    return Reaction(field["case"].integer(), field["support"].integer(), force, moment, point, peak)


def _nonlinear(field: Field) -> Nonlinear:
    field.only("load_factor", "event", "case", "imperfection", "curve", "message")
    return Nonlinear(
        load_factor=field["load_factor"].number(_ANY),
        event=field["event"].choice(("yield", "collapse", "none")),
        case=field["case"].integer(),
        imperfection=field["imperfection"].number(),
        curve=field["curve"].array(None, 2, largest=_ANY),
        message=field["message"].text(),
    )


def result_to_dict(result: Result) -> dict[str, Any]:
    plastic = result.plastic
    return {
        "format": FORMAT,
        "version": VERSION,
        "status": result.status,
        "message": result.message,
        "warnings": list(result.warnings),
        "solver": result.solver,
        "volume": result.volume,
        "mass": result.mass,
        **_of_part(result),
        "objective": result.objective,
        "bound": result.bound,
        "gap": result.gap,
        "plastic": plastic and {"objective": plastic.objective, "bound": plastic.bound, "gap": plastic.gap},
        "ground_volume": result.ground_volume,
        "compliance": result.compliance,
        "least_compliance": result.least_compliance,
        "up": result.up,
        "history": [list(row) for row in result.history],
        "problem": problem_to_dict(result.problem) if result.problem else None,
        "nodes": result.nodes.tolist(),
        "beams": _rows(
            nodes=result.beams,
            diameter=result.diameters,
            material=result.materials,
            forces=result.forces,
            utilization=result.utilization,
        ),
        "analysis": analysis_to_dict(result.analysis) if result.analysis else None,
    }


def _of_part(result: Result) -> dict[str, Any]:
    data = {
        "part_mass": result.part_mass,
        "original": result.original and asdict(result.original),
        "kept": [{"center": ball[:3], "radius": ball[3]} for ball in result.kept.tolist()],
        "place": result.place and list(result.place),
    }
    return {key: value for key, value in data.items() if value}


def analysis_to_dict(analysis: Analysis) -> dict[str, Any]:
    data = {
        "passed": bool(analysis.passed),
        **{key: float(getattr(analysis, key)) for key in _FIGURES},
        "failures": list(analysis.failures),
        "beams": _rows(forces=analysis.forces, utilization=analysis.utilization),
    }
    for key in ("displacements", "buckling_mode"):
        if (shape := getattr(analysis, key)) is not None:
            data[key] = shape.tolist()
    if analysis.nonlinear:
        data["nonlinear"] = vars(analysis.nonlinear) | {"curve": analysis.nonlinear.curve.tolist()}
    if solid := analysis.solid:
        lists = {"place": solid.place and list(solid.place), "cases": [asdict(case) for case in solid.cases]}
        data["solid"] = asdict(solid) | lists
    if analysis.checks:
        data["checks"], data["notes"] = dict(analysis.checks), list(analysis.notes)
        data["reactions"] = [
            {key: np.asarray(value).tolist() for key, value in vars(each).items()} for each in analysis.reactions
        ]
        data["fingerprint"] = analysis.fingerprint
    return data


def _rows(**columns: Any) -> list[dict[str, Any]]:
    stated = {key: np.asarray(column).tolist() for key, column in columns.items() if column is not None}
    return [dict(zip(stated, row, strict=True)) for row in zip(*stated.values(), strict=True)]
