"""The plan of a run: in words, and what follows from it."""
from collections.abc import Collection
from typing import Any

from .machine import usable_cores
from .text import printable

MOST_WAVELENGTHS = 5
MOST_GROWTH_BY_ORDER = 10  # Of the memory, if assemble needs a higher order than the plan guessed.
TINY_SECONDS, SMALL_SECONDS = 1, 10


def duration(seconds: float) -> str:
    for length, unit in ((86400, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} s"


def material_lines(name: str, values: list[dict[str, Any]], unit: str) -> list[str]:
    """A long sweep shows its ends alone."""
    shown = values if len(values) <= MOST_WAVELENGTHS else [values[0], values[-1]]
    return [f"  {printable(name)} at {one['wavelength']:g} {unit}: {one['text']}" for one in shown]


def plan_lines(plan: dict[str, Any]) -> list[str]:
    across = plan["wavelengths_across"]
    gap = f", and the narrowest gap {across['narrowest_gap']:.3g}" if "narrowest_gap" in across else ""
    return [
        f"Atoms: {plan['atoms']}. Kinds: {plan['kinds']}. Volume: {plan['volume']:.6g} {plan['unit']}^3.",
        f"In wavelengths, the array is {' x '.join(format(side, '.3g') for side in across['array'])}, "
        f"the largest atom {across['largest_atom']:.3g}{gap}.",
        "Materials:",
        *(line for name, values in plan["materials"].items() for line in material_lines(name, values, plan["unit"])),
        *material_lines("the substrate", plan["substrate"] or [], plan["unit"]),
        *(f"Layer from z = {one['z'][0]:g} to {one['z'][1]:g}: {printable(one['material'])}" for one in plan["layers"]),
        *(f"note: {printable(note)}" for note in plan["notes"]),
        *([f"The sweep has {plan['points']} points; atoms and sizes are the first's."] if plan["points"] > 1 else []),
        f"Estimates: {plan['unknowns']} unknowns, {plan['peak_bytes'] / 1e9:.2f} GB, "
        f"and {duration(plan['seconds'])} with --ranks {plan['ranks']}.",
    ]


def seconds_for_each_wavelength(plan: dict[str, Any]) -> float:
    return float(sum(stage["seconds"] for name, stage in plan["stages"].items() if name != "mesh-array"))


def is_tiny(plan: dict[str, Any]) -> bool:
    """Whether starting mpirun for each tool would take longer than the further ranks save."""
    return bool(sum(stage["work_seconds"] for stage in plan["stages"].values()) < TINY_SECONDS)


def is_small(plan: dict[str, Any], usable_bytes: float) -> bool:
    """Whether each of this machine's cores is better given a wavelength of its own."""
    return bool(seconds_for_each_wavelength(plan) < SMALL_SECONDS and plan["ranks"] <= usable_cores()
                and plan["ranks"] * plan["peak_bytes"] <= usable_bytes / 2)


def ways_to_less_memory(plan: dict[str, Any], stage: str) -> list[str]:
    """Those that help this stage, and are still open."""
    ways = [("fewer atoms", "mesh-array compress solve postproc", plan["atoms"] > 1),
            ("fewer incidences", "solve postproc", plan["incidences"] > 1),
            ("a looser accuracy", "assemble compress solve", True),
            ("fewer distinct shapes", "mesh-array assemble", plan["kinds"] > 1),
            ('compression.scheme "nested"', "compress solve", not plan["is_nested"]),
            ('solver.method "bicgstab"', "solve", plan["uses_gmres"]),
            ("fewer samples in outputs", "postproc", True),
            ("fewer --ranks", "assemble postproc", plan["ranks"] > 1)]
    return [way for way, stages, is_open in ways if is_open and stage in stages.split()]


def memory_shortage(plan: dict[str, Any], stages: Collection[str], usable_bytes: float) -> str:
    """What to change, if any of these stages would not fit; otherwise nothing."""
    needed, stage = max(((plan["stages"][name]["peak_bytes"], name) for name in stages), default=(0, ""))
    if needed <= usable_bytes:
        return ""
    ways = ", or ".join(ways_to_less_memory(plan, stage))
    return (f"{stage} would take about {needed / 1e9:,.1f} GB with --ranks {plan['ranks']}, "
            f"and {usable_bytes / 1e9:.3g} GB can be used here; "
            f"{ways and f'use {ways}; or '}run on a cluster with --profile slurm, or allow more with --memory GB")
