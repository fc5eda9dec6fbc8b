#!/usr/bin/python3
"""Runs seeded random cases, and prints the plan's memory and time over the true ones.

Each case keeps its figures in OUT/SEED-on-RANKS/, so a later command only plans it again. The exit status is
1 if a run gave no answer.
"""
import argparse
import json
import shutil
import statistics
import sys
from dataclasses import asdict, replace
from pathlib import Path

from comparison.cases import Json
from comparison.own import Metavie
from comparison.process import Limits, RunFailed, fresh_folder, run_watched
from comparison.random_cases import random_case

TARGETS = {"peak_bytes": 1.5, "seconds": 3}


def truth_of(metavie: Metavie, case: Json, ranks: int, folder: Path) -> Json:
    record = folder / "truth.json"
    if not record.exists():
        (fresh_folder(folder) / "case.json").write_text(json.dumps(case))
        cost = run_watched([metavie.program, "run", "case.json", "--out", "out", "--ranks", ranks], folder,
                           folder / "log", metavie.limits)
        if not cost.stopped:
            # The tools' own high-water marks, as samples miss the peak of a stage that takes a fraction of a second.
            stages = json.loads(Path(shutil.copy(folder / "out/results.json", folder)).read_text())["stages"]
            cost = replace(cost, peak_bytes=max(stage["peak_bytes"] for stage in stages.values()))
        shutil.rmtree(folder / "out")
        record.write_text(json.dumps(asdict(cost)))
    truth: Json = json.loads(record.read_text())
    return truth


def summary(ratios: list[float], target: float) -> str:
    within = sum(1 / target <= ratio <= target for ratio in ratios)
    return (f"{within} of {len(ratios)} within {target:g}; median {statistics.median(ratios):.2f}, "
            f"from {min(ratios):.2f} to {max(ratios):.2f}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--metavie", default="metavie")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--seeds", type=int, nargs=2, default=[3000, 3100], metavar=("FIRST", "END"))
    parser.add_argument("--limit", type=float, default=120, metavar="SECONDS", help="stop a run after so long")
    options = parser.parse_args()
    if not (program := shutil.which(options.metavie)):
        parser.error(f"{options.metavie} is not a program")
    metavie = Metavie(Path(program).absolute(), Limits(options.limit, 8e9))
    ratios: dict[str, list[float]] = {key: [] for key in TARGETS}
    failed = stopped = 0
    for seed in range(*options.seeds):
        folder = options.out / f"{seed}-on-{options.ranks}"
        try:
            truth = truth_of(metavie, random_case(seed), options.ranks, folder)
            if not (plan := metavie.plan(options.ranks, folder)):
                raise RunFailed("the plan failed")
        except RunFailed as failure:
            failed += 1
            print(f"{seed}: {failure}", flush=True)
            continue
        stopped += truth["stopped"]
        memory, time = (plan[key] / truth[key] for key in TARGETS)
        print(f"{seed}: {truth['peak_bytes'] / 1e9:.2f} GB, planned x {memory:.2f}; {truth['seconds']:.1f} s, "
              f"planned x {time:.2f}{'; stopped' if truth['stopped'] else ''}", flush=True)
        if not truth["stopped"]:
            ratios["peak_bytes"].append(memory)
            ratios["seconds"].append(time)
    for key, target in TARGETS.items():
        print(f"{key}: {summary(ratios[key], target) if ratios[key] else 'no run ended'}")
    print(f"{stopped} stopped, and left out; {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
