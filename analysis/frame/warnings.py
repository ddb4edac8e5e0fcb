"""What the user should know of a design although it passes the frame check."""

import numpy as np

from ...model.result import Analysis, Result

LARGE_MOVEMENT = "The design moves"
_MOST_SHARE = 0.1  # of the design's longest side


def analysis_warnings(result: Result, analysis: Analysis) -> list[str]:
    """Each starts with LARGE_MOVEMENT."""
    size = float(np.ptp(result.nodes[result.beams.ravel()], axis=0).max())
    if not analysis.passed or analysis.max_displacement <= _MOST_SHARE * size:
        return []
    return [
        f"{LARGE_MOVEMENT} by {analysis.max_displacement:,.4g} mm, {analysis.max_displacement / size:.0%} of its size. "
        f"The {'solid' if analysis.solid else 'frame'} check assumes small movements, so its figures may be far off. "
        "Set a max_displacement well below that."
    ]
