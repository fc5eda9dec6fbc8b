"""What metavie-mesh-array tells of a case: the artifacts that it calls for, which of them are whole, and its plan."""
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from .errors import BAD_INPUT, FAILURE, RunError
from .interruption import started
from .machine import without_launcher


class Artifact(TypedDict):
    stage: str
    path: str  # From the output folder, as is the parent's.
    settings: str
    parent: NotRequired[str]
    wavelength: NotRequired[str]
    point: int  # Of the sweep: what its tool is told to make.
    samples_near_atoms: NotRequired[bool]  # For a solution: it must then have been refined for its near field.
    points: NotRequired[list[int]]  # For fields: all that it holds, in order,
    wavelength_place: NotRequired[int]  # and its place among the case's wavelengths.


class SweepAxis(TypedDict):
    keys: list[str]  # They vary together.
    values: list[list[float]]  # By key, and then by step.


class ResolvedCase(TypedDict):
    code_version: str
    format_version: int  # Of the artifacts.
    unit: str
    wavelengths: list[float]
    sweep: list[SweepAxis]  # The last runs fastest.
    notes: list[str]  # What the readers assumed or left out.
    warnings: list[str]  # What they read as given, though it is more likely a slip.
    artifacts: list[Artifact]  # By stage.


def lineages(case: ResolvedCase) -> dict[str, dict[str, Artifact]]:
    """For each artifact's path, itself and all that it is made from, by stage. Points of a sweep may share those."""
    found: dict[str, dict[str, Artifact]] = {}
    for artifact in case["artifacts"]:
        found[artifact["path"]] = {**found.get(artifact.get("parent", ""), {}), artifact["stage"]: artifact}
    return found


def answer_of(tool: subprocess.Popen[bytes], name: str, keeps_refusal: bool) -> bytes:
    answer, complaints = tool.communicate()
    if keeps_refusal and tool.returncode == BAD_INPUT:
        raise RunError(BAD_INPUT, complaints.decode(errors="replace").removeprefix("error: ").strip())
    sys.stderr.write(complaints.decode(errors="replace"))
    if tool.returncode in (BAD_INPUT, FAILURE):
        raise RunError(tool.returncode)
    if tool.returncode:
        raise RunError(FAILURE, f"{name} ended with status {tool.returncode} while checking the case")
    return answer


@contextmanager
def asked(tools: Path, case_file: Path, *options: str, name: str = "metavie-mesh-array", keeps_refusal: bool = False,
          parse: Callable[[bytes], Any] = json.loads) -> Iterator[Callable[[], Any]]:
    """Gives a function that waits for the answer. If that is never called, the tool is ended, and nothing is said.

    The tool's refusal is printed; or with `keeps_refusal`, it is the text of the error.
    """
    command = [str(tools / name), "--resolve", f"--case={case_file}", *options]
    with started(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=without_launcher(os.environ)) as tool:
        try:
            yield lambda: parse(answer_of(tool, name, keeps_refusal))
        finally:
            tool.kill()


def resolve(tools: Path, case_file: Path) -> ResolvedCase:
    """Checks the case."""
    with asked(tools, case_file) as answer:
        case: ResolvedCase = answer()
    return case


def whole_artifacts(tools: Path, case_file: Path, out: Path) -> set[str]:
    """Reads all of each, to compare it with its checksum."""
    with asked(tools, case_file, f"--survey={out}") as answer:
        return {one["path"] for one in answer()["artifacts"] if one["whole"]}


def read_header(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        header: dict[str, Any] = json.loads(file.readline(8192))
    return header
