"""A small part with a design that was made by hand: a flat link with two holes."""

from strutwork.model.files.result_file import result_from_dict

NAME = '<i>Eye</i> & "Ω"'


def problem(force=60, **changes):
    data = {
        "format": "strutwork-problem",
        "version": 1,
        "part": {"box": [[0, 0, 0], [40, 16, 6]]},
        "keep_out": [{"cylinder": {"start": [x, 8, -1], "end": [x, 8, 7], "radius": 2}} for x in (6, 34)],
        "mounts": [{"name": "Bolt", "hole": [6, 8, 3], "wall": 3}, {"name": NAME, "hole": [34, 8, 3]}],
        "material": "PLA",
        "supports": [{"region": {"mount": "Bolt"}, "fix": "xyz"}],
        "load_cases": [{"name": "Pull", "loads": [{"region": {"mount": NAME}, "force": [force, 0, 0]}]}],
    }
    return {key: value for key, value in (data | changes).items() if value is not None}


def stored(**changes):
    return {
        "format": "strutwork-result",
        "version": 1,
        "problem": problem(),
        "nodes": [[9.5, 8, 3], [20, 8, 3], [31, 8, 3]],
        "beams": [{"nodes": pair, "diameter": 4, "material": "PLA"} for pair in ([0, 1], [1, 2])],
        "part_mass": 1.1,
        "original": {"mass": 4.6, "peak_stress": 3.25, "max_displacement": 0.0125},
        "kept": [{"center": [20, 8, 3], "radius": 2.5}],
    } | changes


def design(**changes):
    return result_from_dict(stored(**changes))
