"""The commands of `metavie`, as functions. A case is a path, a dict, or a Case; the options are the command's."""
import json
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from .case_files import AnyCase, case_file_of
from .exceptions import NotConverged, RunWarning
from .part import File
from .process import Progress, Said, call, flags
from .result import Optimization, Result

Kind = TypeVar("Kind", bound=Result)


def warn_of(texts: Iterable[str], depth: int) -> None:
    for text in texts:
        warnings.warn(text, RunWarning, stacklevel=depth + 2)


def ask(command: str, case: AnyCase, *words: str) -> Said:
    with tempfile.TemporaryDirectory() as scratch, case_file_of(case, Path(scratch, "case")) as file:
        said = call("metavie", [command, str(file), *words])
    warn_of(said.warnings, 2)
    return said


def solve(command: str, kind: type[Kind], case: AnyCase, out: File, progress: Progress, **options: Any) -> Kind:
    with case_file_of(case, Path(out)) as file:
        said = call("metavie", [command, str(file), *flags(out=out, **options)], progress)
    result = kind(out, file)
    if not said.has_converged:
        raise NotConverged("the solver did not converge; raise solver.max_iterations", result)
    warn_of(result.warnings, 2)
    return result


def plan(case: AnyCase, *, ranks: int | None = None, memory: float | None = None) -> dict[str, Any]:
    """Checks a case, and estimates its `unknowns`, `peak_bytes` and `seconds`. Nothing is solved."""
    return dict(json.loads(ask("plan", case, "--json", *flags(ranks=ranks, memory=memory)).output))


def run(case: AnyCase, out: File, *, ranks: int | None = None, library: File | None = None, profile: File | None = None,
        memory: float | None = None, lead_wavelength: float | None = None, progress: Progress = True) -> Result:
    """Solves a case into the folder `out`, reusing what that holds of it.

    `progress` is whether to print each line of it, or a function that takes them. `memory` is in GB.
    Raises InputError, NotConverged or Error, and issues each of the result's warnings as a RunWarning.
    """
    return solve("run", Result, case, out, progress, ranks=ranks, library=library, profile=profile, memory=memory,
                 lead_wavelength=lead_wavelength)


def optimize(case: AnyCase, out: File, *, steps: int | None = None, ranks: int | None = None,
             library: File | None = None, profile: File | None = None, memory: float | None = None,
             progress: Progress = True) -> Optimization:
    """Raises a case's objective as its design allows, and checks the best layout afresh. It resumes; see run()."""
    return solve("optimize", Optimization, case, out, progress, steps=steps, ranks=ranks, library=library,
                 profile=profile, memory=memory)


def export(case: AnyCase, *, gds: File | None = None, csv: File | None = None, layer: int | None = None,
           datatype: int | None = None, grid: float | None = None, point: int | None = None) -> None:
    """Writes a case's layout as a GDSII mask, as a table, or as both."""
    ask("export", case, *flags(gds=gds, csv=csv, layer=layer, datatype=datatype, grid=grid, point=point))
