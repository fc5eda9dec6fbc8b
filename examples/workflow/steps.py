"""What the Snakefile's own rules do."""
import json
from pathlib import Path
from typing import Any


def write_case(wildcards: Any, output: Any) -> None:
    height = int(wildcards.height)
    Path(output.case).write_text(json.dumps({
        "unit": "nm", "wavelength": 532, "materials": {"titania": {"index": 2.4}},
        "atoms": {"pillar": {"shape": "cylinder", "radius": 80, "height": height, "material": "titania"}},
        "layout": {"kind": "lattice", "atom": "pillar", "pitch": 300, "counts": [2, 2]},
        "incidences": [{"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}]}))


def write_table(heights: list[int], results: list[str], path: str) -> None:
    runs = [json.loads(Path(one).read_text())["runs"][0] for one in results]
    Path(path).write_text("height,scattering\n" + "".join(
        f"{height},{run['cross_sections']['scattering']}\n" for height, run in zip(heights, runs)))
