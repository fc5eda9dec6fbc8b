"""Calling a program of the installation. It gets a process of its own, so that its signals and its folder are too."""
import os
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from ..errors import BAD_INPUT, DONE, UNCONVERGED
from ..installation import driver
from ..interruption import started
from ..machine import without_launcher
from .exceptions import Error, InputError

Progress = bool | Callable[[str], object]


class Said(NamedTuple):
    output: str
    warnings: list[str]
    has_converged: bool


def flags(**options: Any) -> list[str]:
    return [f"--{name.replace('_', '-')}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
            for name, value in options.items() if value is not None]


def call(name: str, words: list[str], progress: Progress = False) -> Said:
    """Raises if it fails. An exception here, such as KeyboardInterrupt, ends it and all of its tools."""
    program, lines = driver().with_name(name), []
    if not program.exists():
        raise Error(f"{program} is missing; build or install metavie, or set METAVIE_TOOLS to its programs' folder")
    show: Any = print if progress is True else progress
    environment = {**(os.environ if name == "metavie" else without_launcher(os.environ)), "PYTHONIOENCODING": "utf-8"}
    with ThreadPoolExecutor(1) as pool, started([str(program), *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                                env=environment, encoding="utf-8", errors="replace") as process:
        assert process.stdout and process.stderr
        reading = pool.submit(process.stderr.read)
        for line in process.stdout:
            lines.append(line)
            if show:
                show(line.rstrip("\n"))
        complaints, status = reading.result(), process.wait()
    if status not in (DONE, UNCONVERGED):
        message = complaints.rpartition("error: ")[2] if complaints.startswith("usage:") else "\n".join(
            line.removeprefix("error: ") for line in complaints.splitlines() if line.startswith("error: "))
        raise (InputError if status == BAD_INPUT else Error)(
            (message or complaints).strip() or f"{name} ended with status {status}")
    warnings = [line.removeprefix("warning: ") for line in complaints.splitlines() if line.startswith("warning: ")]
    return Said("".join(lines), warnings, status == DONE)
