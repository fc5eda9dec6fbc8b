"""The section on a periodic cell's diffraction orders and Jones matrices."""
import cmath
import math
from typing import Any

import numpy as np

from ..results import Run
from .light import direction_words
from .markup import definitions, note, number, percent, table
from .polarisation import states_note
from .study import Study

MOST_ORDERS = 16
BASES = {"linear": "xy", "circular": "+−"}


def orders_table(run: Run) -> str:
    orders = sorted(run["orders"], key=lambda one: -(one["efficiency"] or 0))
    rows = [[f"({number(one['order'][0])}, {number(one['order'][1])})", one["side"],
             direction_words(np.array(one["direction"])), percent(one["efficiency"])] for one in orders[:MOST_ORDERS]]
    rest = note(f"These are the strongest {MOST_ORDERS} of {len(orders):,} orders.") * (len(orders) > MOST_ORDERS)
    return table(["Order", "Side", "Travels along", "Efficiency"], rows) + rest


def amplitude_words(pair: list[Any]) -> str:
    if None in pair:
        return number(None)
    size, phase = cmath.polar(complex(*pair))
    return f"{size:.3f} ∠ {number(round(math.degrees(phase), 1))}°" if size >= 5e-4 else "0"


def jones_table(run: Run) -> str:
    header = [f"{leaving} from {arriving}" for states in BASES.values() for leaving in states for arriving in states]
    return table(["Zero order", *header], (
        [side, *(amplitude_words(entry) for basis in BASES for row in run["jones"][side][basis] for entry in row)]
        for side in ("transmitted", "reflected") if run["jones"][side]))


def orders_section(study: Study) -> str:
    if not study.is_periodic:
        return ""
    content = study.folds(lambda run: orders_table(run.values) + jones_table(run.values) + states_note(run.values))
    return content + definitions([
        ("Efficiency:", "The order’s share of the incident power."),
        ("The Jones matrix", "takes the incident state to the zero order’s, with phases at the origin; an entry’s "
                             "square is a share of the power. The states + and − are (x ± iy) / √2, on either side.")])
