"""Events from the worker to its client: JSON lines in a file of the job's folder.

Unlike a pipe, a file can be read without blocking on every system, never stalls its writer, and is out of reach of
what libraries print. Bulky data goes into files beside it, which the events name.
"""

import itertools
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..model.files.result_file import result_from_dict, result_to_dict
from ..model.progress import Progress
from ..model.result import Result, Skin

EVENTS, STOP, MESH = "events.jsonl", "stop", "mesh.npz"
SKIN = ".npz"  # beside a result's file


class Sender:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._numbers = itertools.count()

    def send(self, event: str, **values: Any) -> None:
        with (self.folder / EVENTS).open("a", encoding="ascii") as file:
            file.write(json.dumps({"event": event, **values}, default=float) + "\n")

    def progress(self, progress: Progress) -> None:
        self.send("progress", **asdict(progress))

    def stage(self, share: float, name: str) -> None:
        self.progress(Progress(share, name))

    def result(self, result: Result) -> None:
        name = f"result-{next(self._numbers)}.json"
        (self.folder / name).write_text(json.dumps(result_to_dict(result)), "ascii")
        if skin := result.analysis and result.analysis.skin:
            arrays = {key: value for key, value in vars(skin).items() if value is not None}
            np.savez((self.folder / name).with_suffix(SKIN), **arrays)
        self.send("result", file=name)

    def stopped(self) -> bool:
        return (self.folder / STOP).exists()


def read_result(path: Path) -> Result:
    result = result_from_dict(json.loads(path.read_bytes()))
    if not (result.analysis and path.with_suffix(SKIN).exists()):
        return result
    with np.load(path.with_suffix(SKIN)) as arrays:
        return replace(result, analysis=replace(result.analysis, skin=Skin(**arrays)))


class Receiver:
    def __init__(self, folder: Path) -> None:
        self._path = folder / EVENTS
        self._offset = 0

    def receive(self) -> list[dict[str, Any]]:
        """The events since the last call. A line that is still being written waits for the next."""
        with self._path.open("rb") as file:
            file.seek(self._offset)
            *lines, _unfinished = file.read().split(b"\n")
        self._offset += sum(len(line) + 1 for line in lines)
        return [json.loads(line) for line in lines]
