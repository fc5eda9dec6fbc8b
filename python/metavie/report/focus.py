"""The section on the focal spot."""
import numpy as np

from ..arrays import open_artifact
from ..results import NO_FOCUS, lacks_its_focus, shown_at, value_at
from .axes import HALF
from .charts import Curve, line_chart, rectangle_map
from .colours import GLOW, ColourScale, peak_of
from .markup import figure, flag, note, number, vector
from .study import StoredRun, Study


def focus_figures(run: StoredRun, unit: str, least_peak: float = 0) -> list[str]:
    """The colours reach to `least_peak` or more, so that two runs can share them."""
    with open_artifact(run.fields) as file:
        if "focus" not in file:
            return []
        x, y, spot, airy, axial = (file["focus"][name][run.row] for name in ("x", "y", "spot", "airy", "axial"))
        z, middle = file["focus/z"][()], len(x) // 2
    if not (np.isfinite([x, y]).all() and np.isfinite(spot).any()):
        return []
    peak = peak_of(spot[middle, middle])
    scale = ColourScale(GLOW, 0, max(peak_of(spot), peak_of(axial), least_peak), "|E|²", gamma=0.5)
    cuts = [Curve("along x", x - x[middle], spot[middle] / peak),
            Curve("along y", y - y[middle], spot[:, middle] / peak),
            Curve("Airy pattern of the same aperture", x - x[middle], airy, is_reference=True)]
    width_x, width_y = (number(value_at(run.values, f"focus.fwhm.{axis}")) for axis in (0, 1))
    place = f"peak at {vector(shown_at(run.values, f'focus.position.{axis}') for axis in range(3))} {unit}"
    if lacks_its_focus(run.values):
        place = flag(NO_FOCUS) + " " + place
    x_label, y_label, z_label = (f"{name} ({unit})" for name in "xyz")
    return [
        figure("Plane of the peak", rectangle_map(spot, x, y, (x_label, y_label), scale, HALF), place),
        figure("Axial section", rectangle_map(axial.T, z, x, (z_label, x_label), scale, HALF),
               "through the peak, not to scale"),
        figure("Cuts through the peak", line_chart(cuts, f"distance from the peak ({unit})", "|E|² / peak",
                                                   from_zero=True), f"FWHM {width_x} × {width_y} {unit}"),
        figure("Depth of focus", line_chart([Curve("along z", z, axial[:, middle])], z_label, "|E|²", from_zero=True),
               f"peak |E|² = {number(peak)}")]


def focus_section(study: Study) -> str:
    content = study.galleries(lambda run: focus_figures(run, study.unit))
    return content and note("Colours follow the square root of |E|², to bring out the rings.") + content
