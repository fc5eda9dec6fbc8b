"""What metavie-mesh-array tells of a case, and how an output folder compares with it."""
import json
import subprocess
from collections.abc import Callable
from contextlib import suppress
from os.path import dirname, relpath
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from .errors import BAD_INPUT, FAILURE, RunError
from .interruption import started


class Artifact(TypedDict):
    stage: str
    path: str  # From the output folder, as is the parent's.
    settings: str
    parent: NotRequired[str]
    wavelength: NotRequired[str]
    whole: NotRequired[bool]


class ResolvedCase(TypedDict):
    code_version: str
    format_version: int  # Of the artifacts.
    notes: list[str]  # What the readers assumed or left out.
    artifacts: list[Artifact]  # By stage, and within a stage in the case's order of wavelengths.


def ask_mesh_array(tools: Path, case_file: Path, *options: str, meanwhile: Callable[[], object] = lambda: None) -> Any:
    command = [str(tools / "metavie-mesh-array"), "--resolve", f"--case={case_file}", *options]
    with started(command, stdout=subprocess.PIPE) as tool:
        meanwhile()
        answer, _ = tool.communicate()
    if tool.returncode in (BAD_INPUT, FAILURE):
        raise RunError(tool.returncode)
    if tool.returncode:
        raise RunError(FAILURE, f"{command[0]} ended with status {tool.returncode} while checking the case")
    return json.loads(answer)


def resolve(tools: Path, case_file: Path, survey: Path | None = None) -> ResolvedCase:
    """Checks the case. With `survey`, also checks which of its artifacts are whole in that folder."""
    case: ResolvedCase = ask_mesh_array(tools, case_file, *([f"--survey={survey}"] if survey else []))
    return case


def surveyed(tools: Path, case_file: Path, case: ResolvedCase, out: Path) -> ResolvedCase:
    """The case, with `whole` known for each artifact. A new folder needs no look."""
    if any((out / one["path"]).exists() for one in case["artifacts"]):
        return resolve(tools, case_file, survey=out)
    return taken_as(case, whole=False)


def taken_as(case: ResolvedCase, whole: bool) -> ResolvedCase:
    for artifact in case["artifacts"]:
        artifact["whole"] = whole
    return case


def plan_of(tools: Path, case_file: Path, ranks: int, meanwhile: Callable[[], object] = lambda: None) -> Any:
    """Checks the case and meshes its shapes."""
    return ask_mesh_array(tools, case_file, f"--plan={ranks}", meanwhile=meanwhile)


def read_header(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        header: dict[str, Any] = json.loads(file.readline())
    return header


def refuse_later_formats(case: ResolvedCase, out: Path) -> None:
    """This release would take them for damaged, and replace them. Damage alone does not change both versions."""
    for path in (out / one["path"] for one in case["artifacts"]):
        with suppress(OSError, ValueError, LookupError, TypeError):
            header = read_header(path)
            if header["format_version"] > case["format_version"] and header["code_version"] != case["code_version"]:
                raise RunError(BAD_INPUT, f"{path}: has format version {header['format_version']}, which is too new; "
                                          "use a newer metavie, or choose another --out")


def outdated_artifacts(case: ResolvedCase, out: Path) -> list[str]:
    """Those present that are damaged or stale. Snakemake goes by its own records, and cannot see into a file."""
    checksums: dict[str, str] = {}
    for artifact in case["artifacts"]:
        if not artifact["whole"]:
            continue
        header = read_header(out / artifact["path"])
        parent_holds = "parent" not in artifact or header["parent"] == {
            "path": relpath(artifact["parent"], dirname(artifact["path"])),
            "checksum": checksums.get(artifact["parent"])}
        made_alike = header["settings"] == artifact["settings"] and header["code_version"] == case["code_version"]
        if parent_holds and made_alike:
            checksums[artifact["path"]] = header["checksum"]
    return [one["path"] for one in case["artifacts"] if one["path"] not in checksums and (out / one["path"]).exists()]


def stages_to_run(case: ResolvedCase, out: Path) -> set[str]:
    outdated = set(outdated_artifacts(case, out))
    return {one["stage"] for one in case["artifacts"] if not one["whole"] or one["path"] in outdated}
