"""Seeded random cases over the usual shapes, materials, layouts, accuracies and outputs. Lengths are in nm."""
import math
from random import Random

from .cases import GOLDEN_ANGLE, Json, varied_waves

WAVELENGTH = 600
# Round figures near those of the named materials; a survey of cost needs no more.
DIELECTRICS: dict[str, Json] = {
    "glass": {"index": 1.5}, "nitride": {"index": 2.0}, "titania": {"index": 2.4}, "silicon": {"index": 3.5},
    "lossy": {"index": [3.9, 0.05]}, "crystal": {"permittivity_tensor": [[4, 0, 0], [0, 5, 0], [0, 0, 6]]}}
METALS: dict[str, Json] = {"gold": {"permittivity": [-9.4, 1.5]}, "silver": {"permittivity": [-16, 0.45]}}


def log_uniform(draw: Random, low: float, high: float) -> float:
    return low * math.pow(high / low, draw.random())


def random_shape(draw: Random, radius: float, height: float) -> Json:
    """It fits in the cylinder of this radius about z."""
    arm = 0.7 * radius
    kinds: dict[str, Json] = {
        "sphere": {"shape": "sphere", "radius": radius},
        "shell": {"shape": "sphere", "radius": radius, "inner_radius": radius * draw.uniform(0.5, 0.8)},
        "pillar": {"shape": "cylinder", "radius": radius, "height": height},
        "ring": {"shape": "cylinder", "radius": radius, "height": height, "inner_radius": radius / 2},
        "fin": {"shape": "box", "size": [1.8 * radius, radius * draw.uniform(0.4, 0.85), height]},
        "ell": {"shape": "polygon", "height": height,
                "vertices": [[-arm, -arm], [arm, -arm], [arm, 0], [0, 0], [0, arm], [-arm, arm]]}}
    return kinds[draw.choices(list(kinds), [6, 1, 6, 1, 4, 1])[0]]


def random_layout(draw: Random, shape: Json, pitch: float, z: float) -> Json:
    count = round(log_uniform(draw, 9, 600))
    kind = draw.choices(["one", "pair", "lattice", "vogel", "graded"], [2, 2, 3, 2, 3])[0]
    side = round(math.sqrt(count))
    if kind == "lattice":
        return {"kind": "lattice", "atom": "atom", "pitch": pitch, "counts": [side, side], "z": z}
    if kind == "vogel":
        return {"kind": "vogel", "atom": "atom", "count": count, "spacing": pitch / 1.6, "z": z}
    sites = [(i % side, i // side) for i in range({"one": 1, "pair": 2}.get(kind, side * side))]
    items: list[Json] = [{"atom": "atom", "position": [pitch * x, pitch * y, z]} for x, y in sites]
    for i, item in enumerate(items if kind == "graded" else []):
        if "radius" in shape and "inner_radius" not in shape:
            item["radius"] = round(shape["radius"] * draw.uniform(0.5, 1) / 2) * 2
        else:
            item["angle"] = math.degrees(i * GOLDEN_ANGLE)
    return {"kind": "list", "items": items}


def random_outputs(draw: Random, span: float, height: float) -> Json:
    samples = round(log_uniform(draw, 40, 400))
    above = {"origin": [-span, -span, height + WAVELENGTH], "v": [0, 2 * span, 0], "samples": [samples, samples]}
    through = {"origin": [-span, 0, -span], "v": [0, 0, 2 * span], "samples": [samples // 3, samples // 3]}
    planes: list[Json] = [{}, above, through]
    plane = draw.choices(planes, [4, 1, 1])[0]
    return {"planes": [{"name": "plane", "u": [2 * span, 0, 0], **plane}]} if plane else {}


def random_case(seed: int) -> Json:
    draw = Random(seed)
    is_metal, on_glass = draw.random() < 0.25, draw.random() < 0.5
    materials = METALS if is_metal else DIELECTRICS
    name = draw.choice(list(materials))
    radius = round(log_uniform(draw, 30, 110 if is_metal else 190))
    height = round(log_uniform(draw, 30, 100) if is_metal else log_uniform(draw, 100, 700))
    shape = random_shape(draw, radius, height)
    pitch = radius * (2 + log_uniform(draw, 0.3, 3))
    lift = 1.2 * radius if shape["shape"] == "sphere" else 0
    return {"unit": "nm", "wavelength": WAVELENGTH, "materials": {name: materials[name]},
            **({"substrate": {"index": 1.46}} if on_glass else {}),
            "atoms": {"atom": {**shape, "material": name}}, "layout": random_layout(draw, shape, pitch, lift),
            "incidences": varied_waves(draw.choice([1, 1, 2, 2, 8])),
            "outputs": random_outputs(draw, 6 * pitch, max(height, 3 * radius)),
            "accuracy": draw.choices([0.1, 0.03, 0.01, 0.003, 0.001], [2, 1, 8, 1, 1])[0]}
