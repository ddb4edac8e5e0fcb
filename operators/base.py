"""What all operators share."""

# mypy: disable-error-code="valid-type"

import os
from typing import Any

import bpy

from ..model.errors import InputError, StrutworkError
from ..model.verdict import Verdict
from ..scene import exact
from ..scene.design import stored


class Operator(bpy.types.Operator):
    """Subclasses write `run`, and `obstacle` if they are not always available."""

    @classmethod
    def obstacle(cls, context: bpy.types.Context) -> str | None:
        """Why the button is disabled."""
        return None

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        if reason := cls.obstacle(context):
            cls.poll_message_set(reason)
        return not reason

    def run(self, context: bpy.types.Context) -> set[str] | None:
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            return self.run(context) or {"FINISHED"}
        except StrutworkError as error:
            self.say("ERROR", str(error))
            return {"CANCELLED"}

    def say(self, level: str, *sentences: str) -> None:
        for sentence in sentences:
            self.report({level}, exact.printable(sentence))

    def say_verdict(self, verdict: Verdict, *warnings: str, headline: str = "") -> None:
        """The status bar shows the last report, so a verdict that is no pass comes last."""
        headline = f"{headline or verdict.headline + '.'} {verdict.summary}".strip()
        if verdict.state == "passes":
            self.say("INFO", headline)
        self.say("WARNING", *dict.fromkeys((*warnings, *verdict.notes)))
        if verdict.state != "passes":
            self.say("WARNING", headline)


class ChoosesFile:
    """From a button, asks for `filepath` first."""

    filepath: bpy.props.StringProperty(name="File Path", description="Choose the file", subtype="FILE_PATH")

    def suggested_name(self) -> str:
        return ""

    def invoke(self: Any, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        if name := self.suggested_name():
            self.filepath = os.path.join(os.path.dirname(self.filepath or bpy.data.filepath), name)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def add_suffix(self, suffix: str) -> bool:
        """For `check`: done in the file browser, so that it can warn of the file that would be replaced."""
        name = os.path.basename(self.filepath)
        lacking = bool(name) and not os.path.splitext(name)[1]
        if lacking:
            self.filepath += suffix
        return lacking

    def path(self) -> str:
        if not self.filepath:
            raise InputError("No file was chosen. Give a file path.")
        return os.path.abspath(bpy.path.abspath(self.filepath))


def file_stem(fallback: str) -> str:
    return bpy.path.display_name_from_filepath(bpy.data.filepath) or fallback


def no_design(scene: bpy.types.Scene) -> str | None:
    return None if stored.design(scene) else stored.fault(scene) or "There is no design yet. Solve first"
