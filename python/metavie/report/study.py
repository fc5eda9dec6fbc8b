"""What the sections draw from, and which runs of a sweep get pictures."""
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..arrays import settings_of
from ..resolved_case import ResolvedCase, lineages
from ..results import Results, Run
from ..sweep import places_of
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
    fields: Path
    solution: Path
    blocks: Path
    row: int  # In its fields.
    point: int  # Of the sweep,
    slot: int  # and among the points that its artifacts hold.
    incidence: int
    label: str  # As markup.


class Study:
    def __init__(self, title: str, case: ResolvedCase, out: Path, results: Results, lead: int = 0) -> None:
        """`lead` is the place of one of the wavelengths."""
        self.title, self.out, self.results, self.lead, self.axes = title, out, results, lead, case["sweep"]
        self._places, self._lineages = places_of(case), lineages(case)
        self.runs: list[Run] = results["runs"]
        self.wavelengths = len(case["wavelengths"])
        self.points = len(self._places) // self.wavelengths
        self.incidences = len(self.runs) // len(self._places)
        self.is_periodic = "orders" in self.runs[0]
        self.unit = "µm" if results["unit"] == "um" else text(results["unit"])

    def stored(self, place: int) -> StoredRun:
        run, incidence = self.runs[place], place % self.incidences
        fields, point, slot = self._places[place // self.incidences]
        paths = {stage: self.out / one["path"] for stage, one in self._lineages[fields["path"]].items()}
        label = ", ".join([f"“{text(run['incidence'])}” at {number(run['wavelength'], 6)} {self.unit}",
                           *(f"{text(key)} = {number(value, 6)}" for key, value in run.get("parameters", {}).items())])
        return StoredRun(run, paths["postproc"], paths["solve"], paths["assemble"], slot * self.incidences + incidence,
                         point, slot, incidence, label)

    def first_at(self, wavelength: int) -> StoredRun:
        return self.stored(wavelength * self.points * self.incidences)

    @cached_property
    def leading(self) -> StoredRun:
        return self.first_at(self.lead)

    @cached_property
    def pictured(self) -> list[StoredRun]:
        """Three wavelengths or points come before a third incidence. The leading run comes first."""
        incidences = spread(list(range(self.incidences)), MOST_PICTURED // min(len(self._places), 3))
        places = spread(list(range(len(self._places))), MOST_PICTURED // len(incidences))
        runs = [self.stored(place * self.incidences + i) for place in places for i in incidences]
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
        """Those of a sweep's first point."""
        atoms = read_atoms(self.out / "mesh.h5", [solid_of(shape["solid"]) for shape in self.mesh_settings["shapes"]])
        return atoms.only(np.arange(self.first_scene["atoms"])) if self.first_scene else atoms

    @property
    def first_scene(self) -> dict[str, Any]:
        """How many atoms the first point has, and any lattice's `vectors`; empty for a plain finite array."""
        return dict(self.mesh_settings.get("scenes", [{}])[0])

    @property
    def accuracy(self) -> float:
        return float(self.mesh_settings["accuracy"])


def substrate_of(run: StoredRun) -> complex | None:
    """Its permittivity."""
    pair = settings_of(run.blocks).get("substrate")
    return None if pair is None else complex(*pair)


def layers_of(run: StoredRun) -> list[Any]:
    return list(settings_of(run.blocks).get("layers", []))
