"""What the sections draw from, and which runs of a sweep get pictures."""
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..arrays import settings_of
from ..results import Results, Run
from .atoms import Atoms, read_atoms
from .markup import fold, gallery, number, text
from .solids import solid_of

MOST_PICTURED = 6
Item = TypeVar("Item")


def spread(items: list[Item], most: int) -> list[Item]:
    """At most so many, evenly spaced, with both ends."""
    return [items[round(place)] for place in np.linspace(0, len(items) - 1, min(most, len(items)))]


@dataclass(frozen=True)
class StoredRun:
    values: Run
    folder: Path
    incidence: int  # Its row in the folder's artifacts.
    label: str  # As markup.


class Study:
    def __init__(self, title: str, out: Path, folders: list[Path], results: Results, lead: int = 0) -> None:
        """`folders` has one for each wavelength, in the order of the runs. `lead` is the place of one of them."""
        self.title, self.out, self.folders, self.results = title, out, folders, results
        self.lead = lead
        self.runs: list[Run] = results["runs"]
        self.incidences = len(self.runs) // len(folders)
        self.unit = "µm" if results["unit"] == "um" else text(results["unit"])

    def stored(self, place: int) -> StoredRun:
        run = self.runs[place]
        wavelength, incidence = divmod(place, self.incidences)
        label = f"“{text(run['incidence'])}” at {number(run['wavelength'], 6)} {self.unit}"
        return StoredRun(run, self.folders[wavelength], incidence, label)

    @cached_property
    def leading(self) -> StoredRun:
        return self.stored(self.lead * self.incidences)

    @cached_property
    def pictured(self) -> list[StoredRun]:
        """A sweep gets three wavelengths before it gets a third incidence. The leading run comes first."""
        incidences = spread(list(range(self.incidences)), MOST_PICTURED // min(len(self.folders), 3))
        wavelengths = spread(list(range(len(self.folders))), MOST_PICTURED // len(incidences))
        runs = [self.stored(w * self.incidences + i) for w in wavelengths for i in incidences]
        return [self.leading, *(run for run in runs if run != self.leading)]

    def folds(self, content_of: Callable[[StoredRun], str]) -> str:
        """One for each pictured run that has content. Of more than two, all but the first are closed."""
        found = [(run, content) for run in self.pictured if (content := content_of(run))]
        return "".join(fold(run.label, content, i == 0 or len(found) <= 2) for i, (run, content) in enumerate(found))

    def galleries(self, figures_of: Callable[[StoredRun], list[str]]) -> str:
        return self.folds(lambda run: gallery(figures_of(run)))

    @cached_property
    def mesh_settings(self) -> Any:
        return settings_of(self.out / "mesh.h5")

    @cached_property
    def atoms(self) -> Atoms:
        return read_atoms(self.out / "mesh.h5", [solid_of(shape["solid"]) for shape in self.mesh_settings["shapes"]])

    @property
    def accuracy(self) -> float:
        return float(self.mesh_settings["accuracy"])


def substrate_in(folder: Path) -> complex | None:
    """Its permittivity at that folder's wavelength."""
    pair = settings_of(folder / "blocks.h5").get("substrate")
    return None if pair is None else complex(*pair)
