"""Running a file of workflows/ within this process, without Snakemake's own output."""
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snakemake import snakemake

from .chain import Chain, keep_last, working_in
from .errors import FAILURE, RunError
from .installation import WORKFLOWS
from .jobs import Jobs
from .output_folder import RECORDS, require_room
from .profile import uses_slurm
from .resolved_case import Artifact
from .search import Search


def call_snakemake(file: str, config: dict[str, Any], failures: Sequence[Exception] = (), **options: Any) -> None:
    """In the current folder. Raises unless all went well: the first of `failures`, if the jobs have put any there."""
    require_room(Path.cwd())
    os.environ["XDG_CACHE_HOME"] = str((RECORDS / "cache").absolute())  # The home folder may be absent.
    errors: list[str] = []

    def keep_errors(record: dict[str, Any]) -> None:
        if record["level"] == "error":
            errors.append(str(record["msg"]))

    success = snakemake(str(WORKFLOWS / file), config=config, quiet=["all"], log_handler=[keep_errors], **options,
                        lock=False,  # The driver holds a lock that cannot go stale.
                        force_use_threads=True,  # Or each job starts Snakemake anew.
                        scheduler="greedy")  # The default starts a solver of linear programs for each job.
    if failures:
        raise failures[0]
    if not success:
        require_room(Path.cwd())
        reason = errors[0].partition("\n  File ")[0].rpartition(":\n")[2] if errors else "it was interrupted"
        raise RunError(FAILURE, f"the workflow stopped: {reason}")


def make_by_workflow(chain: Chain, stale: list[Artifact], out: Path, plan: Any) -> None:
    """Snakemake is told what is stale, and keeps no records by which it could judge otherwise."""
    jobs, profile = Jobs(chain, stale, plan["stages"]), chain.profile
    options = {"cores": chain.ranks}
    if uses_slurm(profile):
        options.update(cores=profile["jobs"], latency_wait=profile["latency_seconds"])
    with working_in(out):
        for artifact in stale:
            keep_last(artifact)  # Snakemake deletes a job's outputs before it starts.
        # Snakemake copies its config, but not a function in it.
        call_snakemake("Snakefile", {"jobs": lambda: jobs}, jobs.failures, forceall=True, ignore_incomplete=True,
                       keep_metadata=False, **options)


def search_by_workflow(search: Search, out: Path) -> None:
    with working_in(out):
        call_snakemake("optimize.smk", {"search": lambda: search}, search.failures, cores=1, forceall=True,
                       ignore_incomplete=True, keep_metadata=False,
                       latency_wait=search.profile.get("latency_seconds", 0))


def run_paper_workflow(tools: Path, small: bool, out: Path, ranks: int) -> None:
    with working_in(out):
        call_snakemake("paper.smk", {"tools": str(tools), "small": small}, cores=ranks,
                       rerun_triggers=["mtime", "params"], force_incomplete=True)
