"""All that a run warns of, from the case's readers, the tools and the runs' verdicts. Reused stages count too."""
from collections import Counter
from pathlib import Path

from .resolved_case import Artifact, ResolvedCase, lineages
from .sweep import parameter_words, parameters_by_point

MOST_NAMED_WAVELENGTHS = 4
MARK = "warning: "


def logged_warnings(log: Path) -> list[str]:
    text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    return [line.removeprefix(MARK) for line in text.split("\n") if line.startswith(MARK)]


def warnings_of(lineage: dict[str, Artifact], out: Path, listed: list[str]) -> list[str]:
    """Those that are listed with its results, and then what only its tools' logs hold."""
    first_lines = {text.partition("\n")[0] for text in listed}
    logs = [(out / artifact["path"]).with_name(f"{stage}.log") for stage, artifact in lineage.items()]
    return listed + [text for log in logs for text in logged_warnings(log) if text not in first_lines]


def named(wavelengths: list[str], unit: str) -> str:
    if len(wavelengths) <= MOST_NAMED_WAVELENGTHS:
        return f"at {', '.join(wavelengths)} {unit}"
    shortest, *_, longest = sorted(wavelengths, key=float)
    return f"at {len(wavelengths)} wavelengths from {shortest} to {longest} {unit}"


def where(case: ResolvedCase, some: list[Artifact], unit: str) -> str:
    """The start of a warning that these fields have, if the case has several."""
    words = []
    if len(case["wavelengths"]) > 1:
        words.append(named(list(dict.fromkeys(one["wavelength"] for one in some)), unit))
    parameters, points = parameters_by_point(case["sweep"]), sorted({point for one in some for point in one["points"]})
    if len(points) < len(parameters):
        more = f" and at {len(points) - 1} more" * (len(points) > 1)
        words.append(f"where the sweep has {parameter_words(parameters[points[0]])}{more}")
    return ", ".join(words) + ": " * bool(words)


def merge_warnings(case: ResolvedCase, out: Path, listed: dict[str, list[str]], unit: str) -> list[str]:
    """`listed` has the warnings in the results.json beside each fields.h5. One that several share is given once."""
    places: dict[str, list[Artifact]] = {}
    lineage_of = lineages(case)
    for path, texts in listed.items():
        for text in warnings_of(lineage_of[path], out, texts):
            places.setdefault(text, []).append(lineage_of[path]["postproc"])
    of_case = case["warnings"]
    return [*of_case, *(where(case, some, unit) + text for text, some in places.items() if text not in of_case)]


def verdict_warnings(flaws: list[str]) -> list[str]:
    """From each run's flaw, which is empty if it has none."""
    return [f"{flaw} in {count} of {len(flaws)} runs" for flaw, count in sorted(Counter(flaws).items()) if flaw]
