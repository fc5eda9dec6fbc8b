"""All that a run warns of, from the case's readers, the tools and the runs' verdicts. Reused stages count too."""
from collections import Counter
from pathlib import Path

from .resolved_case import ResolvedCase

MOST_NAMED_WAVELENGTHS = 4
MARK = "warning: "


def logged_warnings(log: Path) -> list[str]:
    text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    return [line.removeprefix(MARK) for line in text.split("\n") if line.startswith(MARK)]


def warnings_by_wavelength(case: ResolvedCase, out: Path, listed: dict[str, list[str]]) -> dict[str, list[str]]:
    """Each wavelength's own list, and then what only its tools' logs hold."""
    found = {wavelength: list(texts) for wavelength, texts in listed.items()}
    first_lines = {wavelength: {text.partition("\n")[0] for text in texts} for wavelength, texts in listed.items()}
    for artifact in case["artifacts"]:
        log = (out / artifact["path"]).with_name(f"{artifact['stage']}.log")
        for wavelength in [artifact["wavelength"]] if "wavelength" in artifact else found:
            found[wavelength] += [text for text in logged_warnings(log) if text not in first_lines[wavelength]]
    return found


def named(wavelengths: list[str], unit: str) -> str:
    if len(wavelengths) <= MOST_NAMED_WAVELENGTHS:
        return f"at {', '.join(wavelengths)} {unit}"
    shortest, *_, longest = sorted(wavelengths, key=float)
    return f"at {len(wavelengths)} wavelengths from {shortest} to {longest} {unit}"


def merge_warnings(case: ResolvedCase, out: Path, listed: dict[str, list[str]], unit: str) -> list[str]:
    """`listed` has the warnings in each wavelength's results.json. One that several share is given once."""
    places: dict[str, dict[str, None]] = {}
    for wavelength, texts in warnings_by_wavelength(case, out, listed).items():
        for text in texts:
            places.setdefault(text, {})[wavelength] = None
    notes = dict.fromkeys(case["notes"])
    return [*notes, *(f"{named(list(where), unit)}: {text}" if len(listed) > 1 else text
                      for text, where in places.items() if text not in notes)]


def verdict_warnings(flaws: list[str]) -> list[str]:
    """From each run's flaw, which is empty if it has none."""
    return [f"{flaw} in {count} of {len(flaws)} runs" for flaw, count in sorted(Counter(flaws).items()) if flaw]
