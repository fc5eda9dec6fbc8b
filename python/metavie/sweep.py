"""The order of a case's runs: by wavelength, then by point of its sweep, then by incidence."""
from itertools import product
from typing import NamedTuple

from .resolved_case import Artifact, ResolvedCase, SweepAxis


class Place(NamedTuple):
    """Where the runs of one wavelength and one point lie."""
    fields: Artifact
    point: int
    slot: int  # Among the points of `fields`.


def places_of(case: ResolvedCase) -> list[Place]:
    places = [Place(one, point, slot) for one in case["artifacts"] for slot, point in enumerate(one.get("points", []))]
    return sorted(places, key=lambda place: (place.fields["wavelength_place"], place.point))


def step_counts(axes: list[SweepAxis]) -> list[int]:
    return [len(axis["values"][0]) for axis in axes]


def parameters_by_point(axes: list[SweepAxis]) -> list[dict[str, float]]:
    return [{key: values[step] for axis, step in zip(axes, steps) for key, values in zip(axis["keys"], axis["values"])}
            for steps in product(*map(range, step_counts(axes)))]


def parameter_words(parameters: dict[str, float]) -> str:
    return ", ".join(f"{key} = {value:.8g}" for key, value in parameters.items())
