"""The cases, by name, and their expected values.

benchmarks/cases/NAME/ holds expected.json, which names its source, and case.json. Only the spirals vogel-N, for any N,
and the lenses lens-N, for those of LENS_APERTURES, have no case file, and are made here.
"""
import bisect
import csv
import json
import math
import re
from pathlib import Path
from typing import Any

Json = dict[str, Any]

FOLDER = Path(__file__).resolve().parents[1] / "cases"
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
SPIRAL_SPACING = 173.2050808
LENS_PITCH, LENS_WAVELENGTH = 300, 532
LENS_APERTURES = {69: 1350, 421: 3450, 2933: 9150, 11513: 18150, 100121: 53550}  # The radius, by the pillars.


def normal_wave(axis: str) -> Json:
    return {"name": axis, "kind": "plane_wave", "direction": [0, 0, 1],
            "polarization": [int(axis == one) for one in "xyz"]}


def varied_waves(count: int) -> list[Json]:
    """Directions spread evenly up to 60 degrees from the axis, each polarised anew. The first is the normal x wave."""
    waves = []
    for i in range(count):
        cos, azimuth, turn = 1 - 0.5 * i / count, i * GOLDEN_ANGLE, float(i)
        sin, x, y = math.sqrt(1 - cos ** 2), math.cos(azimuth), math.sin(azimuth)
        p, s = (cos * x, cos * y, -sin), (-y, x, 0)
        waves.append({"name": f"wave-{i}", "kind": "plane_wave", "direction": [sin * x, sin * y, cos],
                      "polarization": [math.cos(turn) * a + math.sin(turn) * b for a, b in zip(p, s)]})
    return waves


def gold_spheres(layout: Json, axes: str) -> Json:
    return {"unit": "nm", "wavelength": 600, "materials": {"gold": {"permittivity": [-9.428, 1.513]}},
            "atoms": {"ball": {"shape": "sphere", "radius": 100, "material": "gold"}},
            "layout": layout, "incidences": [normal_wave(axis) for axis in axes]}


def spiral_points(count: int) -> list[list[float]]:
    """A grid, which is all that MSTM can sample, about half the spiral's radius in step.

    It is a tenth of a wavelength above the spheres' tops: as near as the promise of `accuracy` goes.
    """
    step = round(SPIRAL_SPACING * math.sqrt(count) / 2, -2)
    return [[i * step, j * step, 160] for j in (-1, 0, 1) for i in (-1.5, -0.5, 0.5, 1.5)]


def spiral(count: int) -> Json:
    """With metrics, which give the time per product."""
    layout = {"kind": "vogel", "atom": "ball", "count": count, "spacing": SPIRAL_SPACING}
    return {**gold_spheres(layout, "xy"), "outputs": {"points": spiral_points(count)}, "metrics": True}


def lens_pillars(aperture_radius: float) -> list[Json]:
    """An f/1 lens: each pillar's radius makes up for the extra path from its site to the focus."""
    with (FOLDER / "pillar-radii.csv").open(newline="") as file:
        paths, radii = zip(*((float(row["from_waves"]), float(row["radius"])) for row in csv.DictReader(file)))
    reach, focal_length = int(aperture_radius // LENS_PITCH), 2 * aperture_radius
    sites = [LENS_PITCH * i for i in range(-reach, reach + 1)]

    def radius(x: float, y: float) -> float:
        extra_waves = (math.hypot(x, y, focal_length) - focal_length) / LENS_WAVELENGTH
        return float(radii[bisect.bisect(paths, extra_waves % 1) - 1])

    return [{"atom": "pillar", "position": [x, y, 0], "radius": radius(x, y)}
            for y in sites for x in sites if math.hypot(x, y) <= aperture_radius]


def lens(aperture_radius: float) -> Json:
    return {"unit": "nm", "wavelength": LENS_WAVELENGTH, "substrate": {"index": 1.46},
            "materials": {"titania": {"index": 2.4}},
            "atoms": {"pillar": {"shape": "cylinder", "radius": 100, "height": 600, "material": "titania"}},
            "layout": {"kind": "list", "items": lens_pillars(aperture_radius)}, "incidences": [normal_wave("y")],
            "outputs": {"focus": {"z": [aperture_radius, 3 * aperture_radius], "aperture_radius": aperture_radius}}}


def expected_of(name: str) -> Json:
    """The `runs` that are expected, with their `source` and an `allowance` for its own error. Empty if none are."""
    file = FOLDER / name / "expected.json"
    expected: Json = json.loads(file.read_text()) if file.exists() else {}
    return expected


def first_run_of(expected: Json, fields: bool = True) -> Json:
    """The same, for the first incidence alone."""
    return {**expected, "runs": [run if fields else {**run, "points": []} for run in expected.get("runs", [])[:1]]}


def is_case(name: str) -> bool:
    return bool(re.fullmatch(r"vogel-[1-9][0-9]*", name)) or name in (path.parent.name for path in FOLDER.glob("*/*"))


def stored_case(folder: Path) -> Json:
    case: Json = json.loads((folder / "case.json").read_text())
    if "file" in case["layout"]:
        case["layout"]["file"] = str(folder / case["layout"]["file"])
    return case


def case_of(name: str) -> Json:
    """It may be written to any folder."""
    if (FOLDER / name / "case.json").exists():
        return stored_case(FOLDER / name)
    family, _, size = name.partition("-")
    case = spiral(int(size)) if family == "vogel" else lens(LENS_APERTURES[int(size)])
    if points := expected_of(name).get("runs", [{}])[0].get("points"):
        case["outputs"] = {"points": [point["position"] for point in points]}
    return case


def placed_atoms(case: Json) -> list[Json]:
    """For the peers, each atom spelled out: the keys of its kind, then its own."""
    layout = case["layout"]
    if layout["kind"] == "list":
        return [{**case["atoms"][item["atom"]], **item} for item in layout["items"]]
    polar = ((layout["spacing"] * math.sqrt(i), i * GOLDEN_ANGLE) for i in range(1, layout["count"] + 1))
    return [{**case["atoms"][layout["atom"]], "position": [r * math.cos(a), r * math.sin(a), 0.0]} for r, a in polar]


def number(value: float | list[float]) -> complex:
    return complex(*value) if isinstance(value, list) else complex(value)


def index_of(case: Json) -> complex:
    """The refractive index of the case's one material."""
    (material,) = case["materials"].values()
    return number(material["index"]) if "index" in material else number(material["permittivity"]) ** 0.5
