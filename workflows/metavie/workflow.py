"""Running the Snakefile within this process, without Snakemake's own output."""
import os
import sys
from contextlib import chdir
from pathlib import Path
from typing import Any

from .errors import DONE, FAILURE, UNCONVERGED, RunError
from .jobs import JOURNAL, read_journal
from .resolved_case import ResolvedCase

WORKFLOWS = Path(__file__).resolve().parent.parent

# Snakemake fetches remote Snakefiles through these, if they can be imported. They are most of its start-up time.
UNUSED_MODULES = [f"smart_open.{name}" for name in ("azure", "gcs", "hdfs", "http", "s3", "ssh", "webhdfs")]


def call_snakemake(file: str, config: dict[str, Any], outdated: list[str], ranks: int) -> tuple[bool, list[str]]:
    """Works in the current folder. Returns whether all went well, and Snakemake's errors."""
    for name in UNUSED_MODULES:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
    os.environ["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/cache")  # Not the home folder, which may be absent.
    import snakemake

    errors: list[str] = []

    def keep_errors(record: dict[str, Any]) -> None:
        if record["level"] == "error":
            errors.append(str(record["msg"]))

    snakemake.logger.log_handler = [keep_errors]
    success = snakemake.snakemake(
        str(WORKFLOWS / file), config=config, cores=ranks, forcerun=outdated, rerun_triggers=["mtime", "params"],
        keep_logger=True, force_incomplete=True,
        lock=False,  # The driver holds a lock that cannot go stale.
        force_use_threads=True,  # Or each job starts Snakemake anew.
        scheduler="greedy")  # The default starts a solver of linear programs for each job.
    return success, errors


def run_workflow(tools: Path, case_file: Path, case: ResolvedCase, outdated: list[str], out: Path,
                 ranks: int) -> set[str]:
    """Brings every artifact up to date, and returns the paths of those that it made."""
    config = {"tools": str(tools), "case_file": str(case_file.absolute()), "artifacts": case["artifacts"]}
    (out / JOURNAL).write_text("")
    with chdir(out):
        success, errors = call_snakemake("Snakefile", config, outdated, ranks)
    statuses = read_journal(out)
    for status in statuses.values():
        if status not in (DONE, UNCONVERGED):
            raise RunError(status)
    if not success:
        raise RunError(FAILURE, "the workflow stopped: " + ("\n".join(errors[:1]) or "it was interrupted"))
    return set(statuses)


def run_paper_workflow(tools: Path, small: bool, out: Path, ranks: int) -> None:
    with chdir(out):
        success, errors = call_snakemake("paper.smk", {"tools": str(tools), "small": small}, [], ranks)
    if not success:
        raise RunError(FAILURE, "the workflow stopped: " + ("\n".join(errors[:1]) or "it was interrupted"))
