"""What the user does with a part. These run inside Blender."""

from math import radians

import bpy
from driver import (
    HERE,
    area,
    choose_file,
    click,
    click_at,
    found,
    idle,
    in_view,
    module,
    open_sidebar,
    point_at,
    press_in_view,
    region,
    screenshot,
    settings,
    until,
    watch,
    window,
)
from mathutils import Euler
from scenarios import has_new_design, result, solve

SCREWS, BACK, CRADLE, LIP = ((5, 0, 90), (5, 0, 9.5)), (0, 0, 50), (57, 0, 52), (80, 0, 60)


def look(side):
    """Orbit, as the user would with the middle button."""
    tilt, turn = {"screws": (84, 62), "back": (75, -50), "side": (70, 32)}[side]
    area().spaces.active.region_3d.view_rotation = Euler((radians(tilt), 0, radians(turn))).to_quaternion()
    yield 0.3


def hover():
    site = module("scene.part.picking").running.hover
    return site and site.words


def marks():
    """Each support and load, with the kinds of its mounts."""
    mounts = module("scene.part.mounts")
    return [
        [getattr(each, "rests", "LOAD"), *(m.kind for m in mounts.linked(each))] for each in mounts.users(settings())
    ]


def hook_to_stl(seconds=0):
    """The steps of docs/tutorial.md, whose pictures these are. With `seconds`, the lip is kept too."""
    drawn = watch("make")
    with in_view():
        bpy.ops.object.delete()
        bpy.ops.wm.stl_import(filepath=str(HERE / "wall_hook.stl"))
        bpy.ops.view3d.view_selected()
        bpy.ops.object.select_all(action="DESELECT")
    window().view_layer.objects.active = None
    yield from open_sidebar()
    screenshot("start")
    yield from click_at((3, -12, 50))
    yield from click("use_part")
    yield from look("screws")
    yield from click_at(SCREWS[0])
    yield from point_at(SCREWS[1])
    found["under the pointer"] = hover()
    screenshot("holes")
    yield from click_at(SCREWS[1])
    yield from click("pick(action='REST'", across=0.35)
    yield from look("back")
    yield from click_at(BACK)
    screenshot("back")
    yield from look("side")
    yield from click("pick(action='LOAD'", across=0.55)
    yield from click_at(CRADLE)
    yield from click('choose_material(material="PETG"', across=0.45)
    found["marks"], found["time limit"] = marks(), settings().time_limit
    if seconds:
        yield from click("pick(action='KEEP'", across=0.78)
        yield from click_at(LIP)
        yield from point_at((150, 0, 0))
        area().spaces.active.region_3d.view_distance *= 0.8
        yield 0.3
    screenshot("loads")
    # The first design that passes takes minutes of a busy machine, and no more clicks than a draft.
    yield from solve(seconds, has_new_design)
    yield from click("export(")
    yield from choose_file("light.stl")
    yield from until(idle)
    for way in ("PLAIN", "STRESS"):
        settings().shown_as = way
        yield 0.5
        screenshot(way.lower())
    found["passed"] = result().acceptable
    found["result"], found["ghost"] = drawn["Make It Lighter"], settings().part.object.display_type


def verdicts():
    """A link is checked, and then its load grows until even the original is too weak."""
    drawn = watch("make", "check")
    yield from open_sidebar()
    with in_view():
        bpy.ops.strutwork.import_problem(filepath=str(HERE / "link.json"))
    settings().shown_as = "STRESS"

    def note(name, word):
        yield from until(lambda: idle() and word in drawn.get("Make It Lighter", ""))
        yield 0.3
        screenshot(name)
        found[name] = dict(drawn)

    yield from click("analyze(")
    yield from note("holds", "Holds")
    settings().load_cases[0].loads[0].size = 1e5
    yield from note("changed", "Out of date")
    yield from click("solve")
    yield from note("weak", "Show the Place")
    yield from click("show_place")
    found["place"], found["cursor"] = result().place, [1000 * each for each in window().scene.cursor.location]
    screenshot("place")


def picking():
    """A file is dropped on the view, and the user changes their mind."""
    drawn = watch("make")
    with in_view():
        bpy.ops.strutwork.import_part("INVOKE_DEFAULT", True, filepath=str(HERE / "wall_hook.stl"))
    yield from until(lambda: area().spaces.active.show_region_ui and region().active_panel_category == "Strutwork")
    yield 0.5
    screenshot("dropped")
    yield from look("screws")
    for screw in SCREWS:
        yield from click_at(screw)
    found["held"] = marks()
    yield from click_at(SCREWS[1])
    found["clicked again"] = marks()
    yield from press_in_view("Z", ctrl=True)
    yield 0.3
    found["undone"] = marks()
    yield from click("pick(action='LOAD'", across=0.55)
    yield from click_at(SCREWS[1])
    yield from look("side")
    yield from click_at(CRADLE, ctrl=True, shift=True)
    found["loaded"] = marks()
    settings().load_cases[0].loads[0].unit = "KG"
    yield from press_in_view("ESC")
    found["ended"] = module("scene.part.picking").running is None
    settings().mounts[0].point = (30, 0, 80)
    yield from until(lambda: "no hole" in drawn["Make It Lighter"])
    yield from click("show_place")
    found["cursor"] = [1000 * each for each in window().scene.cursor.location]
    settings().all_settings = True
    yield 0.5
    screenshot("place")
