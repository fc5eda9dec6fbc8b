"""Running the Snakefile within this process, without Snakemake's own output."""
import importlib
import os
import sys
from contextlib import chdir
from pathlib import Path
from typing import Any

from .errors import DONE, FAILURE, UNCONVERGED, RunError
from .interruption import interrupted, orphans_ended, signals_restored
from .jobs import statuses, system_errors
from .output_folder import require_room
from .profile import Profile, uses_slurm
from .resolved_case import ResolvedCase, outdated_artifacts

WORKFLOWS = Path(__file__).resolve().parent.parent

# Snakemake imports these if it can, for remote Snakefiles and tables as params. They are most of its start-up time.
UNUSED_MODULES = ["pandas",
                  *(f"smart_open.{name}" for name in ("azure", "gcs", "hdfs", "http", "s3", "ssh", "webhdfs"))]


def import_snakemake() -> Any:
    for name in UNUSED_MODULES:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    # Snakemake takes one class from distutils. While Python has its own, all of setuptools need not load for that.
    if "distutils" in sys.stdlib_module_names:
        sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != "DistutilsMetaFinder"]
    return importlib.import_module("snakemake")


def call_snakemake(out: Path, file: str, config: dict[str, Any], **options: Any) -> None:
    """Raises unless all went well."""
    os.environ["XDG_CACHE_HOME"] = str((out / ".snakemake/cache").absolute())  # The home folder may be absent.
    snakemake = import_snakemake()
    errors: list[str] = []

    def keep_errors(record: dict[str, Any]) -> None:
        if record["level"] == "error":
            errors.append(str(record["msg"]))

    snakemake.logger.log_handler = [keep_errors]
    snakemake.print_exception = lambda error, _: errors.append(str(error))  # It would print a traceback.
    with chdir(out), signals_restored(), orphans_ended():
        success = snakemake.snakemake(
            str(WORKFLOWS / file), config=config, rerun_triggers=["mtime", "params"], keep_logger=True,
            force_incomplete=True, **options,
            lock=False,  # The driver holds a lock that cannot go stale.
            force_use_threads=True,  # Or each job starts Snakemake anew.
            scheduler="greedy")  # The default starts a solver of linear programs for each job.
    if interrupted.is_set():
        raise KeyboardInterrupt
    for status in statuses.values():
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)
    if system_errors:
        raise system_errors[0]
    if not success:
        require_room(out)
        raise RunError(FAILURE, "the workflow stopped: " + ("\n".join(errors[:1]) or "it was interrupted"))


def run_workflow(tools: Path, case_file: Path, case: ResolvedCase, out: Path, plan: Any, profile: Profile) -> set[str]:
    """Brings every artifact of a surveyed case up to date, and returns the paths of those that it made."""
    config = {"tools": str(tools), "case_file": str(case_file.absolute()), "artifacts": case["artifacts"],
              "ranks": plan["ranks"], "estimates": plan["stages"], "profile": profile}
    options = {"cores": plan["ranks"], "forcerun": outdated_artifacts(case, out)}
    if uses_slurm(profile):
        options.update(cores=profile["jobs"], latency_wait=profile["latency_seconds"])
    call_snakemake(out, "Snakefile", config, **options)
    return set(statuses)


def run_paper_workflow(tools: Path, small: bool, out: Path, ranks: int) -> None:
    call_snakemake(out, "paper.smk", {"tools": str(tools), "small": small}, cores=ranks)
