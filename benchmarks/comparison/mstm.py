"""MSTM 4 (D. Mackowski) on a flat array of spheres in vacuum. It always solves both polarisations."""
import math
import re
from pathlib import Path

from .cases import Json, index_of, placed_atoms
from .process import RunFailed


def prepare(case: Json, setting: Json, folder: Path) -> list[object]:
    """Writes the input, and returns the program's arguments."""
    spheres = [(*atom["position"], atom["radius"], index_of(case)) for atom in placed_atoms(case)]
    fft: Json = {}
    if setting["node_order"]:
        fft = {"fft_translation_option": "t", "node_order": setting["node_order"],
               "cell_volume_fraction": setting["cell_fraction"]}
        # A flat array gives MSTM's grid no height, and it hangs. An invisible speck below centres the layer.
        x, y, z, radius, _ = min(spheres, key=lambda sphere: float(sphere[0]))
        spheres.append((x, y, z - 1.7 * radius, radius / 100, 1.000001 + 0j))
    table = "".join(f"{x},{y},{z},{radius},({m.real},{m.imag})\n" for x, y, z, radius, m in spheres)
    options = {"output_file": "out", "number_spheres": len(spheres), "sphere_data": f"{table}end_of_sphere_data",
               "length_scale_factor": 2 * math.pi / case["wavelength"], "mie_epsilon": -setting["order"],
               "solution_epsilon": setting["residual"] ** 2, "store_translation_matrix": "t",
               "calculate_scattering_matrix": "f", "calculate_up_down_scattering": "f",
               "single_origin_expansion": "f", "print_sphere_data": "f", **fft}
    (folder / "in").write_text("".join(f"{key}\n{value}\n" for key, value in options.items()) + "end_of_options\n")
    return ["in"]


def read(case: Json, setting: Json, folder: Path) -> Json:
    """The answer for the x polarisation, as a run of results.json."""
    def under(heading: str) -> list[float]:
        found = re.search(f"{heading}.*\n(.*)", (folder / "out").read_text())
        if not found:
            raise RunFailed(f"MSTM's output has no '{heading}'")
        return [float(word) for word in found[1].split()]

    area = math.pi * (under("volume cluster radius")[3] * case["wavelength"] / (2 * math.pi)) ** 2
    efficiencies = under("total extinction, absorption")[3:6]  # After the unpolarised ones.
    return {"cross_sections": {name: area * efficiency for name, efficiency
                               in zip(("extinction", "absorption", "scattering"), efficiencies)}}
