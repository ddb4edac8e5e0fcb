"""Who may import what."""

import ast

import pytest
from helpers import ROOT

CORE = {"model", "analysis", "solid", "solver", "formats"}
MAY_IMPORT = {
    "model": set(),
    "analysis": {"model", "solid"},
    "solid": {"model"},
    "solver": {"model", "analysis", "solid"},
    "formats": {"model", "analysis", "solid"},
    "worker": CORE,
    "cli": CORE | {"worker"},
    "scene": {"model"},
    "operators": {"scene", "model", "worker.client"},
    "ui": {"scene", "model"},
}
BLENDER = {"bpy", "bmesh", "mathutils", "gpu", "gpu_extras", "blf", "bpy_extras"}
HEAVY = {"scipy", "pyomo", "highspy", "manifold3d", "distributed"}


def imports(folder):
    """Ours, as dotted names from the root, and the top-level names of others."""
    ours, others = set(), set()
    for path in (ROOT / folder).rglob("*.py"):
        package = path.relative_to(ROOT).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                others |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level:
                base = [*package[: len(package) - node.level + 1], *filter(None, [node.module])]
                ours |= {".".join([*base, alias.name]) for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                others.add(node.module.split(".")[0])
    return ours, others


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    ours, others = imports(folder)
    allowed = tuple(f"{name}." for name in MAY_IMPORT[folder] | {folder})
    assert {name for name in ours if not f"{name}.".startswith(allowed)} == set()
    assert "strutwork" not in others
    in_blender = folder in ("scene", "operators", "ui")
    assert others & (HEAVY if in_blender else BLENDER | (HEAVY if folder == "model" else set())) == set()
