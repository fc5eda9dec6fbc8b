"""The shapes' sizes as the case gives them. The cells of mesh.h5 only approximate those."""
from typing import NamedTuple

import numpy as np


class Solid(NamedTuple):
    shape: str
    sizes: dict[str, float]  # Lengths, by the names that the page gives them. A mesh file has none.

    def extent(self) -> tuple[float, float, float] | None:
        """Along its own axes."""
        sizes = self.sizes
        if "radius" in sizes:
            return 2 * sizes["radius"], 2 * sizes["radius"], sizes.get("height", 2 * sizes["radius"])
        return (sizes["size x"], sizes["size y"], sizes["height"]) if "size x" in sizes else None


def solid_of(key: str) -> Solid:
    """From the text that `shape_key` in libcommon/input/shape.cpp writes, such as "cylinder radius 50 height 100"."""
    shape, *words = key.split()
    if shape == "box":
        return Solid(shape, dict(zip(("size x", "size y", "height"), map(float, words[1:]))))
    if shape == "polygon":
        across = np.ptp([list(map(float, word.split(","))) for word in words if "," in word], axis=0)
        return Solid(shape, {"size x": float(across[0]), "size y": float(across[1]), "height": float(words[1])})
    if shape in ("sphere", "cylinder"):
        return Solid(shape, {name.replace("_", " "): float(value) for name, value in zip(words[::2], words[1::2])})
    return Solid(shape, {})
