#!/usr/bin/python3
"""Races tables of periodic cells against nannos, and a supercell against the same pillars as a finite array.

The truth is a tighter run of metavie, on all the pillars and on 3 x 3 of the fins. The exit status is 1 if its default
run misses that.
"""
import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from comparison.command import common_parser, prepare_process
from comparison.own import Metavie
from comparison.process import Cost, Limits, fresh_folder, program, run_watched
from comparison.runs import CORES
from comparison.targets import GB

CELL = {"wavelength": 532, "pitch": 300, "height": 600, "index": 2.4, "substrate": 1.46}
ACCURACY = 0.01
MOST_PEER_CELLS = 20
EXCUSED = 0.1  # The share of the peer's cells that may miss, as on a sharp resonance. None of ours may.
LADDER = (60, 100, 150, 220, 320, 450)
PILLAR = {"shape": "cylinder", "radius": 100, "height": CELL["height"]}
FIN_SIDES = [CELL["pitch"] * (52 + 5 * step) / 256 for step in range(30)]  # Whole pixels of the peer's.
TABLES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "pillars": (PILLAR, {"atoms.atom.radius": {"from": 40, "to": 120, "count": 100}}),
    "fins": ({"shape": "box", "size": [220, 80, CELL["height"]]},
             {f"atoms.atom.size.{side}": FIN_SIDES for side in (0, 1)})}
TRUTHS: dict[str, dict[str, Any]] = {
    "pillars": {"accuracy": 0.001},
    "fins": {"accuracy": 0.003, "sweep": {f"atoms.atom.size.{side}": FIN_SIDES[4::11] for side in (0, 1)}}}


def case_of(atom: dict[str, Any], **keys: Any) -> dict[str, Any]:
    return {"unit": "nm", "wavelength": CELL["wavelength"], "substrate": {"index": CELL["substrate"]},
            "materials": {"titania": {"index": CELL["index"]}}, "atoms": {"atom": {**atom, "material": "titania"}},
            "layout": {"kind": "list", "items": [{"atom": "atom", "position": [0, 0, 0]}]},
            "incidences": [{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}],
            **keys}


def transmitted_fields(runs: list[Any]) -> Any:
    return np.array([complex(*order["E"][0]) for run in runs for order in run["orders"]
                     if order["side"] == "transmitted" and order["order"] == [0, 0]])


def errors_of(fields: Any, truth: Any) -> Any:
    """In the field and in the share of the power, each over its bound; the larger counts."""
    return np.maximum(np.abs(fields - truth) / (2 * np.maximum(1, np.abs(truth))),
                      np.abs(np.abs(fields) ** 2 - np.abs(truth) ** 2) / CELL["substrate"]) / ACCURACY


@dataclass(frozen=True)
class Race:
    metavie: Metavie
    peer: Path | None
    out: Path

    def solve(self, name: str, case: dict[str, Any]) -> tuple[Cost, list[Any]]:
        folder = fresh_folder(self.out / name)
        (folder / "case.json").write_text(json.dumps(case))
        cost, results = self.metavie.solve(CORES, folder, "run")
        return cost, results["runs"]

    def peer_seconds(self, name: str, truth: list[Any]) -> float:
        """For each cell on one core, with the fewest terms that meet the accuracy on a seeded sample, or the most."""
        sample = random.Random(1).sample(truth, min(len(truth), MOST_PEER_CELLS))
        for terms in LADDER:
            folder = fresh_folder(self.out / f"{name}-nannos-{terms}")
            (folder / "job.json").write_text(json.dumps({**CELL, "terms": terms, "cores": CORES,
                                                         "sizes": [list(run["parameters"].values())
                                                                   for run in sample]}))
            run_watched([self.peer, Path(__file__).resolve().with_name("comparison") / "nannos_script.py"], folder,
                        folder / "run.log", self.metavie.limits)
            answers = json.loads((folder / "answer.json").read_text())
            errors = errors_of(np.array([complex(one["re"], one["im"]) for one in answers]), transmitted_fields(sample))
            seconds = float(np.mean([one["seconds"] for one in answers]))
            print(f"{name}, nannos with {terms} terms: {seconds:.3f} s a cell; "
                  f"{(errors > 1).sum()} of {len(errors)} miss, the worst by {errors.max():.2g} times", flush=True)
            if (errors > 1).mean() <= EXCUSED:
                break
        return seconds

    def table(self, name: str) -> bool:
        atom, sweep = TABLES[name]
        case = case_of(atom, periodic={"square": CELL["pitch"]}, sweep=sweep)
        _, truth = self.solve(f"{name}-truth", {**case, **TRUTHS[name]})
        cost, runs = self.solve(name, case)
        known = [run["parameters"] for run in truth]
        worst = errors_of(transmitted_fields([run for run in runs if run["parameters"] in known]),
                          transmitted_fields(truth)).max()
        print(f"{name}: {len(runs)} cells in {cost.seconds:.1f} s and {cost.peak_bytes / GB:.2f} GB; the worst error "
              f"is {worst:.2g} of its bound, and {sum(not run['accuracy_met'] for run in runs)} say that they miss",
              flush=True)
        if self.peer:
            seconds = self.peer_seconds(name, truth) * len(runs) / CORES
            print(f"{name}: nannos would take {seconds:.1f} s, which is {seconds / cost.seconds:.1f} times as long")
        return bool(worst <= 1)

    def supercell(self) -> bool:
        columns, rows, pitch = 20, 10, CELL["pitch"]
        radii = random.Random(1).sample(np.linspace(40, 120, columns * rows).tolist(), columns * rows)
        layout = {"kind": "list", "items": [{"atom": "atom", "position": [pitch * x, pitch * y, 0], "radius": radius}
                                            for (x, y), radius in zip(np.ndindex(columns, rows), radii)]}
        finite, _ = self.solve("finite", case_of(PILLAR, layout=layout))
        cost, [run] = self.solve("supercell", case_of(PILLAR, layout=layout,
                                                      periodic={"vectors": [[columns * pitch, 0], [0, rows * pitch]]}))
        print(f"supercell: {cost.seconds:.1f} s and {cost.peak_bytes / GB:.2f} GB; over the finite array's, "
              f"{cost.seconds / finite.seconds:.2f} and {cost.peak_bytes / finite.peak_bytes:.2f}")
        return bool(run["accuracy_met"] and abs(run["energy_balance"]) < ACCURACY)


def main() -> int:
    parser = common_parser(__doc__)
    parser.add_argument("--only", choices=[*TABLES, "supercell"])
    parser.add_argument("--nannos", type=program, metavar="PYTHON",
                        help="a Python that has nannos; else it is left out")
    options = parser.parse_args()
    prepare_process()
    race = Race(Metavie(options.metavie, Limits(memory=options.memory_limit * GB)), options.nannos, options.out)
    return int(not all([race.supercell() if name == "supercell" else race.table(name)
                        for name in ([options.only] if options.only else [*TABLES, "supercell"])]))


if __name__ == "__main__":
    sys.exit(main())
