"""The section on a tolerance study: how far each result spreads over the errors of fabrication."""
import warnings
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .axes import THIRD
from .charts import Curve, line_chart
from .dimensions import Dimension, dimensions_of, values_of
from .markup import figure, first_of, gallery, note, number, percent, table, text
from .quantities import PHASE, Quantity, quantities_of
from .study import Study

MOST_ROWS = 48
MOST_CHARTS = 12
PREFIX = "fabrication."


class Spread(NamedTuple):
    """Each has an axis for every dimension of the runs, of length 1 for those that it is taken over."""
    mean: Array
    deviation: Array
    least: Array
    most: Array


def sampled_dimensions(study: Study) -> list[Dimension]:
    """The seed's if it is swept, and else those of every other error."""
    swept = [(dimension, axis["keys"]) for dimension, axis in zip(dimensions_of(study)[1:], study.axes)
             if len(dimension.values) > 1]
    return ([dimension for dimension, keys in swept if PREFIX + "seed" in keys]
            or [dimension for dimension, keys in swept if all(key.startswith(PREFIX) for key in keys)])


def spread_of(study: Study, quantity: Quantity, sampled: list[Dimension]) -> Spread:
    values, axes = values_of(study, quantity.path), tuple(one.axis for one in sampled)
    values.flat[[place for place, run in enumerate(study.runs) if quantity.is_off_focus(run)]] = np.nan
    if quantity.family == PHASE:  # Within half a turn of the mean direction.
        middle = np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(values)), axes, keepdims=True)))
        values = middle + (values - middle + 180) % 360 - 180
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # Runs without the quantity leave blanks.
        return Spread(np.nanmean(values, axes, keepdims=True), np.nanstd(values, axes, ddof=1, keepdims=True),
                      np.nanmin(values, axes, keepdims=True), np.nanmax(values, axes, keepdims=True))


def spread_table(study: Study, spreads: dict[Quantity, Spread], others: list[Dimension]) -> str:
    def where(place: tuple[int, ...]) -> str:
        return ", ".join(f"“{text(study.runs[place[-1]]['incidence'])}”" if one.is_count else one.words(place[one.axis])
                         for one in others)

    found = [(quantity, tuple(map(int, place))) for quantity, spread in spreads.items()
             for place in np.argwhere(np.isfinite(spread.mean))]
    rows = [[f"{quantity.name} <small>{quantity.unit.strip('%')}</small>", *[where(place)] * bool(others),
             *((percent if quantity.unit == "%" else number)(float(part[place])) for part in spreads[quantity])]
            for quantity, place in found[:MOST_ROWS]]
    return (table(["Result", *["At"] * bool(others), "Mean", "Standard deviation", "Least", "Most"], rows)
            + first_of(MOST_ROWS, len(found), "rows"))


def spread_figure(quantity: Quantity, spread: Spread, along: Dimension) -> str:
    order = np.argsort(along.values)
    mean, deviation, least, most = (np.moveaxis(part, along.axis, 0).reshape(len(order), -1)[order, 0]
                                    for part in spread)
    x = along.values[order]
    # One curve, with a gap, draws both edges of a band.
    twice, gap = np.concatenate([x, x[-1:], x]), [np.nan]
    curves = [Curve("mean", x, mean),
              Curve("± standard deviation", twice, np.concatenate([mean - deviation, gap, mean + deviation])),
              Curve("least and most", twice, np.concatenate([least, gap, most]), is_reference=True)]
    return figure(quantity.name, line_chart(curves, along.label, quantity.unit.strip("%"), THIRD))


def spread_section(study: Study) -> str:
    if not (sampled := sampled_dimensions(study)):
        return ""
    axes = [one.axis for one in sampled]
    others = [one for one in dimensions_of(study) if len(one.values) > 1 and one.axis not in axes]
    spreads = {quantity: spread_of(study, quantity, sampled) for quantity in quantities_of(study)}
    count = int(np.prod([len(one.values) for one in sampled]))
    content = note(f"Over the {count:,} values of {' and '.join(one.name for one in sampled)}.")
    if numeric := [one for one in others if not one.is_count]:
        along = max(numeric, key=lambda one: len(one.values))
        content += gallery(spread_figure(quantity, spread, along)
                           for quantity, spread in list(spreads.items())[:MOST_CHARTS]
                           if np.nanmax(spread.deviation, initial=0) > 0)
        content += note("The curves are at the first value of everything else that varies.") * (len(others) > 1)
    return content + spread_table(study, spreads, others)
