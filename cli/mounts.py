"""`strutwork mounts`: the holes and flat faces of a part."""

import json
from argparse import ArgumentParser, Namespace

from ..model.arrays import point_text
from ..model.features.find import Flat, Hole, features_of
from ..model.features.listing import listing
from ..model.files.part_source import read_part_mesh
from .display import warn


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("part", metavar="PART", help="an STL, OBJ or 3MF file")
    command.add_argument("--json", action="store_true", help="print only a JSON list, to paste as the value of mounts")


def run(arguments: Namespace) -> int:
    mesh = read_part_mesh(arguments.part)
    features = features_of(mesh)
    listed = listing(features)
    entries = [json.dumps(each.entry) for each in listed]
    warn(mesh.warnings)
    if arguments.json:
        print("[\n  " + ",\n  ".join(entries) + "\n]" if entries else "[]")
        return 0
    print(f"{_counted(len(features.holes), 'hole')} and {_counted(len(features.flats), 'flat face')}.", end=" ")
    print('Paste those that you need into "mounts".' if listed else 'Use a mount with a "region".')
    width = max(map(len, entries), default=0)
    for entry, each in zip(entries, listed, strict=True):
        print(f"  {entry:{width}}  {_described(each.feature)}")
    return 0


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _described(feature: Hole | Flat) -> str:
    if isinstance(feature, Flat):
        return f"{round(feature.area, 1):,g} mm², facing {point_text(feature.normal.round(2))}"
    size = f"{round(feature.diameter, 2):g} mm across, {round(feature.length, 2):g} mm long"
    return f"{size}, {feature.kind}{', blind' * feature.blind}, along {point_text(feature.axis.round(2))}"
