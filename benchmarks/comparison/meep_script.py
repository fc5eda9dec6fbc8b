"""The program that runs under Meep: reads lens.json, and writes the fields on a plane above it to plane.npz.

Lengths are in micrometres. The lens has both mirror planes, and is lit from the substrate, polarised along y.
"""
import json
import math
from pathlib import Path
from typing import Any

import meep as mp
import numpy as np

COURANT = 0.57  # Just stable in three dimensions; the default is 0.5.
CLEARANCE = 0.05  # Between the source, the pillars, the plane and the PML, along z.
# In pixels. Left on a grid plane, the substrate's face falls to either side by rounding; above is the more accurate.
LIFT = 0.001


def fields_on_plane(lens: dict[str, Any], half_width: float, pillars: list[list[float]]) -> dict[str, Any]:
    """Ex, Ey, Hx and Hy, out to `half_width`. With no pillars, the cell is periodic across."""
    resolution, pml, height = lens["resolution"], lens["pml"], lens["height"]

    def whole(length: float) -> float:
        return float(math.ceil(length * resolution - 1e-9) / resolution)

    gap, frequency = whole(CLEARANCE), 1 / lens["wavelength"]
    bottom, top = -2 * gap - whole(pml), whole(height) + 2 * gap + whole(pml)
    width = 2 * whole(half_width + pml if pillars else 2 * half_width)
    middle = (bottom + top) / 2
    lift = LIFT / resolution
    glass = mp.Block(mp.Vector3(mp.inf, mp.inf, 2), center=mp.Vector3(z=lift - 1 - middle),
                     material=mp.Medium(index=lens["substrate"]))
    material = mp.Medium(index=lens["index"])
    pulse = mp.GaussianSource(frequency, width=lens["pulse"], cutoff=3.5, is_integrated=True)
    simulation = mp.Simulation(
        cell_size=mp.Vector3(width, width, top - bottom), resolution=resolution, Courant=COURANT, dimensions=3,
        geometry=[glass, *(mp.Cylinder(radius, height=height, center=mp.Vector3(x, y, lift + height / 2 - middle),
                                       material=material) for x, y, radius in pillars)],
        sources=[mp.Source(pulse, mp.Ey, center=mp.Vector3(z=-gap - middle), size=mp.Vector3(width, width))],
        boundary_layers=[mp.PML(whole(pml), direction=mp.ALL if pillars else mp.Z, R_asymptotic=lens["reflection"])],
        symmetries=[mp.Mirror(mp.X), mp.Mirror(mp.Y, phase=-1)] if pillars else [],
        # Periodic walls keep the wave plane; but the substrate must not wrap round into the top of the cell.
        k_point=mp.Vector3(), ensure_periodicity=False, subpixel_tol=lens["subpixel_tolerance"])
    components, z = [mp.Ex, mp.Ey, mp.Hx, mp.Hy], whole(height) + gap
    monitor = simulation.add_dft_fields(components, [frequency], center=mp.Vector3(z=z - middle),
                                        size=mp.Vector3(2 * half_width, 2 * half_width))
    simulation.run(until=lens["duration"])
    return {"z": z - lift, "fields": np.array([simulation.get_dft_array(monitor, one, 0) for one in components])}


def main() -> None:
    lens = json.loads(Path("lens.json").read_text())
    reach = max(max(abs(x), abs(y)) + radius for x, y, radius in lens["pillars"])
    plane = fields_on_plane(lens, reach + lens["padding"], lens["pillars"])
    bare = fields_on_plane(lens, 2 / lens["resolution"], [])
    if mp.am_master():
        np.savez("plane.npz", bare=bare["fields"].mean((1, 2)), **plane)


if __name__ == "__main__":
    main()
