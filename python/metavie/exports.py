"""Keeps report.html, results.csv, the ParaView files and the T-matrix file up to date.

NumPy and h5py are imported only once there is something to write, so a rerun with nothing to do does not pay for them.
"""
import importlib
import json
import threading
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from .output_folder import RECORDS, write_atomically
from .resolved_case import ResolvedCase, read_header
from .results import Results
from .spreadsheet import results_csv

# For each export, the checksum of what it was made from, and the size and time of each of its files.
LEDGER = RECORDS / "metavie.exports"


def checksum(*sources: Any) -> int:
    return zlib.crc32(json.dumps(sources).encode())


def code_checksum() -> int:
    package = Path(__file__).parent
    files = [*package.glob("*.py"), *package.glob("report/*.*")]
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(files)))


def file_state(path: Path) -> list[int] | None:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else None


def read_ledger(out: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((out / LEDGER).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def import_in_background() -> None:
    threading.Thread(target=importlib.import_module, args=[".report.page", __package__]).start()


def write_csv(out: Path, results: Results) -> list[Path]:
    write_atomically(out / "results.csv", results_csv(results))
    return [out / "results.csv"]


def write_report(case: ResolvedCase, out: Path, results: Results, title: str, lead: int) -> list[Path]:
    from .report.page import report_html
    from .report.study import Study
    write_atomically(out / "report.html", report_html(Study(title, case, out, results, lead)))
    return [out / "report.html"]


def write_paraview(fields: Path) -> list[Path]:
    from .paraview import write_paraview_files
    return write_paraview_files(fields)


def write_t_matrix(out: Path, fields: list[Path], title: str) -> list[Path]:
    """Also removes one that the case no longer asks for."""
    from .arrays import settings_of
    from .tmat import write_tmat
    path = out / "atom.tmat.h5"
    if "t_matrix" not in settings_of(fields[0]):
        path.unlink(missing_ok=True)
        return []
    write_tmat(path, fields, title)
    return [path]


def update_exports(case: ResolvedCase, out: Path, results: Results, title: str, lead: int = 0) -> None:
    """`lead` is the place of the wavelength that the report leads with."""
    code, ledger = code_checksum(), read_ledger(out)
    before = dict(ledger)

    def update(name: str, sources: int, write: Callable[[], list[Path]]) -> None:
        entry = ledger.get(name, {})
        if entry.get("sources") != sources or any(file_state(out / path) != state
                                                  for path, state in entry["files"].items()):
            ledger[name] = {"sources": sources,
                            "files": {str(path.relative_to(out)): file_state(path) for path in write()}}

    headers = {one["path"]: read_header(out / one["path"]) for one in case["artifacts"]}
    fields = [one["path"] for one in case["artifacts"] if one["stage"] == "postproc"]
    everything = checksum(code, headers, case["sweep"])
    update("csv", everything, partial(write_csv, out, results))
    update("report", checksum(everything, title, lead, results.get("warnings"), results.get("notes")),
           partial(write_report, case, out, results, title, lead))
    update("t_matrix", checksum(everything, title), partial(write_t_matrix, out, [out / one for one in fields], title))
    for path in fields:
        update(path, checksum(code, headers[path]), partial(write_paraview, out / path))
    if ledger != before:
        write_atomically(out / LEDGER, json.dumps(ledger))
