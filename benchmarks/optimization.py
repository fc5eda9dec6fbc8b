#!/usr/bin/python3
"""Measures what a gradient costs and what the optimiser gains, and has Meep check a gain.

The exit status is 1 if a large lens gains less than 1.25, or Meep's differs from metavie's by more than 5 %.
"""
import csv
import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comparison import fdtd
from comparison.cases import Json, case_of
from comparison.command import common_parser, prepare_process
from comparison.own import Metavie
from comparison.peers import PEERS
from comparison.process import Cost, Limits, fresh_folder, on_ranks, run_watched
from comparison.runs import CORES
from comparison.targets import GB

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
RADII = {"vary": {"radius": {"range": [40, 125]}}}
LEAST_GAIN, MEEP_TOLERANCE = 1.25, 0.05
MEEP_SETTING = {**PEERS["Meep"].common, "resolution": 95}
SMALL_APERTURE = 1350


def intensity_at(z: float) -> Json:
    return {"kind": "intensity", "point": [0, 0, z]}


def steep_lens(aperture_radius: float | None, offset: float) -> Json:
    """The example, or its like in another size, with an offset of its phase in degrees."""
    case: Json = json.loads(re.sub(r"//.*", "", (EXAMPLES / "steep-lens.json").read_text()))
    layout, height = case["layout"], case["atoms"]["pillar"]["height"]
    layout["table"] = str(EXAMPLES / layout["table"])
    layout["profile"][1]["degrees"] = offset
    if aperture_radius:
        z = height + (case["objective"]["point"][2] - height) * aperture_radius / layout["aperture_radius"]
        layout["aperture_radius"], layout["profile"][0]["focus"] = aperture_radius, [0, 0, z]
        case |= {"objective": intensity_at(z), "outputs": {"points": [[0, 0, z]]}}
    return case


def rows_of(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def efficiency_in(folder: Path) -> Any:
    return json.loads((folder / "results.json").read_text())["runs"][0].get("focus", {}).get("efficiency")


@dataclass(frozen=True)
class Bench:
    metavie: Metavie
    out: Path

    def folder_for(self, name: str, case: Json) -> Path:
        folder = fresh_folder(self.out / name)
        (folder / "case.json").write_text(json.dumps(case))
        return folder

    def solve(self, name: str, case: Json) -> tuple[Cost, Json]:
        return self.metavie.solve(CORES, self.folder_for(name, case), "run")

    def optimize(self, name: str, case: Json, *options: str) -> float:
        """Returns the gain."""
        folder = self.folder_for(name, case)
        cost = run_watched([self.metavie.program, "optimize", "case.json", "--out", "out", "--ranks", CORES, *options],
                           folder, folder / "log", self.metavie.limits)
        search = json.loads((folder / "out/results.json").read_text())["optimization"]
        before, after = search["objective_before"], search["objective_after"]
        further = [float(row["seconds"]) for row in rows_of(folder / "out/history.csv")[1:]]
        print(f"{name}: from {before:.5g} to {after:.5g}, {after / before:.3f} times, in {cost.seconds:.1f} s and "
              f"{cost.peak_bytes / GB:.2f} GB; {len(further)} steps of {sum(further) / len(further):.2f} s; efficiency "
              f"from {efficiency_in(folder / 'out/before')} to {efficiency_in(folder / 'out/after')}", flush=True)
        return float(after / before)

    def best_start(self, aperture_radius: float | None) -> Json:
        starts = [steep_lens(aperture_radius, offset) for offset in range(0, 360, 45)]
        values = [self.solve("offset", {key: case[key] for key in case if key != "design"})[1]["objective"]
                  for case in starts]
        print("eight offsets:", *(f"{value:.5g}" for value in values), flush=True)
        return starts[values.index(max(values))]

    def gradient(self) -> bool:
        case = {**case_of("lens-2933"), "design": RADII}
        aimed = {**case, "objective": intensity_at(18300)}
        (plain, _), (both, results) = self.solve("without-gradient", case), self.solve("with-gradient", aimed)
        print(f"lens-2933: {plain.seconds:.1f} s, and {both.seconds:.1f} s with its gradient", flush=True)
        self.optimize("lens-2933", aimed, "--steps=20")
        return bool(results["runs"][0]["accuracy_met"])

    def lens(self) -> bool:
        case = case_of("lens-421")
        cold, _ = self.solve("no-symmetry", {**case, "compression": {"symmetry": False}})
        print(f"lens-421: a cold run with its symmetry off takes {cold.seconds:.1f} s", flush=True)
        return self.optimize("lens-421", {**case, "design": RADII, "objective": intensity_at(6900)}) >= LEAST_GAIN

    def steep(self) -> bool:
        return self.optimize("steep-lens", self.best_start(None)) >= LEAST_GAIN

    def by_meep(self, name: str, case: Json, table: Path) -> float:
        items = [{"atom": "pillar", "position": [float(row["x (nm)"]), float(row["y (nm)"]), 0],
                  "radius": float(row["radius (nm)"])} for row in rows_of(table)]
        listed, folder = {**case, "layout": {"kind": "list", "items": items}}, fresh_folder(self.out / name)
        run_watched([*on_ranks(CORES), sys.executable, *fdtd.prepare(listed, MEEP_SETTING, folder)], folder,
                    folder / "log", self.metavie.limits)
        [point] = fdtd.read(listed, MEEP_SETTING, folder)["points"]
        return float(sum(abs(complex(*part)) ** 2 for part in point["E"]))

    def meep(self) -> bool:
        case, folder = self.best_start(SMALL_APERTURE), self.out / "small-lens"
        gain = self.optimize(folder.name, case)
        run_watched([self.metavie.program, "export", "case.json", "--csv", "start.csv"], folder, folder / "export.log",
                    self.metavie.limits)
        before = self.by_meep("meep-before", case, folder / "start.csv")
        after = self.by_meep("meep-after", case, folder / "out/best/layout.csv")
        print(f"Meep: from {before:.5g} to {after:.5g}, {after / before:.3f} times")
        return abs(after / before / gain - 1) <= MEEP_TOLERANCE


ROWS = {row.__name__: row for row in (Bench.gradient, Bench.lens, Bench.steep, Bench.meep)}


def main() -> int:
    parser = common_parser(__doc__)
    parser.add_argument("--only", choices=ROWS)
    options = parser.parse_args()
    prepare_process()
    bench = Bench(Metavie(options.metavie, Limits(memory=options.memory_limit * GB)), options.out.absolute())
    return int(not all([ROWS[name](bench) for name in ([options.only] if options.only else ROWS)]))


if __name__ == "__main__":
    sys.exit(main())
