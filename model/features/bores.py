"""Bores: a cylinder is fitted to each seed, and kept if the surface follows it most of the way around."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, unit
from .axes import Around, Line
from .seeds import Creases, Seed, prisms, tubes
from .skin import Skin

# The share of the way around that must be round. A slot's end has half, and a teardrop three quarters.
_ROUND, _ROUND_IF_CLOSED = 0.74, 0.64
# As shares of the radius: how far the wall may stray, and how far a teardrop's tip may reach.
_STRAY, _TIP = 0.025, 1.8
_MOST_DRAFT = 0.12
_STATIONS = 15


@dataclass(frozen=True, eq=False)
class Bore:
    """At a height h along its line, the corners lie at `radius` + `draft` h, and the sides `sag` nearer."""

    line: Line
    radius: float
    draft: float
    sag: float
    triangles: Array


def find_bores(skin: Skin, creases: Creases) -> list[Bore]:
    """Counterbores and nut traps are among them."""
    bores: list[Bore] = []
    free = np.ones(len(skin.triangles), bool)

    def consider(seed: Seed) -> None:
        if skin.areas[seed.triangles] @ free[seed.triangles] < 0.5 * skin.areas[seed.triangles].sum():
            return
        fitted = _tube(skin, seed) if seed.corners is None else _prism(skin, seed, seed.corners)
        if fitted and (bore := _whole(skin, fitted)) and free[bore.triangles].mean() > 0.5:
            bores.append(bore)
            free[bore.triangles] = False

    for seed in prisms(skin, creases):
        consider(seed)
    for seed in tubes(skin, free & (skin.facets.areas[skin.facets.of] < 0.01 * skin.areas.sum())):
        consider(seed)
    # The first ring of a fillet passes for a tapered bore, but hangs on a larger one.
    sizes = np.zeros(len(free))
    for bore in bores:
        sizes[bore.triangles] = skin.areas[bore.triangles].sum()
    return [
        bore
        for bore in bores
        if abs(bore.draft) < 0.005 or sizes[skin.neighbors[bore.triangles]].max() <= sizes[bore.triangles].max()
    ]


def _prism(skin: Skin, seed: Seed, corners: Array) -> Bore | None:
    """The circle through most of the corners. Those of a teardrop's roof or of a flat lie off it."""
    line = Line(corners.mean(axis=0), seed.direction)
    areas = skin.areas[seed.triangles]
    normals = skin.normals[seed.triangles]
    draft = float(np.average(normals @ line.direction, weights=areas))
    if abs(draft) > 1e-3:
        spread = np.cov(normals.T, aweights=areas + 1e-200, bias=True)
        line = Line(line.origin, np.linalg.eigh(spread)[1][:, 0])
        draft = float(np.average(normals @ line.direction, weights=areas))
    places, heights = line.local(corners)
    order = np.argsort(np.angle(places))
    places, heights, count = places[order], heights[order], len(places)
    first = np.arange(0, count, max(count // 12, 1))
    a, b, c = (places[(first + k * max(count // 5, 1)) % count] for k in range(3))
    with np.errstate(all="ignore"):
        ratio = (c - a) / (b - a)
        centers = a + (b - a) * (ratio - np.abs(ratio) ** 2) / (2j * ratio.imag)
        slack = 0.01 + abs(draft) * np.ptp(heights) / np.abs(a - centers)[:, None]
        on = np.abs(np.abs(places - centers[:, None]) / np.abs(a - centers)[:, None] - 1) < slack
    on = on[on.sum(axis=1).argmax()]
    if on.sum() < max(4, 0.6 * count) or abs(draft) > _MOST_DRAFT:
        return None
    center, radius = circle(places[on])
    if abs(draft) > 1e-3:
        outward = (places - center) / np.abs(places - center)
        center, radius = circle((places - draft * heights * outward)[on])
    angles = np.sort(np.angle(places[on] - center))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    # A window with cut corners has long and short sides by turns.
    step = gaps[gaps < 1.5 * np.sort(gaps[gaps > 0.02 * gaps.mean()])[(gaps > 0.02 * gaps.mean()).sum() // 3]].max()
    if step > np.radians(76) or not radius < skin.size:
        return None
    sag = radius * (1 - np.cos(step / 2))
    return Bore(Line(line.at(0, center), line.direction), radius, draft, sag, seed.triangles)


def _tube(skin: Skin, seed: Seed) -> Bore | None:
    """Gauss-Newton steps on the vertices, each leaving out those that are far off."""
    # A fillet at the mouth has little of the area, but may have most of the vertices.
    areas, along = skin.areas[seed.triangles], skin.normals[seed.triangles] @ seed.direction
    tilts = np.abs(along - _median(along, areas))
    triangles = seed.triangles[tilts <= 0.02 + 3 * _median(tilts, areas)]
    points = skin.vertices[np.unique(skin.triangles[triangles])]
    points = points[:: len(points) // 600 + 1]
    line = Line(points.mean(axis=0), seed.direction)
    center, radius = circle(line.local(points)[0])
    line, draft = Line(line.at(0, center), line.direction), 0.0
    on = np.ones(len(points), bool)
    for step in range(8):
        places, heights = line.local(points)
        errors = np.abs(places) - radius - draft * heights
        if step > 1:
            on = np.abs(errors) <= max(2.5 * float(np.median(np.abs(errors))), 1e-3 * radius)
        out = places / np.maximum(np.abs(places), 1e-200)
        terms = np.column_stack([out.real, out.imag, np.ones(len(out))])
        x, y, wider, tilt_x, tilt_y, flare = np.linalg.lstsq(
            np.hstack([terms, terms * heights[:, None]])[on], errors[on], rcond=1e-6
        )[0]
        line = Line(line.at(0, x + 1j * y), unit(line.frame @ (tilt_x, tilt_y, 1)))
        radius, draft = radius + wider, draft + flare
    if not 0 < radius < skin.size or abs(draft) > _MOST_DRAFT or np.median(np.abs(errors)) > _STRAY * radius:
        return None
    corners = skin.corners[triangles]
    places, heights = line.local((corners + corners[:, [1, 2, 0]]) / 2)
    sag = float(np.percentile((radius + draft * heights - np.abs(places)).max(axis=1), 90))
    return Bore(line, radius, draft, min(max(sag, 0), 0.1 * radius), triangles)


def _median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]])


def circle(places: Array) -> tuple[complex, float]:
    terms = np.column_stack([2 * places.real, 2 * places.imag, np.ones(len(places))])
    x, y, rest = np.linalg.lstsq(terms, np.abs(places) ** 2, rcond=None)[0]
    return complex(x, y), float(np.sqrt(max(rest + x * x + y * y, 0)))


def _whole(skin: Skin, bore: Bore) -> Bore | None:
    """With all its wall in place of the seed, if it is round at some height."""
    heights = bore.line.local(skin.corners[bore.triangles])[1]
    low, high = heights.min(), heights.max()
    stray = _STRAY * bore.radius + skin.rounding
    around = Around(skin, bore.line, 1.1 * _TIP * bore.radius, -skin.size, skin.size)
    stations = low + (high - low) * (np.arange(_STATIONS) + 0.4871) / _STATIONS
    sections = around.sections(stations) - bore.draft * stations[:, None]
    clear = sections >= bore.radius - bore.sag - stray
    shares = (clear & (sections <= bore.radius + stray)).mean(axis=1)
    closed = (sections <= _TIP * bore.radius).all(axis=1)
    # A flat or a key may reach into the bore, but nothing stands in its middle.
    is_round = (shares >= np.where(closed, _ROUND_IF_CLOSED, _ROUND)) & (sections.min(axis=1) > 0.5 * bore.radius)
    if not is_round.any():
        return None
    radii = around.radii - bore.draft * around.heights
    tilt = np.abs(around.along - bore.draft)
    wall = (around.inward > 0.5) & (radii.min(axis=1) > 0.5 * bore.radius)
    round_part = wall & (tilt < 0.35) & (radii.max(axis=1) <= bore.radius + stray)
    round_part &= radii.min(axis=1) >= bore.radius - bore.sag - stray
    if not round_part.any():
        return None
    # A wall of facets is upright, and the first ring of a fillet at its mouth is not.
    seeded = round_part & np.isin(around.index, bore.triangles)
    round_part &= tilt <= 0.02 + 3 * (np.percentile(tilt[seeded], 95) if seeded.any() else 1)
    low, high = _stretch(around.heights[round_part], float(stations[(shares * is_round).argmax()]), skin.rounding)
    within = (around.heights.min(axis=1) >= low - skin.rounding) & (around.heights.max(axis=1) <= high + skin.rounding)
    chosen = round_part & within
    if (best := is_round & closed).any() and shares[best].max() < 1:
        # A teardrop's roof, or a flat. At a slanted mouth it may reach past the round part.
        middles = around.heights.mean(axis=1)
        roof = wall & (tilt < 0.1) & (radii.max(axis=1) <= 1.12 * sections[best].max(axis=1).min())
        chosen |= roof & (middles > low) & (middles < high)
    return replace(bore, triangles=around.index[chosen]) if chosen.any() else None


def _stretch(heights: Array, middle: float, gap: float) -> tuple[float, float]:
    """The unbroken range of heights, around `middle`, that these triangles cover."""
    order = np.argsort(heights.min(axis=1))
    lows, highs = heights.min(axis=1)[order], np.maximum.accumulate(heights.max(axis=1)[order])
    starts = np.flatnonzero(np.append(True, lows[1:] > highs[:-1] + gap))
    run = max(int(np.searchsorted(lows[starts], middle)) - 1, 0)
    return float(lows[starts[run]]), float(highs[np.append(starts[1:], len(lows))[run] - 1])
