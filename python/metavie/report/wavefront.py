"""The section on the phase and amplitude just beyond the atoms, beside the ideal wavefront."""
import math
from typing import Any

import numpy as np

from ..arrays import Array
from ..results import value_at
from .axes import THIRD
from .charts import MOST_PIXELS, Curve, line_chart, rectangle_map
from .colours import CYCLE, GLOW, SIGNED, ColourScale, peak_of
from .focal_planes import Plane, planes_of
from .markup import definitions, figure, gallery, note, number
from .study import StoredRun, Study

NAMES = ("co", "cross")
DARK = 0.15  # Below this share of the peak amplitude a phase says little, and is left out.
PHASE = ColourScale(CYCLE, -0.5, 0.5, "phase (waves)")
ERROR = ColourScale(SIGNED, -0.5, 0.5, "difference (waves)")


def wrapped(waves: Array) -> Array:
    return np.asarray((waves + 0.5) % 1 - 0.5)


def cut_figure(x: Array, ideal: Array, error: Array, unit: str) -> str:
    """Along the middle row. The ideal is unwrapped, and the phase is put within half a wave of it."""
    middle = len(ideal) // 2
    smooth = np.unwrap(ideal[middle], period=1)
    smooth -= smooth.max()
    curves = [Curve("phase", x, smooth + error[middle]), Curve("ideal", x, smooth, is_reference=True)]
    return figure("Phase along x", line_chart(curves, f"x ({unit})", "phase (waves)", THIRD), "through the middle")


def wavefront_content(plane: Plane, group: Any, run: StoredRun, unit: str) -> str:
    x, y, z = (group[f"wavefront/{axis}"][()] for axis in "xyz")
    amplitude, phase, ideal = (group[f"wavefront/{name}"][run.row]
                               for name in ("amplitude", "phase", "ideal_phase"))
    main = int((value_at(plane, "cross.intensity") or 0) > (value_at(plane, "co.intensity") or 0))
    ideal, name = ideal / math.tau, NAMES[main]
    phase = np.where(amplitude[main] > DARK * peak_of(amplitude[main]), phase[main] / math.tau, np.nan)
    error, heights = wrapped(phase - ideal), ColourScale(GLOW, 0, peak_of(amplitude), "amplitude")
    maps = [("Phase", phase, PHASE, f"of {name}"), ("Ideal phase", ideal, PHASE, ""),
            ("Difference", error, ERROR, f"rms {number(plane['wavefront_error'], 2)} waves"),
            *(("Amplitude", amplitude[part], heights, f"of {NAMES[part]}") for part in (main, 1 - main))]
    thinned = f" The maps are thinned to {MOST_PIXELS} samples a side." * (max(len(x), len(y)) > MOST_PIXELS)
    return note(f"In the exit plane, z = {number(float(np.ravel(z)[0]))} {unit}.{thinned}") + gallery(
        [*(figure(title, rectangle_map(values, x, y, (f"x ({unit})", f"y ({unit})"), scale, THIRD), caption)
           for title, values, scale, caption in maps), cut_figure(x, ideal, error, unit)])


def wavefront_section(study: Study) -> str:
    content = study.folds(lambda run: planes_of(study, run, wavefront_content))
    return content and content + definitions([
        ("Phase:", "Of the polarisation that is brighter at the point, less its mean offset from the ideal. "
                   f"A delay is positive. It is grey below {100 * DARK:.0f}% of the peak amplitude."),
        ("Ideal phase:", "That of a spherical wave toward the point."),
        ("Amplitude:", "Of that polarisation’s field; a plane wave of unit amplitude along z has 1.")])
