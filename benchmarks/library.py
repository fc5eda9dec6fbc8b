#!/usr/bin/python3
"""Runs what the atom library is for, on two cores, and prints time, memory, disk and whether the results hold.

With --beside, each row is also run with another metavie, straight after. The table is also written to OUT/table.md,
and the logs and results stay in OUT/this/ and OUT/beside/. The exit status is 1 unless every row of this build holds.
"""
import argparse
import json
import os
import shutil
import sys
from dataclasses import dataclass, field
from pathlib import Path

from comparison.accuracy import closest_comparison
from comparison.cases import expected_of
from comparison.command import common_parser, name_or_case, prepare_process
from comparison.own import Metavie
from comparison.process import Cost, Limits, RunFailed, fresh_folder, program, run_watched
from comparison.real_lenses import ROWS, Row, cold
from comparison.runs import CORES
from comparison.targets import GB

HEADINGS = ["Row", "Build", "Time", "Memory", "Disk", "Iterations", "Time over its twin's", "Time over this build's",
            "Closest to its limit"]


@dataclass(frozen=True)
class Outcome:
    verdict: str
    holds: bool = False
    cost: Cost | None = None
    disk_bytes: int | None = None
    iterations: int | None = None


def row_of(name: str) -> Row:
    return ROWS.get(name) or cold(name)


def with_their_needs(names: list[str]) -> list[str]:
    """Each once, after the rows that it starts from or is set against."""
    return list(dict.fromkeys(one for name in names for one in (row_of(name).after, row_of(name).twin, name) if one))


@dataclass
class Build:
    label: str
    metavie: Metavie
    folder: Path
    outcomes: dict[str, Outcome] = field(default_factory=dict)

    def measure(self, name: str) -> None:
        row, folder = row_of(name), fresh_folder(self.folder / name)
        (folder / "case.json").write_text(json.dumps(row.case()))
        try:
            if row.through_mask:
                self._draw_mask(row, folder)
            self.outcomes[name] = self._plan(folder) if row.only_plan else self._run(row, folder)
        except RunFailed as failure:
            self.outcomes[name] = Outcome(f"**failed**: {failure}")

    def _draw_mask(self, row: Row, folder: Path) -> None:
        command = [self.metavie.program, "export", "case.json", "--gds", "mask.gds"]
        run_watched(command, folder, folder / "export.log", self.metavie.limits)
        case = row.case()
        [atom] = case.pop("atoms").values()
        layer = {"layer": 1, "height": atom["size"][2], "material": atom["material"]}
        (folder / "case.json").write_text(
            json.dumps({**case, "layout": {"kind": "gds", "file": "mask.gds", "layers": [layer]}}))

    def _plan(self, folder: Path) -> Outcome:
        command = [self.metavie.program, "plan", "case.json", "--ranks", CORES]
        return Outcome("", True, run_watched(command, folder, folder / "plan.log", self.metavie.limits))

    def _run(self, row: Row, folder: Path) -> Outcome:
        if row.after:
            if not self.outcomes[row.after].cost:
                raise RunFailed(f"{row.after} left no folder to start from")
            shutil.copytree(self.folder / row.after / "out", folder / "out")
            os.sync()  # Or the run would wait for the copy to reach the disk.
        cost, results = self.metavie.solve(CORES, folder, "run")
        closest = closest_comparison(results["runs"], expected_of(row.expected) if row.expected else {})
        assert closest
        size = "" if closest["error"] is None else f" {closest['error']:.2g} (limit {closest['limit']:.2g})"
        return Outcome(f"{'holds' if closest['holds'] else '**does not hold**'}: {closest['what']}{size}",
                       closest["holds"], cost, sum(path.stat().st_size for path in (folder / "out").rglob("*")),
                       max(run["solver"]["iterations"] for run in results["runs"]))

    def keep_only(self, names: set[str]) -> None:
        """Output folders take gigabytes."""
        for name in self.outcomes.keys() - names:
            shutil.rmtree(self.folder / name / "out", ignore_errors=True)


def time_ratio(outcome: Outcome, other: Outcome | None) -> str:
    if not (other and other is not outcome and outcome.cost and other.cost):
        return ""
    return f"{outcome.cost.seconds / other.cost.seconds:.2f}"


def cells_of(name: str, build: Build, this: Build) -> list[str]:
    outcome = build.outcomes[name]
    cost = outcome.cost
    return [name, build.label, f"{cost.seconds:.1f} s" if cost else "",
            f"{cost.peak_bytes / GB:.2f} GB" if cost else "",
            "" if outcome.disk_bytes is None else f"{outcome.disk_bytes / GB:.3f} GB",
            "" if outcome.iterations is None else str(outcome.iterations),
            time_ratio(outcome, build.outcomes.get(row_of(name).twin)), time_ratio(outcome, this.outcomes[name]),
            outcome.verdict]


def parse_options() -> argparse.Namespace:
    parser = common_parser(__doc__)
    parser.add_argument("names", nargs="*", type=name_or_case(ROWS, "row"), metavar="NAME",
                        help=f"by default all of: {', '.join(ROWS)}. Any case of benchmarks/cases is run cold")
    parser.add_argument("--beside", type=program, metavar="PATH", help="another metavie, such as the last release")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    prepare_process()
    builds = [Build(label, Metavie(path, Limits(memory=options.memory_limit * GB)), options.out / label)
              for label, path in (("this", options.metavie), ("beside", options.beside)) if path]
    names = with_their_needs(options.names or list(ROWS))
    options.out.mkdir(parents=True, exist_ok=True)
    with (options.out / "table.md").open("w") as table:
        def show(cells: list[str]) -> None:
            for stream in (sys.stdout, table):
                print(f"| {' | '.join(cells)} |", file=stream, flush=True)

        show(HEADINGS)
        show(["---"] * len(HEADINGS))
        for place, name in enumerate(names):
            for build in builds:
                build.measure(name)
                build.keep_only({row_of(later).after for later in names[place + 1:]})
                show(cells_of(name, build, builds[0]))
    return int(not all(outcome.holds for outcome in builds[0].outcomes.values()))


if __name__ == "__main__":
    sys.exit(main())
