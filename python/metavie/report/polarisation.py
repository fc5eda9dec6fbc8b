"""The two states that a run's light is split into."""
import numpy as np

from ..results import Run
from .light import polarisation_words
from .markup import note

PARTS = {"": "Whole", "co.": "Co", "cross.": "Cross"}  # By the start of a figure's path; in the order of fields.h5.


def states_note(run: Run) -> str:
    if "polarization" not in run:
        return ""
    co, cross = (polarisation_words(np.append(np.array(run["polarization"][part]) @ [1, 1j], 0), np.array([0, 0, 1]))
                 for part in ("co", "cross"))
    return note(f"For light along +z, <b>co</b> is {co}, and <b>cross</b> is {cross}.")
