"""The top results.json, from those of the wavelengths and the sweep's points."""
import json
import math
from pathlib import Path
from typing import Any, NamedTuple

from .cell_phases import complete_phases
from .objective import whole_objective
from .resolved_case import ResolvedCase, read_header
from .run_warnings import merge_warnings, verdict_warnings
from .sweep import parameters_by_point, places_of, step_counts

Results = dict[str, Any]
Run = dict[str, Any]
NO_FOCUS = "focus not found"


class Solved(NamedTuple):
    case: ResolvedCase
    out: Path
    results: Results


def value_at(run: Run, path: str) -> Any:
    """The value at a path such as "focus.fwhm.0", or None if the run has none."""
    value: Any = run
    for key in path.split("."):
        if value is None:
            break
        value = value[int(key)] if isinstance(value, list) else value.get(key)
    return value


def rounded_place(coordinate: float | None, wavelength: float) -> float | None:
    """To about 1e-4 wavelengths: what a search leaves of a zero is no offset."""
    return coordinate and round(coordinate, 3 - math.floor(math.log10(wavelength))) + 0.0


def shown_at(run: Run, path: str) -> Any:
    """As value_at(), with the focus's place rounded."""
    value = value_at(run, path)
    return rounded_place(value, run["wavelength"]) if path.startswith("focus.position.") else value


def powers_of(run: Run) -> dict[str, float]:
    """A plane wave's cross sections, or the same three of a beam or a dipole."""
    return dict(run.get("cross_sections") or run.get("powers") or {})


def lacks_its_focus(run: Run) -> bool:
    """The figures of its `focus` then describe a place that is none. Earlier releases do not tell."""
    return value_at(run, "focus.found") is False


def lacks_a_focus(run: Run) -> bool:
    """In any of its searches."""
    return lacks_its_focus(run) or any(plane.get("found") is False for plane in run.get("focal_planes") or [])


def flaw_of(run: Run) -> str:
    if not run["solver"]["converged"]:
        return "not converged"
    return "" if run["accuracy_met"] else "accuracy not met"


def has_converged(results: Results) -> bool:
    return all(run["solver"]["converged"] for run in results["runs"])


def miss_of(run: Run) -> str:
    """Why a run that converged has missed the accuracy."""
    error, estimate = run.get("error") or {}, run["error_estimate"]
    words = "missed the accuracy" + ("" if estimate is None else f", with an estimate of {estimate:.2g}")
    if error.get("figure"):
        words += f" in {error['figure']}"
    if shares := {name: share for name, share in (error.get("sources") or {}).items() if share}:
        words += f"; the largest source is {max(shares, key=shares.__getitem__)}"
    return words + (f"; not mended: {error['limit']}" if error.get("limit") else "")


def accuracy_remarks(runs: list[Run]) -> dict[str, list[int]]:
    """The misses and then the refinements in words, each with the places of the runs that it holds for."""
    found: dict[str, list[int]] = {}
    for place, run in enumerate(runs):
        if run["solver"]["converged"] and not run["accuracy_met"]:
            found.setdefault(miss_of(run), []).append(place)
    for place, run in enumerate(runs):
        if refinements := value_at(run, "error.refinements"):
            found.setdefault(f"refined and solved again: {'; '.join(refinements)}", []).append(place)
    return found


def merge_stages(case: ResolvedCase, out: Path, made: set[str]) -> dict[str, Any]:
    """Time and memory are those of the run that made each artifact. A stage is reused if all of its artifacts are."""
    stages: dict[str, Any] = {}
    for artifact in case["artifacts"]:
        header = read_header(out / artifact["path"])
        stage = stages.setdefault(artifact["stage"], {"seconds": 0.0, "peak_bytes": 0, "reused": True})
        stage["seconds"] += header["seconds"]
        stage["peak_bytes"] = max(stage["peak_bytes"], header["peak_bytes"])
        stage["reused"] &= artifact["path"] not in made
    return stages


def ordered_runs(case: ResolvedCase, parts: dict[str, Results]) -> list[Run]:
    parameters, runs = parameters_by_point(case["sweep"]), []
    for fields, point, slot in places_of(case):
        stored = parts[fields["path"]]["runs"]
        count = len(stored) // len(fields["points"])
        runs += [{"parameters": parameters[point], **run} if case["sweep"] else run
                 for run in stored[slot * count:(slot + 1) * count]]
    return runs


def merge_results(case: ResolvedCase, out: Path, made: set[str]) -> Results:
    parts = {artifact["path"]: json.loads((out / artifact["path"]).with_name("results.json").read_bytes())
             for artifact in case["artifacts"] if artifact["stage"] == "postproc"}
    first, runs = next(iter(parts.values())), ordered_runs(case, parts)
    complete_phases(runs, [len(case["wavelengths"]), *step_counts(case["sweep"])], first["unit"])
    listed = {path: part.get("warnings", []) for path, part in parts.items()}
    return {
        "format_version": first["format_version"],
        "unit": first["unit"],
        "atoms": max(part["atoms"] for part in parts.values()),
        "unknowns": max(part["unknowns"] for part in parts.values()),
        **({"sweep": case["sweep"]} if case["sweep"] else {}),
        "notes": case["notes"],
        "warnings": merge_warnings(case, out, listed, first["unit"]) + verdict_warnings(list(map(flaw_of, runs))),
        **({} if case["sweep"] else whole_objective(runs, first.get("objective_combines"))),
        "runs": runs,
        "stored": [{"fields": fields["path"], "slot": slot} for fields, _, slot in places_of(case)],
        "stages": merge_stages(case, out, made),
    }


def holds_the_runs(case: ResolvedCase, out: Path) -> bool:
    """Of the top results.json. A sweep that loses a wavelength changes its runs, and no artifact."""
    try:
        stored, merged = json.loads((out / "results.json").read_bytes()), merge_results(case, out, set())
        return all(stored[key] == merged[key] for key in ("runs", "notes", "warnings"))
    except (OSError, ValueError, LookupError, TypeError):
        return False


def results_text(results: Results) -> str:
    return json.dumps(results, indent=2, ensure_ascii=False) + "\n"
