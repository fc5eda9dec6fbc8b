"""Running the Snakefile within this process, without Snakemake's own output."""
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Any

from .errors import DONE, FAILURE, UNCONVERGED, RunError
from .jobs import JOURNAL, read_journal
from .profile import Profile, uses_slurm
from .resolved_case import ResolvedCase, outdated_artifacts, plan_of
from .slurm import STOP_SIGNALS, interrupted

WORKFLOWS = Path(__file__).resolve().parent.parent

# Snakemake imports these if it can, for remote Snakefiles and tables as params. They are most of its start-up time.
UNUSED_MODULES = ["pandas",
                  *(f"smart_open.{name}" for name in ("azure", "gcs", "hdfs", "http", "s3", "ssh", "webhdfs"))]


def spare_imports() -> None:
    for name in UNUSED_MODULES:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    # Snakemake takes one class from distutils. While Python has its own, all of setuptools need not load for that.
    if "distutils" in sys.stdlib_module_names:
        sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != "DistutilsMetaFinder"]


@contextmanager
def signals_restored() -> Iterator[None]:
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def call_snakemake(file: str, config: dict[str, Any], **options: Any) -> tuple[bool, list[str]]:
    """Works in the current folder. Returns whether all went well, and Snakemake's errors."""
    spare_imports()
    os.environ["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/cache")  # Not the home folder, which may be absent.
    import snakemake

    errors: list[str] = []

    def keep_errors(record: dict[str, Any]) -> None:
        if record["level"] == "error":
            errors.append(str(record["msg"]))

    snakemake.logger.log_handler = [keep_errors]
    success = snakemake.snakemake(
        str(WORKFLOWS / file), config=config, rerun_triggers=["mtime", "params"], keep_logger=True,
        force_incomplete=True, **options,
        lock=False,  # The driver holds a lock that cannot go stale.
        force_use_threads=True,  # Or each job starts Snakemake anew.
        scheduler="greedy")  # The default starts a solver of linear programs for each job.
    return success, errors


def run_workflow(tools: Path, case_file: Path, case: ResolvedCase, out: Path, ranks: int, profile: Profile) -> set[str]:
    """Brings every artifact of a surveyed case up to date, and returns the paths of those that it made."""
    config: dict[str, Any] = {"tools": str(tools), "case_file": str(case_file.absolute()),
                              "artifacts": case["artifacts"], "ranks": ranks, "profile": profile}
    options = {"cores": ranks, "forcerun": outdated_artifacts(case, out)}
    if uses_slurm(profile):
        config["estimates"] = plan_of(tools, case_file, ranks)["stages"]
        options.update(cores=profile["jobs"], latency_wait=profile["latency_seconds"])
    (out / JOURNAL).write_text("")
    with chdir(out), signals_restored():
        success, errors = call_snakemake("Snakefile", config, **options)
    if interrupted.is_set():
        raise KeyboardInterrupt
    statuses = read_journal(out)
    for status in statuses.values():
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)
    if not success:
        raise RunError(FAILURE, "the workflow stopped: " + ("\n".join(errors[:1]) or "it was interrupted"))
    return set(statuses)


def run_paper_workflow(tools: Path, small: bool, out: Path, ranks: int) -> None:
    with chdir(out):
        success, errors = call_snakemake("paper.smk", {"tools": str(tools), "small": small}, cores=ranks)
    if not success:
        raise RunError(FAILURE, "the workflow stopped: " + ("\n".join(errors[:1]) or "it was interrupted"))
