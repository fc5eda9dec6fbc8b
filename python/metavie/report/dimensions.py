"""The runs as a grid: wavelengths, each axis of the sweep, and incidences."""
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..results import shown_at
from ..sweep import step_counts
from .markup import number, text
from .study import Study


class Dimension(NamedTuple):
    axis: int  # In values_of().
    name: str
    unit: str
    values: Array
    is_count: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def words(self, step: int) -> str:
        return f"{self.name} = {number(self.values[step], 6)} {self.unit}".rstrip()


def grid_shape(study: Study) -> list[int]:
    return [study.wavelengths, *step_counts(study.axes), study.incidences]


def dimensions_of(study: Study) -> list[Dimension]:
    """Keys that vary together go by the first."""
    wavelengths = np.array([run["wavelength"] for run in study.runs[::study.points * study.incidences]])
    return [Dimension(0, "wavelength", study.unit, wavelengths),
            *(Dimension(1 + place, text(axis["keys"][0]), "", np.array(axis["values"][0]))
              for place, axis in enumerate(study.axes)),
            Dimension(1 + len(study.axes), "number of the incidence", "", np.arange(study.incidences), is_count=True)]


def values_of(study: Study, path: str) -> Array:
    """With NaN where there is none."""
    return np.array([shown_at(run, path) for run in study.runs], float).reshape(grid_shape(study))
