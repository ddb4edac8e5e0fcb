"""Countersinks that go right through, and so have a sharp edge in place of a bore. The cone stands for the bore."""

from collections.abc import Iterator

import numpy as np

from ..arrays import dot
from ..geometry.groups import components
from .axes import Line
from .bores import Bore, circle
from .seeds import Members
from .skin import Skin

# The cosines between the cone and the face behind it, for countersinks from 20° to 130°.
_BLUNTEST, _SHARPEST = -0.17, -0.92


def find_cones(skin: Skin) -> Iterator[Bore]:
    one, side, other = skin.edges
    bends = dot(skin.normals[one], skin.normals[other])
    one, side, other = (each[(bends < _BLUNTEST) & (bends > _SHARPEST)] for each in (one, side, other))
    tails, heads = skin.triangles[one, side], skin.triangles[one, (side + 1) % 3]
    loop = components(len(skin.vertices), tails, heads)[tails]
    loops, facets = Members(loop), Members(skin.facets.of)
    for label in np.flatnonzero(np.bincount(loop) >= 5):
        rows = loops.of(np.array([label]))
        corners, uses = np.unique([tails[rows], heads[rows]], return_counts=True)
        if (uses != 2).any():
            continue
        points = skin.vertices[corners]
        line = Line(points.mean(axis=0), np.linalg.eigh(np.cov(points.T))[1][:, 0])
        places, heights = line.local(points)
        center, radius = circle(places)
        radii, beside = np.abs(places - center), np.hstack([one[rows], other[rows]])
        # Where the face behind cuts a cone of flat quads, the rim has corners between the cone's own.
        if np.ptp(heights) > 0.01 * radius or np.ptp(radii) > 0.08 * radius:
            continue
        line = Line(line.at(0, center), line.direction)
        across, along = line.split(skin.normals[beside])
        cone = np.abs(across) > 0.3
        inward = (across * line.local(skin.centers[beside])[0].conj()).real < 0
        if cone.sum() == len(rows) and inward[cone].all() and np.ptp(along[cone]) < 0.1:
            draft = float(np.median(along[cone] / np.abs(across[cone])))
            yield Bore(line, float(radii.max()), draft, 0.0, facets.of(np.unique(skin.facets.of[beside[cone]])))
