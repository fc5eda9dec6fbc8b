#!/usr/bin/python3
"""Fits the plan's rates for large arrays to runs that benchmarks/library.py has left, and prints plan over truth.

With --write it changes tools/mesh-array/fitted_rates.hpp, which the programs under test must have been built with.
"""
import argparse
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear

from comparison.cases import Json
from comparison.own import BUILT_METAVIE
from comparison.process import program
from comparison.runs import CORES

RATES = Path(__file__).resolve().parents[1] / "tools/mesh-array/fitted_rates.hpp"
NAMESPACES = {"seconds": "seconds_for", "peak_bytes": "bytes_for"}
# A plan that is too low admits a run that exhausts the machine, so it aims higher, and such a miss weighs more.
MARGINS = {"seconds": 1.0, "peak_bytes": 1.1}
WEIGHTS_OF_LOW = {"seconds": 1.0, "peak_bytes": 5.0}
LARGEST_CHANGE = 5
STIFFNESS = 0.2  # Rates that the runs cannot tell apart stay as they are.

Stage = tuple[Json, Json]  # As planned, and as it ran.


def stages_of(metavie: Path, folder: Path) -> list[Stage]:
    command: list[str | Path] = [metavie, "plan", folder / "case.json", "--json", "--ranks", str(CORES)]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["stages"]
    return [(plan[name], ran) for name, ran in json.loads((folder / "run.json").read_text())["stages"].items()]


def factors_for(stages: list[Stage], field: str) -> dict[str, float]:
    """What each rate is to be multiplied by, for the least squares of the relative misses."""
    names = sorted({name for planned, _ in stages for name in planned["fitted"][field]})
    truths = np.array([MARGINS[field] * ran[field] for _, ran in stages])
    parts = np.array([[planned["fitted"][field].get(name, 0) for name in names] for planned, _ in stages])
    rest = np.array([planned[field] for planned, _ in stages]) - parts.sum(axis=1)
    factors = np.ones(len(names))
    for _ in range(20):
        weights = np.where(rest + parts @ factors < truths, WEIGHTS_OF_LOW[field], 1) / truths
        factors = lsq_linear(np.vstack([parts * weights[:, None], STIFFNESS * np.eye(len(names))]),
                             np.append((truths - rest) * weights, np.full(len(names), STIFFNESS)),
                             (1 / LARGEST_CHANGE, LARGEST_CHANGE)).x
    return {name: float(factor) for name, factor, column in zip(names, factors, parts.T) if column.any()}


def with_factors(text: str, namespace: str, factors: dict[str, float]) -> str:
    before, opening, rest = text.partition(f"namespace {namespace} {{")
    rates, closing, after = rest.partition("}  //")
    rates = re.sub(r'"(\w+)", ([^}]+)', lambda one: f'"{one[1]}", {float(one[2]) * factors.get(one[1], 1):.3g}', rates)
    return before + opening + rates + closing + after


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER", help="with a case.json and a run.json")
    parser.add_argument("--metavie", type=program, default=BUILT_METAVIE, metavar="PATH")
    parser.add_argument("--write", action="store_true", help="put the fitted rates into the source")
    options = parser.parse_args()
    runs = {folder.name: stages_of(options.metavie, folder) for folder in options.folders}
    for name, stages in runs.items():
        time = sum(planned["seconds"] for planned, _ in stages) / sum(ran["seconds"] for _, ran in stages)
        memory = max(planned["peak_bytes"] for planned, _ in stages) / max(ran["peak_bytes"] for _, ran in stages)
        print(f"{name}: time x {time:.2f}, memory x {memory:.2f}")
    text = RATES.read_text()
    for field, namespace in NAMESPACES.items():
        factors = factors_for([stage for stages in runs.values() for stage in stages], field)
        print(f"{namespace}: {', '.join(f'{name} x {factor:.2f}' for name, factor in factors.items())}")
        text = with_factors(text, namespace, factors)
    if options.write:
        RATES.write_text(text)
    return 0


if __name__ == "__main__":
    sys.exit(main())
