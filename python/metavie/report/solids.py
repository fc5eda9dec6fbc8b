"""The shapes' sizes as the case gives them. The cells of mesh.h5 only approximate those."""
import json
from typing import NamedTuple

import numpy as np


class Solid(NamedTuple):
    shape: str
    sizes: dict[str, float]  # Lengths, by the names that the page gives them. A mesh file has none.
    sidewall_degrees: float = 0
    materials: tuple[str, ...] = ()  # Of its core, caps or volumes, where they are not the atom's own.

    def extent(self) -> tuple[float, float, float] | None:
        """Along its own axes, at the base."""
        sizes = self.sizes
        caps = sum(value for name, value in sizes.items() if name.startswith("cap"))
        if self.shape in ("sphere", "cylinder"):
            return 2 * sizes["radius"], 2 * sizes["radius"], sizes.get("height", 2 * sizes["radius"]) + caps
        return (sizes["size x"], sizes["size y"], sizes["height"] + caps) if "size x" in sizes else None


def solid_of(key: str) -> Solid:
    """From the text that `shape_key` in libcommon/input/shape.cpp writes, such as "cylinder radius 50 height 100"."""
    numbers, _, names = key.partition(" with ")
    shape, *words = numbers.split()
    materials: tuple[str, ...] = tuple(dict.fromkeys(filter(None, json.loads(names or "[]"))))
    sizes: dict[str, float] = {}
    if shape == "mesh":
        words = []
    elif shape == "polygon":
        across = np.ptp([list(map(float, word.split(","))) for word in words if "," in word], axis=0)
        sizes = {"size x": float(across[0]), "size y": float(across[1])}
        words = [word for word in words if "," not in word and word not in ("vertices", "hole", "curved")]
    elif words[0] == "size":
        sizes, words = dict(zip(("size x", "size y", "height"), map(float, words[1:4]))), words[4:]
    pairs = [(name.replace("_", " "), float(value)) for name, value in zip(words[::2], words[1::2])]
    caps = [value for name, value in pairs if name == "cap"]
    sizes |= {name: value for name, value in pairs if name not in ("cap", "cut")}
    sizes |= {"cap" if len(caps) == 1 else f"cap {place}": value for place, value in enumerate(caps, 1)}
    if "sides" in sizes:
        shape = f"regular {sizes.pop('sides'):.0f}-gon"
    return Solid(shape, sizes, sizes.pop("sidewall degrees", 0), materials)
