"""The rows of benchmarks/library.py: layouts with no two atoms alike, layouts that change, and local trouble."""
import cmath
import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .cases import Json, case_of, gold_spheres, lens, varied_waves

SEED = 1
SPHERE_PITCH = 320


@dataclass(frozen=True)
class Row:
    case: Callable[[], Json]
    expected: str = ""  # The case whose expected values it is held to. Every run must converge, and meet its accuracy.
    after: str = ""  # The row whose output folder it starts from.
    twin: str = ""  # The row that its time is set against.
    only_plan: bool = False
    through_mask: bool = False  # Its one sort of atom is exported as GDSII, and the run reads that.


def cold(name: str) -> Row:
    return Row(partial(case_of, name), expected=name)


def with_radii_moved(name: str, move: Callable[[int], float]) -> Json:
    """`move` takes the pillar's number."""
    case = case_of(name)
    for number, pillar in enumerate(case["layout"]["items"]):
        pillar["radius"] += move(number)
    return case


def jittered_lens() -> Json:
    dice = random.Random(SEED)
    return with_radii_moved("lens-2933", lambda _: dice.uniform(-0.2, 0.2))


def scattered_lens() -> Json:
    """Every pillar lies anywhere within 3 nm of its site."""
    case, dice = case_of("lens-2933"), random.Random(SEED)
    for pillar in case["layout"]["items"]:
        x, y, z = pillar["position"]
        place = complex(x, y) + cmath.rect(3 * math.sqrt(dice.random()), dice.uniform(0, math.tau))
        pillar["position"] = [place.real, place.imag, z]
    return case


def fabricated_lens() -> Json:
    """The pillars lean and keep a cap of resist. They lie in polymer, on an etch stop."""
    case = case_of("lens-421")
    case["materials"] |= {"resist": {"index": 1.6}, "polymer": {"index": 1.5}, "alumina": {"index": 1.77}}
    case["atoms"]["pillar"] |= {"sidewall_degrees": 3, "caps": [{"height": 40, "material": "resist"}]}
    return {**case, "layers": [{"z": [-50, 0], "material": "alumina"}, {"z": [0, 800], "material": "polymer"}]}


def ellipses_for_fins() -> Json:
    case = case_of("fins-sized-161")
    case["atoms"]["atom"]["shape"] = "ellipse"
    return case


def far_apart_on_glass() -> Json:
    items = [{"atom": "ball", "position": [x, 0, 130]} for x in (0, 1e6)]
    return {**gold_spheres({"kind": "list", "items": items}, "x"), "substrate": {"index": 1.46}}


def under_waves(case: Json, count: int) -> Json:
    return {**case, "incidences": varied_waves(count), "metrics": False}


def sweep_of_sphere(count: int) -> Json:
    return {**case_of("sphere-gold"), "wavelength": [600 + 5 * i for i in range(count)]}


def distinct_radii(count: int) -> Json:
    side, radii = round(count ** 0.5), [60 + 60 * i / count for i in range(count)]
    random.Random(SEED).shuffle(radii)
    items = [{"atom": "pillar", "position": [300 * (i % side), 300 * (i // side), 0], "radius": radius}
             for i, radius in enumerate(radii)]
    return {**lens(300), "layout": {"kind": "list", "items": items}, "outputs": {}}


def sphere_lattice(side: int, heights: list[float]) -> Json:
    sites = [SPHERE_PITCH * (i - (side - 1) / 2) for i in range(side)]
    items = [{"atom": "ball", "position": [x, y, z]} for x in sites for y in sites for z in heights]
    return gold_spheres({"kind": "list", "items": items}, "x")


def one_narrow_gap() -> Json:
    """A corner's sphere stands 5 nm from its neighbour."""
    case = sphere_lattice(14, [0])
    case["layout"]["items"][0]["position"][1] += SPHERE_PITCH - 205
    return case


def speck_by_bead() -> Json:
    case = gold_spheres({"kind": "list", "items": [
        {"atom": "ball", "position": [0, 0, 0], "radius": 150, "material": "titania"},
        {"atom": "ball", "position": [175, 0, 0], "radius": 5}]}, "xy")
    case["materials"]["titania"] = {"index": 2.4}
    return case


ROWS = {
    **{name: cold(name) for name in ("ion-2821", "fins-turned-421", "fins-sized-161", "fins-long-121", "lens-2933")},
    "lens-2933-jittered": Row(jittered_lens, expected="lens-2933", twin="lens-2933"),
    "lens-2933-scattered": Row(scattered_lens, expected="lens-2933", twin="lens-2933"),
    "lens-421": cold("lens-421"),
    "lens-421-one-changed": Row(lambda: with_radii_moved("lens-421", lambda number: 3 * (number == 100)),
                                expected="lens-421", after="lens-421", twin="lens-421"),
    "lens-421-all-moved": Row(lambda: with_radii_moved("lens-421", lambda _: 2), after="lens-421", twin="lens-421"),
    "lens-421-fabricated": Row(fabricated_lens, twin="lens-421"),
    "ellipses-161": Row(ellipses_for_fins, twin="fins-sized-161", through_mask=True),
    "plan-100000-radii": Row(lambda: distinct_radii(100_000), only_plan=True),
    "no-narrow-gap": Row(lambda: sphere_lattice(14, [0])),
    "one-narrow-gap": Row(one_narrow_gap, twin="no-narrow-gap"),
    "two-layers-in-vacuum": Row(lambda: sphere_lattice(10, [130, 3130])),
    "two-layers-on-glass": Row(lambda: {**sphere_lattice(10, [130, 3130]), "substrate": {"index": 1.46}},
                               twin="two-layers-in-vacuum"),
    "speck-by-bead": Row(speck_by_bead),
    "far-apart-on-glass": Row(far_apart_on_glass),
    "vogel-2000-32-waves": Row(lambda: under_waves(case_of("vogel-2000"), 32)),
    "four-spheres-1000-waves": Row(lambda: under_waves(sphere_lattice(2, [0]), 1000)),
    "sphere-gold": cold("sphere-gold"),
    "sphere-20-wavelengths": Row(lambda: sweep_of_sphere(20), twin="sphere-gold"),
}
