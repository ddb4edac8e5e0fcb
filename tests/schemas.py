"""The JSON Schemas, and the loaders that they describe."""

import json

from helpers import ROOT
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

from strutwork.model.errors import InputError
from strutwork.model.files import problem_file, result_file

SCHEMAS = {path.name: json.loads(path.read_bytes()) for path in (ROOT / "docs" / "schemas").glob("*.json")}
REGISTRY = Registry().with_resources((name, Resource.from_contents(each)) for name, each in SCHEMAS.items())
READERS = {"problem": problem_file.problem_from_dict, "result": result_file.result_from_dict}
# Faults that lie between two values, which are beyond a schema.
RELATIONS = ("neither in materials", "not a known material", "needs a", "needs catalog", "has a hole")
RELATIONS += ("an index from", "indices from", "forces of")
# Their lengths follow from the counts of nodes, beams and load cases.
RELATIONS += tuple(f"analysis.{key} must be a list of" for key in ("beams", "displacements", "displacements[0]"))
RELATIONS += ("analysis.buckling_mode must be a list of",)
# Either every beam has these, or none.
RELATIONS += ("material is missing", "forces is missing", "utilization is missing")


def validator(kind):
    return Draft202012Validator(SCHEMAS[f"{kind}.schema.json"], registry=REGISTRY)


def fault(kind, data):
    try:
        READERS[kind](data)
    except InputError as error:
        return str(error)
    return None
