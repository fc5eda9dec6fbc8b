"""The scalar results by name, each with its definition, for the cards, the table and the spectra."""
from typing import NamedTuple

from ..results import Run, shown_at, value_at
from .markup import number, percent
from .study import Study

POWERS = {"extinction": ("Extinction", "The work of the incident field on the atoms"),
          "scattering": ("Scattering", "The power that the atoms radiate"),
          "absorption": ("Absorption", "The power lost within the atoms"),
          "scattering_upward": ("Scattering upward", "What the atoms radiate into the background"),
          "scattering_downward": ("Scattering downward", "What the atoms radiate into the substrate")}
SHARES = "Fraction of the incident power"


class Quantity(NamedTuple):
    path: str
    name: str
    unit: str  # "%" for a share, which results.json has as a fraction.
    family: str  # Those of one family can share an axis.
    meaning: str

    def cell(self, run: Run) -> str:
        return (percent if self.unit == "%" else number)(shown_at(run, self.path))


def focus_quantities(length: str) -> list[Quantity]:
    return [
        Quantity("focus.efficiency", "Focusing efficiency", "%", "Focusing",
                 "The power through a disc about the peak, three FWHM in radius, over that incident on the aperture."),
        Quantity("focus.strehl_ratio", "Spot Strehl ratio", "", "Focusing",
                 "The flux at the peak, over that of the aperture’s Airy pattern with as much power in that disc."),
        *(Quantity(f"focus.position.{i}", f"Focus {axis}", length, "Focal distance" if i == 2 else "Focus off the axis",
                   "Where |E|² is greatest within the search.") for i, axis in enumerate("xyz")),
        *(Quantity(f"focus.fwhm.{i}", f"FWHM {axis}", length, "Spot size",
                   "The full width of |E|² at half its peak, along x and y.") for i, axis in enumerate("xy")),
        Quantity("focus.peak_intensity", "Peak intensity", "", "Peak intensity",
                 "|E|² at the focus; an incident wave of unit amplitude has 1."),
        Quantity("focus.numerical_aperture", "Numerical aperture", "", "Numerical aperture",
                 "n sin θ of the aperture’s rim, seen from the focus on the atoms’ nearer face.")]


def power_quantities(length: str) -> list[Quantity]:
    return [
        Quantity("transmitted", "Transmitted", "%", SHARES, "The beam’s power that leaves on the far side."),
        Quantity("reflected", "Reflected", "%", SHARES, "The beam’s power that returns on its own side."),
        Quantity("purcell_factor", "Purcell factor", "", "Purcell factor",
                 "The dipole’s power, over that in the background alone."),
        *(Quantity(f"cross_sections.{key}", name, f"{length}²", "Cross sections",
                   f"{meaning}, over the incident irradiance.") for key, (name, meaning) in POWERS.items()),
        *(Quantity(f"powers.{key}", name, f"I₀ {length}²", "Powers", f"{meaning}.")
          for key, (name, meaning) in POWERS.items()),
        Quantity("directivity.value", "Directivity", "", "Directivity",
                 "The peak of the atoms’ far-field power, over its mean in all directions.")]


def quantities_of(study: Study) -> list[Quantity]:
    """Those that some run has."""
    known = focus_quantities(study.unit) + power_quantities(study.unit)
    return [one for one in known if any(value_at(run, one.path) is not None for run in study.runs)]


def meanings_of(quantities: list[Quantity]) -> list[tuple[str, str]]:
    """Those that share a definition share a line."""
    names: dict[str, list[str]] = {}
    for one in quantities:
        names.setdefault(one.meaning, []).append(one.name)
    return [(", ".join(some) + ":", meaning) for meaning, some in names.items()]
