"""Making artifacts as Slurm jobs: each is submitted once its parent is made."""
import os
import time
from collections import defaultdict
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from .chain import Chain, working_in
from .errors import DONE, UNCONVERGED
from .interruption import interrupted
from .profile import request_for
from .resolved_case import Artifact
from .slurm import Slurm


def await_file(path: Path, seconds: float) -> None:
    """Listing its folder makes a network file system look again."""
    deadline = time.monotonic() + seconds
    while path.name not in os.listdir(path.parent) and time.monotonic() < deadline and not interrupted.wait(0.5):
        pass


def make_as_jobs(chain: Chain, stale: list[Artifact], out: Path, estimates: dict[str, Any]) -> None:
    """`estimates` are the plan's, by stage. After a failure no further job starts, and those that run may finish."""
    slurm, paths = Slurm(chain.profile), {one["path"] for one in stale}
    children = defaultdict(list)
    for one in stale:
        children[one["parent"] if one.get("parent") in paths else ""].append(one)

    def make(artifact: Artifact) -> str:
        def launch(command: list[str], label: str, log: Path) -> int:
            status = slurm.run_tool(request_for(estimates[artifact["stage"]], chain.profile), command, label, log)
            if status in (DONE, UNCONVERGED):
                await_file(Path(artifact["path"]), chain.profile["latency_seconds"])
            return status

        chain.make(artifact, launch)
        return artifact["path"]

    with working_in(out), ThreadPoolExecutor(chain.profile["jobs"]) as pool:
        running = {pool.submit(make, one) for one in children[""]}
        try:
            while running:
                ended, running = wait(running, return_when=FIRST_COMPLETED)
                running |= {pool.submit(make, one) for job in ended for one in children[job.result()]}
        finally:
            pool.shutdown(cancel_futures=True)
