"""MSTM 4 (D. Mackowski) on a flat array of spheres in vacuum. It always solves both polarisations."""
import math
import re
from pathlib import Path

import numpy as np

from .cases import Json, index_of, placed_atoms
from .process import RunFailed


def points_of(case: Json) -> list[list[float]]:
    return list(case.get("outputs", {}).get("points", []))


def near_field_options(points: list[list[float]], k: float) -> Json:
    """MSTM samples only the cell centres of one grid, so the points must be a square grid in a plane, x fastest."""
    step = k * (points[1][0] - points[0][0])
    margin = np.array([step / 2, step / 2, 0])
    return {"calculate_near_field": "t", "near_field_calculation_model": 1, "near_field_output_file": "near",
            "near_field_step_size": step * (1 + 1e-9),  # It rounds the number of cells up.
            "near_field_minimum_border": ",".join(map(str, k * np.array(points[0]) - margin)),
            "near_field_maximum_border": ",".join(map(str, k * np.array(points[-1]) + margin)),
            # Spheres this near are summed directly: exact, and for a few points cheaper than a re-expansion.
            "near_field_expansion_spacing": 1e6}


def near_fields(points: list[list[float]], k: float, file: Path) -> list[Json]:
    rows = [line.split() for line in file.read_text().splitlines()]
    table = np.array([row for row in rows if len(row) == 27], float)  # The place, then E and H for x and for y.
    if len(table) != len(points) or not np.allclose(table[:, :3] / k, points, rtol=1e-4, atol=1e-3 / k):
        raise RunFailed("MSTM sampled other points than the case's")
    return [{"E": row[3:9].reshape(3, 2).tolist()} for row in table]


def prepare(case: Json, setting: Json, folder: Path) -> list[object]:
    """Writes the input, and returns the program's arguments."""
    spheres = [(*atom["position"], atom["radius"], index_of(case)) for atom in placed_atoms(case)]
    k, points = 2 * math.pi / case["wavelength"], points_of(case)
    fft: Json = {}
    if setting["node_order"]:
        fft = {"fft_translation_option": "t", "node_order": setting["node_order"],
               "cell_volume_fraction": setting["cell_fraction"]}
        # A flat array gives MSTM's grid no height, and it hangs. An invisible speck below centres the layer.
        x, y, z, radius, _ = min(spheres, key=lambda sphere: float(sphere[0]))
        cell = radius * (4 * math.pi / 3 / setting["cell_fraction"]) ** (1 / 3)
        spheres.append((x, y, z - cell / 2, radius / 100, 1.000001 + 0j))
    table = "".join(f"{x},{y},{z},{radius},({m.real},{m.imag})\n" for x, y, z, radius, m in spheres)
    options = {"output_file": "out", "number_spheres": len(spheres), "sphere_data": f"{table}end_of_sphere_data",
               "length_scale_factor": k, "mie_epsilon": -setting["order"],
               "solution_epsilon": setting["residual"] ** 2, "store_translation_matrix": "t",
               "calculate_scattering_matrix": "f", "calculate_up_down_scattering": "f",
               "single_origin_expansion": "f", "print_sphere_data": "f", **fft,
               **(near_field_options(points, k) if points else {})}
    (folder / "in").write_text("".join(f"{key}\n{value}\n" for key, value in options.items()) + "end_of_options\n")
    return ["in"]


def read(case: Json, setting: Json, folder: Path) -> Json:
    """The answer for the x polarisation, as a run of results.json."""
    def under(heading: str) -> list[float]:
        found = re.search(f"{heading}.*\n(.*)", (folder / "out").read_text())
        if not found:
            raise RunFailed(f"MSTM's output has no '{heading}'")
        return [float(word) for word in found[1].split()]

    k, points = 2 * math.pi / case["wavelength"], points_of(case)
    area = math.pi * (under("volume cluster radius")[3] / k) ** 2
    efficiencies = under("total extinction, absorption")[3:6]  # After the unpolarised ones.
    return {"cross_sections": {name: area * efficiency for name, efficiency
                               in zip(("extinction", "absorption", "scattering"), efficiencies)},
            "points": near_fields(points, k, folder / "near") if points else []}
