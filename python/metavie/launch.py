"""Starting one tool on this machine, and passing on what it says."""
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

from .errors import BAD_INPUT, DONE, FAILURE, UNCONVERGED
from .interruption import interrupted, started
from .machine import usable_cores, without_launcher
from .profile import Profile, launcher_for
from .tool_log import ToolLog


def tool_environment(profile: Profile, extra: dict[str, str] | None = None) -> dict[str, str]:
    """Settings go by environment, not by mpirun's options, so that the user's own take precedence."""
    defaults = {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",  # Two runs at once would be bound to the same cores.
        "OMPI_MCA_odls_base_sigkill_timeout": "0",  # Or mpirun waits a second or two after any status but 0.
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # Open MPI 5's names for the last three.
        "PRTE_MCA_hwloc_default_binding_policy": "none",
        "PRTE_MCA_odls_base_sigkill_timeout": "0",
        "OPENBLAS_NUM_THREADS": "1",
        "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # Large matrices then fault in by huge pages.
    }
    return {**defaults, **(extra or {}), **os.environ, **profile["environment"]}


def one_machine_settings(ranks: int) -> dict[str, str]:
    """None within a Slurm job, where mpirun may reach other nodes."""
    if "SLURM_JOB_ID" in os.environ:
        return {}
    # A quarter of mpirun's start goes to listing devices, and to a store of addresses that pays off for many nodes.
    settings = {"HWLOC_PLUGINS_PATH": os.devnull, "HWLOC_COMPONENTS": "-linuxio", "PMIX_MCA_gds": "hash"}
    if ranks > usable_cores():
        settings["OMPI_MCA_mpi_yield_when_idle"] = "1"
    return settings


@contextmanager
def own_temporary_folder(profile: Profile) -> Iterator[dict[str, str]]:
    """Open MPI 4 keeps all of a user's jobs in one folder there, and a job that ends removes it from under one that
    starts. Slurm would pass the setting on to nodes that lack the folder."""
    if "SLURM_JOB_ID" in os.environ or "TMPDIR" in profile["environment"]:
        yield {}
        return
    with tempfile.TemporaryDirectory(prefix="metavie-", ignore_cleanup_errors=True) as folder:
        yield {"TMPDIR": folder}


def complain(label: str, words: str) -> int:
    sys.stderr.write(f"error: {label}: {words}\n")
    return FAILURE


def status_of(code: int, log: ToolLog) -> int:
    """Turns a launcher's exit code into one of the four statuses, and speaks for a tool that died without a word."""
    if code in (DONE, UNCONVERGED):
        return code
    if log.has_error:
        return BAD_INPUT if code == BAD_INPUT else FAILURE
    sys.stderr.write("".join(log.complaints[-20:]))
    hint = ", perhaps for lack of memory" if code in (-9, 128 + 9) else ""
    return complain(log.label, f"ended with status {code}{hint}; see {log.path.resolve()}")


def run_tool(command: list[str], ranks: int, profile: Profile, label: str, log_path: Path) -> int:
    """Returns one of the four statuses, and has told the user why if it is a failure. No shell takes part."""
    if ranks > 1:
        command = [*launcher_for(ranks, profile), *command]
    environment = tool_environment(profile, one_machine_settings(ranks))
    if ranks == 1:
        environment = without_launcher(environment)
    elif not shutil.which(command[0], path=environment.get("PATH")):
        return complain(label, f"{command[0]} cannot be started; install it, or name another launcher in a profile")
    with (closing(ToolLog(log_path, label)) as log,
          own_temporary_folder(profile) as temporary,
          ThreadPoolExecutor(1) as pool,
          started(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment | temporary,
                  encoding="utf-8", errors="replace") as tool):
        assert tool.stdout and tool.stderr
        reading = pool.submit(log.relay_complaints, tool.stderr)
        log.relay_progress(tool.stdout)
        reading.result()
        code = tool.wait()
    return FAILURE if interrupted.is_set() else status_of(code, log)
