"""The scalar results by name, each with its definition, for the cards, the table and the spectra."""
from typing import NamedTuple

from ..results import Run, shown_at, value_at
from .markup import number, percent, text
from .study import Study

POWERS = {"extinction": ("Extinction", "The work of the incident field on the atoms"),
          "scattering": ("Scattering", "The power that the atoms radiate"),
          "absorption": ("Absorption", "The power lost within the atoms"),
          "scattering_upward": ("Scattering upward", "What the atoms radiate into the background"),
          "scattering_downward": ("Scattering downward", "What the atoms radiate into the substrate"),
          "scattering_guided": ("Scattering guided", "What the atoms launch along lossless layers"),
          "scattering_absorbed_in_layers": ("Scattering absorbed in layers",
                                            "What lossy layers take of the atoms’ light")}
MOST_DISCS = 8
MOST_LISTED = 3  # Of the planes, of each one's discs and of the cones, in the spectra and the table of runs.
SHARES = "Fraction of the incident power"
PHASE = "Phase of the zero order"
CONE = "The total far field’s power in it, over a beam’s incident power; else over the far field’s whole power."


class Quantity(NamedTuple):
    path: str
    name: str
    unit: str  # "%" for a share, which results.json has as a fraction.
    family: str  # Those of one family can share an axis. One with none is not drawn.
    meaning: str

    def is_off_focus(self, run: Run) -> bool:
        """Whether it belongs to a search that found no focus."""
        start, *rest = self.path.split(".")
        search = {"focus": start, "focal_planes": ".".join([start, *rest[:1]])}.get(start)
        return search is not None and value_at(run, f"{search}.found") is False

    def cell(self, run: Run) -> str:
        return (percent if self.unit == "%" else number)(shown_at(run, self.path))


OBJECTIVE = Quantity("objective", "Objective", "", "Objective", "That of the case, over the targets of this run.")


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
        Quantity("absorbed_in_layers", "Absorbed in the stack", "%", SHARES,
                 "The beam’s power that lossy layers and an opaque substrate take, with their surface waves."),
        Quantity("guided", "Guided", "%", SHARES, "The beam’s power that runs away along lossless layers."),
        Quantity("purcell_factor", "Purcell factor", "", "Purcell factor",
                 "The dipole’s power, over that if its own medium filled all space."),
        *(Quantity(f"cross_sections.{key}", name, f"{length}²", "Cross sections",
                   f"{meaning}, over the incident irradiance.") for key, (name, meaning) in POWERS.items()),
        *(Quantity(f"powers.{key}", name, f"I₀ {length}²", "Powers", f"{meaning}.")
          for key, (name, meaning) in POWERS.items()),
        Quantity("directivity.value", "Directivity", "", "Directivity",
                 "The peak of the atoms’ far-field power, over its mean in all directions.")]


def cell_quantities() -> list[Quantity]:
    """In place of those, for a periodic cell."""
    sides = (("transmission", "", "Transmitted"), ("reflection", "reflection_", "Reflected"))
    return [
        *(Quantity(key, key.capitalize(), "%", "Power in the zero order",
                   "The zero order’s power in the co state, over the incident power.") for key, _, _ in sides),
        *(Quantity(f"cross_{key}", f"Cross {key}", "%", "Power in the zero order", "The same in the cross state.")
          for key, _, _ in sides),
        *(Quantity(f"{prefix}phase_degrees", f"{name} phase", "°", PHASE,
                   "The co state’s, at the origin, against the incident wave’s there.") for _, prefix, name in sides),
        *(Quantity(f"{prefix}group_delay_fs", f"{name} delay", "fs", "Group delay",
                   "That phase’s derivative by the angular frequency.") for _, prefix, name in sides),
        Quantity("transmitted", "Transmitted", "%", SHARES, "The power of all orders on the far side."),
        Quantity("reflected", "Reflected", "%", SHARES, "The power of all orders on the near side."),
        Quantity("absorbed", "Absorbed", "%", SHARES, "The power lost within the atoms."),
        Quantity("absorbed_in_layers", "Absorbed in the stack", "%", SHARES,
                 "The power that lossy layers and an opaque substrate take.")]


def plane_quantities(length: str) -> list[Quantity]:
    """Their paths start at a focal plane, or at one of its parts."""
    return [
        Quantity("strehl_ratio", "Strehl ratio", "", "Strehl ratio",
                 "|E|² at the point, over that of an ideal lens of this aperture and focus passing equal power."),
        Quantity("wavefront_error", "Wavefront error", "waves", "Wavefront error",
                 "The rms difference of the phase beyond the atoms from a spherical wave’s; random phases give 0.29."),
        Quantity("intensity", "Intensity", "", "", "|E|² at the point."),
        *(Quantity(f"fwhm.{i}", f"FWHM {axis}", length, "", f"The full width of |E|² at half its peak, along {axis}.")
          for i, axis in enumerate("xy")),
        Quantity("numerical_aperture", "Numerical aperture", "", "", "n sin θ of the aperture, from the point."),
        Quantity("incident_power", "Incident power", f"I₀ {length}²", "", "What the source sends onto the aperture."),
        Quantity("passed_power", "Passed power", f"I₀ {length}²", "", "What leaves through the aperture.")]


def disc_quantities(place: int, radius: float, length: str) -> list[Quantity]:
    within = f"within {number(radius, 6)} {length}"
    return [Quantity(f"discs.{place}.efficiency", f"Efficiency {within}", "%", "Efficiency in discs",
                     "The power within that radius of the point, over the power incident on the aperture."),
            Quantity(f"discs.{place}.encircled_energy", f"Encircled energy {within}", "%", "",
                     "The power within that radius of the point, over all that passes the aperture.")]


def named_quantities(run: Run, length: str) -> list[Quantity]:
    """The main ones of the first few planes and cones, which are the same in every run. They come by family."""
    found = []
    for place, plane in enumerate((run.get("focal_planes") or [])[:MOST_LISTED]):
        discs = [one for i, disc in enumerate(plane["discs"][:MOST_LISTED])
                 for one in disc_quantities(i, disc["radius"], length)]
        found += [one._replace(path=f"focal_planes.{place}.{one.path}", name=f"{one.name} at “{text(plane['name'])}”")
                  for one in plane_quantities(length) + discs if one.family]
    found += [Quantity(f"cones.{place}.share", f"Power in the cone “{text(cone['name'])}”", "%", "Power in cones", CONE)
              for place, cone in enumerate((run.get("cones") or [])[:MOST_LISTED])]
    families = [one.family for one in found]
    return sorted(found, key=lambda one: families.index(one.family))


def quantities_of(study: Study) -> list[Quantity]:
    """Those that some run has."""
    known = focus_quantities(study.unit) + named_quantities(study.runs[0], study.unit) + power_quantities(study.unit)
    if study.is_periodic:
        known = cell_quantities()
    known = [OBJECTIVE, *known]
    return [one for one in known if any(value_at(run, one.path) is not None for run in study.runs)]


def meanings_of(quantities: list[Quantity]) -> list[tuple[str, str]]:
    """Those that share a definition share a line."""
    names: dict[str, list[str]] = {}
    for one in quantities:
        names.setdefault(one.meaning, []).append(one.name)
    return [(", ".join(some) + ":", meaning) for meaning, some in names.items()]
