"""The plan of a run, in words."""
from typing import Any

MOST_WAVELENGTHS = 5


def duration(seconds: float) -> str:
    for length, unit in ((86400, "days"), (3600, "hours"), (60, "minutes")):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.0f} s"


def material_lines(name: str, values: list[dict[str, Any]], unit: str) -> list[str]:
    """A long sweep shows its ends alone."""
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    shown = values if len(values) <= MOST_WAVELENGTHS else [values[0], values[-1]]
    return [f"  {name} at {one['wavelength']:g} {unit}: {one['text']}" for one in shown]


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
        *(f"note: {note}" for note in plan["notes"]),
        f"Estimates: {plan['unknowns']} unknowns, {plan['peak_bytes'] / 1e9:.2f} GB, "
        f"and {duration(plan['seconds'])} with --ranks {plan['ranks']}.",
    ]
