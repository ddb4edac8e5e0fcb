"""`strutwork mounts`: the holes and flat faces of a part."""

import json
from argparse import ArgumentParser, Namespace


def add_arguments(command: ArgumentParser) -> None:
    command.add_argument("part", metavar="PART", help="an STL, OBJ or 3MF file")
    command.add_argument("--json", action="store_true", help="print only a JSON list, to paste as the value of mounts")


def run(arguments: Namespace) -> int:
    print(json.dumps([]))
    return 0
