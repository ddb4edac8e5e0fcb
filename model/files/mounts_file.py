"""Mounts in the problem file, and the regions that name them."""

from typing import Any

from ..geometry.regions import Region
from ..mounts import WALL, Mount, Mounted
from .fields import Field, suggestion
from .region_file import read_body, read_region, region_kind, region_to_dict

Mounts = dict[str, Mount]
_KINDS = ("hole", "face", "region")


def read_mounts(field: Field) -> Mounts:
    mounts: Mounts = {}
    for entry in field.items():
        entry.only("name", "wall", *_KINDS)
        if sum(kind in entry for kind in _KINDS) != 1:
            entry.fail(f"must hold exactly one of: {', '.join(_KINDS)}.")
        if not (name := entry["name"].text()).strip():
            entry["name"].fail("is empty. Give the mount a name.")
        if name in mounts:
            entry["name"].fail(f'"{name}" is the name of an earlier mount too. Give each its own.')
        hole, face = (entry[kind].vector() if kind in entry else None for kind in _KINDS[:2])
        region = read_body(entry["region"]) if "region" in entry else None
        mounts[name] = Mount(name, hole, face, region, entry.get("wall", WALL).positive())
    return mounts


def mount_to_dict(mount: Mount) -> dict[str, Any]:
    data: dict[str, Any] = {"name": mount.name}
    if mount.region:
        data["region"] = region_to_dict(mount.region)
    else:
        data["hole" if mount.hole else "face"] = mount.place.tolist()
    return data | {"wall": mount.wall}


def read_place(field: Field, mounts: Mounts) -> Region:
    """The region of a support or a load, which may be one mount or several."""
    if (kind := region_kind(field, "mount")) != "mount":
        return read_region(field, kind=kind)
    listed = field["mount"]
    if not isinstance(listed.value, str | list | tuple):
        listed.expect("the name of a mount in quotes, or a list of names")
    names = [listed] if isinstance(listed.value, str) else listed.items()
    if not names:
        listed.fail("is empty. Name a mount.")
    for name in names:
        if name.text() not in mounts:
            advice = suggestion(name.value, list(mounts)) if mounts else "Add it under mounts."
            name.fail(f'"{name.value}" is not the name of a mount. {advice}')
    chosen = tuple(mounts[name] for name in dict.fromkeys(each.text() for each in names))
    return Mounted(chosen, name=field.get("name", "").text())
