"""The cores and the memory that a run may use here."""
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

CONTROL_GROUPS, OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def enclosing_groups(controller: str, groups: Path, own_groups: Path) -> Iterator[Path]:
    """The folders of this process's control group and of every one above it, in either version of them."""
    for line in own_groups.read_text().splitlines() if own_groups.exists() else []:
        _, controllers, name = line.split(":", 2)
        group = Path(name.lstrip("/"))
        if not controllers or controller in controllers.split(","):
            mounts = {groups / controllers, groups / controller} if controllers else {groups}
            yield from (mount / one for mount in mounts for one in (group, *group.parents))


def limits_in(*paths: Path) -> list[int]:
    """None if there is no limit, which is written as "max" or as -1."""
    try:
        numbers = [int(word) for path in paths for word in path.read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number > 0 for number in numbers) else []


def cpu_quota(groups: Path = CONTROL_GROUPS, own_groups: Path = OWN_GROUPS) -> float:
    """The cores' worth of time that a container or a job allows."""
    pairs = (limits_in(one / "cpu.max") or limits_in(one / "cpu.cfs_quota_us", one / "cpu.cfs_period_us")
             for one in enclosing_groups("cpu", groups, own_groups))
    return min((pair[0] / pair[1] for pair in pairs if len(pair) == 2), default=math.inf)


def usable_cores() -> int:
    """Physical cores that this process may run on; a second thread on a core adds nothing to dense algebra."""
    cores = set()
    for cpu in os.sched_getaffinity(0):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.add(siblings.read_text() if siblings.exists() else str(cpu))
    return max(1, int(min(len(cores), cpu_quota())))


def memory_quota(groups: Path = CONTROL_GROUPS, own_groups: Path = OWN_GROUPS) -> float:
    return min((limit for one in enclosing_groups("memory", groups, own_groups)
                for name in ("memory.max", "memory.limit_in_bytes") for limit in limits_in(one / name)),
               default=math.inf)


def usable_bytes() -> float:
    """Unknown within a Slurm job of several nodes."""
    if os.environ.get("SLURM_JOB_NUM_NODES", "1") != "1":
        return math.inf
    return min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), memory_quota())


def without_launcher(environment: Mapping[str, str]) -> dict[str, str]:
    """For a tool on one rank. In a shell that srun has started, MPI would take it for a rank of that shell's step."""
    return {name: value for name, value in environment.items() if name.startswith("PMIX_MCA_")
            or not name.startswith(("PMI_", "PMIX_", "SLURM_STEP", "OMPI_COMM_WORLD_"))}
