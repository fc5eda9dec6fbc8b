"""A focal plane, cones and a split far field from formulas: a lens that turns four fifths of a circular wave's hand."""
import numpy as np
from scipy.special import j0, j1

from made_up_output import APERTURE, FOCAL_LENGTH, lens_fields

SHARES = np.array([1, 0.2, 0.8])  # The whole, co and cross.
RADIUS, DISCS = 4550, (700, 1750)
SPOT_OFFSET = 900  # Along x, of the cross part's spot from the point.


def argument(radius):
    return 2 * np.pi * APERTURE / 600 * np.abs(radius) + 1e-9


def encircled(radius):
    return 1 - j0(argument(radius)) ** 2 - j1(argument(radius)) ** 2


def plane_results(name):
    ratio = np.linspace(0, 1, 21)
    ideal = 2 / np.pi * (np.arccos(ratio) - ratio * np.sqrt(1 - ratio ** 2))
    whole, co, cross = ({
        "passed_power": 6e7 * share, "intensity": 150 * share, "strehl_ratio": 0.75 * share, "wavefront_error": 0.06,
        "discs": [{"radius": radius, "power": 3e7 * share * (1 + i), "efficiency": 0.4 * share * (1 + i),
                   "encircled_energy": 0.45 * share * (1 + i)} for i, radius in enumerate(DISCS)],
        "mtf": {"x": list(ideal ** (1 + share)), "y": list(ideal ** (1.2 + share))}} for share in SHARES.tolist())
    whole["mtf"].update(frequency=list(ratio * 2 * APERTURE / 600), ideal=list(ideal))
    return {"name": name, "point": [0, 0, FOCAL_LENGTH], "radius": RADIUS, "numerical_aperture": APERTURE,
            "fwhm": [741.0, 686.0], "incident_power": 6.5e7, **whole, "co": co, "cross": cross}


def plane_datasets(incidences):
    """The cross part is a quarter of a wave late where x and y are both positive."""
    offsets, radii = np.linspace(-RADIUS, RADIUS, 121), np.linspace(0, RADIUS, 60)
    x, y = np.meshgrid(offsets, offsets)
    co, cross = ((2 * j1(at) / at) ** 2 for at in (argument(np.hypot(x, y)), argument(np.hypot(x - SPOT_OFFSET, y))))
    ideal = -2 * np.pi / 600 * np.hypot(np.hypot(x, y), FOCAL_LENGTH)
    each = {"flux": [30 * co + 120 * cross, 30 * co, 120 * cross],
            "encircled_energy": 0.9 * SHARES[:, None] * encircled(radii),
            "wavefront/amplitude": np.sqrt(SHARES[1:, None, None]) * (np.hypot(x, y) < RADIUS),
            "wavefront/phase": np.angle(np.exp(1j * np.array([0 * x, ideal + np.pi / 2 * ((x > 0) & (y > 0))]))),
            "wavefront/ideal_phase": np.angle(np.exp(1j * ideal))}
    datasets = {**{key: [values] * incidences for key, values in each.items()}, "offsets": offsets, "radii": radii,
                "ideal_encircled_energy": encircled(radii), "wavefront/x": offsets, "wavefront/y": offsets,
                "wavefront/z": 900.0}
    return {f"focal_planes/0/{key}": values for key, values in datasets.items()}


def add_figures(lens, plane="sensor", cone="forward"):
    """The total far field is one lobe, 40 degrees from +z toward +y."""
    incidences = len(lens.results["runs"]) // len(lens.case["wavelengths"])
    fields = lens_fields(600, incidences, lens.results["atoms"], None)
    lobe = 1e4 * np.exp(-(np.hypot(fields["far_field/polar"][:, None] - 40, fields["far_field/azimuth"] - 90) / 9) ** 2)
    far = {"total_amplitude": lobe[..., None] * [1, 0, 0], "co": 0.2 ** 0.5 * lobe, "cross": 0.8 ** 0.5 * 1j * lobe}
    lens.write_fields({**fields, **plane_datasets(incidences),
                       **{f"far_field/{key}": [values] * incidences for key, values in far.items()}},
                      {"focal_planes": [{"name": plane, "aperture": [RADIUS, 10, -20]}]})
    whole, co, cross = ({"power": 3.25e7 * share, "share": 0.5 * share} for share in SHARES.tolist())
    for run in lens.results["runs"]:
        run.update(focal_planes=[plane_results(plane)], far_power=6.4e7, polarization={
            "co": [[0.5 ** 0.5, 0], [0, 0.5 ** 0.5]], "cross": [[0.5 ** 0.5, 0], [0, -0.5 ** 0.5]]}, cones=[
            {"name": cone, "direction": [0, 0, 1], "half_angle_degrees": 30, **whole, "co": co, "cross": cross}])
    return lens
