#!/usr/bin/python3
"""Sweeps single spheres against Mie's series, to show that `accuracy` is a promise and `error_estimate` honest.

Results gather in OUT/results.jsonl, and a stopped sweep resumes. The exit status is 1 if a run claims an accuracy that
it misses, or if an estimate is below a third of an error that exceeds a tenth of the accuracy.
"""
import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from multipoles.mie import mie_coefficients

WAVELENGTH = 600
ACCURACIES = (0.1, 0.01, 0.001)
SIZES = (0.01, 0.3, 1.0, 2.0, 3.0)
# The metals are Johnson and Christy's (1972): gold at 600 nm, and silver at its sphere's resonance near 354 nm.
INDICES = {"1.2": 1.2, "2": 2, "3": 3, "4": 4, "gold": 0.249 + 3.074j, "silver": 0.10 + 1.419j}

Run = dict[str, Any]


def mie_cross_sections(size: float, index: complex) -> dict[str, float]:
    degrees = np.arange(1, 15)
    a, b = mie_coefficients(size, index, degrees)
    weights = WAVELENGTH ** 2 / (2 * np.pi) * (2 * degrees + 1)
    scattering = float(weights @ (abs(a) ** 2 + abs(b) ** 2))
    if index.imag == 0:
        return {"extinction": scattering, "scattering": scattering}
    extinction = float(weights @ (a + b).real)
    return {"extinction": extinction, "scattering": scattering, "absorption": extinction - scattering}


def resonant_sizes(index: complex) -> list[float]:
    """The first peak of the magnetic dipole, and the steepest flank of the magnetic quadrupole's."""
    if index.real < 3:
        return []
    sizes = np.linspace(2, 5, 6001) / index.real
    dipole, quadrupole = (abs(mie_coefficients(sizes, index, degree)[1]) ** 2 for degree in (1, 2))
    return [round(float(sizes[i]), 4) for i in (np.argmax(dipole), np.argmax(np.gradient(quadrupole)))]


def solve(metavie: str, ranks: int, size: float, index: complex, accuracy: float) -> Run:
    case = {"unit": "nm", "wavelength": WAVELENGTH, "accuracy": accuracy,
            "materials": {"m": {"index": [index.real, index.imag]}},
            "atoms": {"a": {"shape": "sphere", "radius": size * WAVELENGTH / (2 * np.pi), "material": "m"}},
            "layout": {"kind": "list", "items": [{"atom": "a", "position": [0, 0, 0]}]},
            "incidences": [{"name": "x", "kind": "plane_wave", "direction": [1, 2, 2], "polarization": [2, 1, -2]}]}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.json").write_text(json.dumps(case))
        subprocess.run([metavie, "run", f"{folder}/case.json", f"--out={folder}", f"--ranks={ranks}"], check=True,
                       capture_output=True)
        results = json.loads(Path(folder, "results.json").read_text())
    run = results["runs"][0]
    error = max(abs(run["cross_sections"][key] / exact - 1) for key, exact in mie_cross_sections(size, index).items())
    return {"error": error, "estimate": run["error_estimate"], "met": run["accuracy_met"],
            "unknowns": results["unknowns"], "seconds": sum(one["seconds"] for one in results["stages"].values())}


def is_faulty(run: Run) -> bool:
    breaks_promise = run["met"] and run["error"] > run["accuracy"]
    return bool(breaks_promise or run["error"] > max(run["accuracy"] / 10, 3 * run["estimate"]))


def draw(runs: list[Run], path: Path) -> None:
    figure = Figure(figsize=(6, 4.6), layout="constrained")
    axes = figure.subplots()
    for colour, accuracy in enumerate(ACCURACIES):
        for met, marker in ((True, "o"), (False, "x")):
            some = [run for run in runs if run["accuracy"] == accuracy and run["met"] == met]
            if some:
                axes.loglog([run["estimate"] for run in some], [max(run["error"], 1e-7) for run in some], marker,
                            color=f"C{colour}", markersize=5, label=f"accuracy {accuracy:g}{'' if met else ', missed'}")
    span = np.array(axes.get_xlim())
    axes.loglog(span, span, "k-", linewidth=0.8, label="error = estimate")
    axes.loglog(span, 3 * span, "k:", linewidth=0.8, label="three times the estimate")
    axes.set(xlabel="error_estimate", ylabel="largest error of a cross section", title="Single spheres against Mie")
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=90)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--metavie", default="metavie")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--out", type=Path, required=True)
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    record = options.out / "results.jsonl"
    runs = [json.loads(line) for line in record.read_text().splitlines()] if record.exists() else []
    for accuracy in ACCURACIES:
        for material, index in INDICES.items():
            for size in (*SIZES, *resonant_sizes(index)):
                case = {"accuracy": accuracy, "material": material, "size": size}
                if not any(case.items() <= run.items() for run in runs):
                    runs.append({**case, **solve(options.metavie, options.ranks, size, complex(index), accuracy)})
                    with record.open("a") as file:
                        print(json.dumps(runs[-1]), file=file)
        some = [run for run in runs if run["accuracy"] == accuracy]
        print(f"accuracy {accuracy:g}: {len(some)} spheres, {sum(not run['met'] for run in some)} said to miss it, "
              f"{sum(map(is_faulty, some))} faulty; {sum(run['seconds'] for run in some):.0f} s in all", flush=True)
    draw(runs, options.out / "mie-sweep.png")
    return int(any(map(is_faulty, runs)))


if __name__ == "__main__":
    sys.exit(main())
