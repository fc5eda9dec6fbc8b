"""The section on a sweep: each result as curves over one dimension of the runs, or as maps over two."""
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..results import lacks_a_focus
from .axes import HALF, THIRD
from .charts import MOST_PIXELS, MOST_POINTS, Curve, line_chart, rectangle_map
from .colours import CYCLE, GLOW, LINES, ColourScale
from .dimensions import Dimension, dimensions_of, values_of
from .markup import figure, gallery, note, text
from .quantities import PHASE, Quantity, quantities_of
from .study import Study, spread

MOST_MAPPED_INCIDENCES = 2
MOST_MAPS = 24
ROUNDING = 1e-6  # Of a share: a map of less shows nothing but noise.


class Chart(NamedTuple):
    title: str
    y_label: str
    curves: list[Curve]


class Slice:
    """The runs over the one or two longest dimensions, at the first step of the others or the leading wavelength."""

    def __init__(self, study: Study) -> None:
        *numeric, self.incidence = dimensions_of(study)
        varied = sorted((one for one in numeric if len(one.values) > 1), key=lambda one: -len(one.values))
        self.study, self.drawn = study, varied[:2] or [self.incidence]
        self.held = [(one, 0 if one.axis else study.lead) for one in varied[2:]]

    def values(self, quantity: Quantity) -> Array:
        """(first dimension, second, incidence), each in rising order."""
        values = values_of(self.study, quantity.path)
        values.flat[[place for place, run in enumerate(self.study.runs) if quantity.is_off_focus(run)]] = np.nan
        for one, step in self.held:
            values = values.take([step], one.axis)
        for one in self.drawn:
            values = values.take(np.argsort(one.values), one.axis)
        values = np.moveaxis(values, [one.axis for one in self.drawn], range(len(self.drawn)))
        return values.reshape(len(values), len(self.drawn[1].values) if self.drawn[1:] else 1, -1)

    def name_of(self, incidence: int) -> str:
        is_told = self.study.incidences > 1 and not self.drawn[0].is_count
        return f"“{text(self.study.runs[incidence]['incidence'])}”" * is_told

    def is_mapped(self) -> bool:
        return len(self.drawn) == 2 and len(self.drawn[1].values) * min(self.study.incidences, 2) > len(LINES)

    def curves(self, quantity: Quantity) -> list[Curve]:
        values, (first, *others) = self.values(quantity), self.drawn
        steps = [others[0].words(step) for step in np.argsort(others[0].values)] if others else [""]
        present = spread(np.flatnonzero(np.isfinite(values).any(axis=(0, 1))).tolist(), len(LINES) // len(steps))
        return [Curve(", ".join(filter(None, [self.name_of(i), words])), np.sort(first.values), values[:, step, i])
                for i in present for step, words in enumerate(steps)]


def with_unit(name: str, quantity: Quantity) -> str:
    return name + (f" ({quantity.unit})" if quantity.unit.strip("%") else "")


def family_charts(runs: Slice, name: str, family: list[Quantity]) -> list[Chart]:
    """One chart if its curves are few enough to tell apart, or else one for each quantity."""
    curves = {quantity.name: some for quantity in family if (some := runs.curves(quantity))}
    if curves and all(len(some) == 1 for some in curves.values()):
        curves = {name: [one._replace(label=", ".join(filter(None, [key, one.label]))) for key,
                         (one,) in curves.items()]}
    return [Chart(title, with_unit(name, family[0]), some) for title, some in curves.items()]


def curve_figures(runs: Slice) -> list[str]:
    charts = [one for name, family in groupby(quantities_of(runs.study), lambda quantity: quantity.family)
              for one in family_charts(runs, name, list(family))]
    width, along = HALF if len(charts) in (1, 2, 4) else THIRD, runs.drawn[0]
    return [figure(one.title, line_chart(one.curves, along.label, one.y_label, width, whole_x=along.is_count))
            for one in charts]


def evenly_sampled(dimension: Dimension) -> tuple[Array, Array]:
    """Even steps over its range, and for each the nearest of its own in rising order."""
    own = np.sort(dimension.values)
    is_even = np.ptp(np.diff(own)) <= 1e-6 * np.ptp(own)
    even = np.linspace(own[0], own[-1], len(own) if is_even else MOST_PIXELS // 2)
    return even, np.searchsorted((own[1:] + own[:-1]) / 2, even)


def map_figures(runs: Slice) -> list[str]:
    (x, columns), (y, rows) = map(evenly_sampled, runs.drawn)
    labels, figures = (runs.drawn[0].label, runs.drawn[1].label), []
    for quantity in quantities_of(runs.study):
        values = runs.values(quantity)
        for incidence in spread(list(range(values.shape[2])), MOST_MAPPED_INCIDENCES):
            own = values[:, :, incidence].T[np.ix_(rows, columns)]
            if not (np.abs(own) > ROUNDING * (quantity.unit == "%")).any():
                continue
            scale = ColourScale(GLOW, float(np.nanmin(own)), float(np.nanmax(own)), quantity.unit.strip("%"))
            if quantity.family == PHASE:
                own, scale = own % 360, ColourScale(CYCLE, 0, 360, "°")
            figures.append(figure(quantity.name, rectangle_map(own, x, y, labels, scale, THIRD),
                                  runs.name_of(incidence)))
    return figures[:MOST_MAPS]


def spectra_section(study: Study) -> str:
    runs = Slice(study)
    if runs.drawn[0].is_count and study.incidences <= len(LINES):
        return ""
    caps, most = "", MOST_MAPPED_INCIDENCES if runs.is_mapped() else len(LINES)
    if runs.held:
        caps += note(f"These are the runs at {', '.join(one.words(step) for one, step in runs.held)}.")
    if not runs.drawn[0].is_count and study.incidences > most:
        caps += note(f"At most {most} of the {study.incidences:,} incidences are drawn; results.csv holds all.")
    if len(runs.drawn[0].values) > MOST_POINTS and not runs.is_mapped():
        caps += note(f"Curves are thinned to {MOST_POINTS} points, keeping their peaks and dips.")
    if any(map(lacks_a_focus, study.runs)):
        caps += note("The curves of the focus leave out the runs in which it was not found.")
    return caps + gallery(map_figures(runs) if runs.is_mapped() else curve_figures(runs))
