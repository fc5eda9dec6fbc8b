"""The section on the objective's gradient, atom by atom."""
import math

import numpy as np

from .atom_views import View
from .layout import definitions_of, signed_colouring, view_figure
from .markup import gallery, note, number, text
from .study import Study


def gradients_section(study: Study) -> str:
    """Of all runs together; in a sweep, of the leading run."""
    whole = study.results if "gradient" in study.results else study.leading.values
    if "gradient" not in whole or whole["objective"] is None:
        return ""
    view, figures = View("slope", study.atoms, study.unit), []
    for name, slopes in whole["gradient"].items():
        values, unit = np.array(slopes, dtype=float), "°" if name == "angle" else study.unit
        words = text(name.replace("_", " "))
        caption = (f"random errors of 1 {unit} rms scatter the objective by {number(math.hypot(*values), 2)}, "
                   f"and a common one moves it by {number(values.sum(), 2)}")
        figures.append(view_figure(view, "from above",
                                   signed_colouring(f"By {words}", caption, values, f"objective per {unit}")))
    return (note(f"The objective is {number(whole['objective'])}. It rises with the numbers of red atoms, and falls "
                 "with those of blue ones. Errors of fabrication matter most, to first order, where the colour is "
                 "deep.") + definitions_of([view]) + gallery(figures))
