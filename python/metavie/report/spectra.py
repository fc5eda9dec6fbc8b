"""The section on a sweep: each result against the wavelength, or against the incidence if there is one wavelength."""
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..results import lacks_a_focus, shown_at
from .axes import HALF, THIRD
from .charts import MOST_POINTS, Curve, line_chart
from .colours import LINES
from .markup import figure, gallery, note, text
from .quantities import Quantity, quantities_of
from .study import Study, spread


class Chart(NamedTuple):
    title: str
    y_label: str
    curves: list[Curve]


def values_of(study: Study, path: str) -> Array:
    """(wavelength, incidence), with NaN where there is none."""
    return np.array([shown_at(run, path) for run in study.runs], float).reshape(-1, study.incidences)


def family_charts(study: Study, name: str, family: list[Quantity]) -> list[Chart]:
    """One chart if its curves are few enough to tell apart, or else one for each quantity."""
    wavelengths = values_of(study, "wavelength")[:, 0]
    order, by_incidence = np.argsort(wavelengths), len(wavelengths) == 1
    curves: dict[str, list[Curve]] = {}
    for quantity in family:
        values = values_of(study, quantity.path)
        values.flat[[place for place, run in enumerate(study.runs) if quantity.is_off_focus(run)]] = np.nan
        if by_incidence:
            curves[quantity.name] = [Curve("", np.arange(study.incidences), values[0])]
        else:
            present = np.flatnonzero(np.isfinite(values).any(axis=0)).tolist()
            curves[quantity.name] = [Curve(text(study.runs[i]["incidence"]), wavelengths[order], values[order, i])
                                     for i in spread(present, len(LINES))]
    curves = {key: some for key, some in curves.items() if some}
    if curves and all(len(some) == 1 for some in curves.values()):
        curves = {name: [one._replace(label=key + (f", “{one.label}”" if one.label and study.incidences > 1 else ""))
                         for key, (one,) in curves.items()]}
    unit = f" ({family[0].unit})" if family[0].unit.strip("%") else ""
    return [Chart(title, name + unit, some) for title, some in curves.items()]


def spectra_section(study: Study) -> str:
    wavelengths = len(study.folders)
    if wavelengths == 1 and study.incidences <= len(LINES):
        return ""
    caps = ""
    if wavelengths > 1 and study.incidences > len(LINES):
        caps += note(f"At most {len(LINES)} of the {study.incidences:,} incidences are drawn; results.csv holds all.")
    if (wavelengths if wavelengths > 1 else study.incidences) > MOST_POINTS:
        caps += note(f"Curves are thinned to {MOST_POINTS} points, keeping their peaks and dips.")
    if any(map(lacks_a_focus, study.runs)):
        caps += note("The curves of the focus leave out the runs in which it was not found.")
    charts = [one for name, family in groupby(quantities_of(study), lambda quantity: quantity.family)
              for one in family_charts(study, name, list(family))]
    x_label = "number of the incidence" if wavelengths == 1 else f"wavelength ({study.unit})"
    width = HALF if len(charts) in (1, 2, 4) else THIRD
    return caps + gallery(figure(one.title, line_chart(one.curves, x_label, one.y_label, width,
                                                       whole_x=wavelengths == 1)) for one in charts)
