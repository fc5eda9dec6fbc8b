"""Solves cells with nannos, in the Python that has it. It reads job.json and writes answer.json."""
import json
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import nannos
import numpy as np

PIXELS = 512
JOB = json.loads(Path("job.json").read_text())


def is_inside(sizes: list[float]) -> Any:
    """Of a disc of one size, or a rectangle of two. Pixels of a mean permittivity would make the answers worse."""
    places = ((np.arange(PIXELS) + 0.5) / PIXELS - 0.5) * JOB["pitch"]
    x, y = np.abs(places[:, None]), np.abs(places)
    return x ** 2 + y ** 2 < sizes[0] ** 2 if len(sizes) == 1 else (2 * x < sizes[0]) & (2 * y < sizes[1])


def solve_cell(sizes: list[float]) -> dict[str, float]:
    """The zero order's Ex with its phase at the origin, for an x wave from the substrate. Drawing is not timed."""
    permittivity = 1 + (JOB["index"] ** 2 - 1) * is_inside(sizes) + 0j
    start, wavelength = time.process_time(), JOB["wavelength"]
    pitch, height = JOB["pitch"] / wavelength, JOB["height"] / wavelength
    lattice = nannos.Lattice(((pitch, 0), (0, pitch)), PIXELS)
    layers = [lattice.Layer("Superstrate", epsilon=JOB["substrate"] ** 2),
              lattice.Layer("Atoms", height, permittivity),
              lattice.Layer("Substrate", epsilon=1)]
    cell = nannos.Simulation(layers, nannos.PlaneWave(1), JOB["terms"], "tangent")
    leaving = cell.get_field_fourier("Substrate")[0, 0, 0, cell.index_zeroth_order]
    # Its incident wave has a unit H, and so an E of one over the index.
    field = complex(JOB["substrate"] * leaving * np.exp(-2j * np.pi * height))
    return {"re": field.real, "im": field.imag, "seconds": time.process_time() - start}


if __name__ == "__main__":
    with ProcessPoolExecutor(JOB["cores"]) as pool:
        Path("answer.json").write_text(json.dumps(list(pool.map(solve_cell, JOB["sizes"]))))
