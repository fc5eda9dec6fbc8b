"""Running one command under a watch on its time and memory."""
import argparse
import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

GLANCE_SECONDS = 0.1
# Summing PSS walks the page tables, on the cores under test. This is the share of one core that it may take.
SAMPLING_SHARE = 0.02


class RunFailed(Exception):
    """A run gave no answer."""


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    memory: float = math.inf


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int  # PSS of the process tree, so shared pages count once.
    largest_process_bytes: int  # The highest RSS that any one process reached.
    stopped: bool  # By the limit on time, so `seconds` is a lower bound.


def program(name: str) -> Path:
    if not (found := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"{name} is not a program")
    return Path(found).absolute()


def available_bytes() -> int:
    return 1024 * int(re.findall(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())[0])


def process_tree(root: int) -> list[int]:
    found = [root]
    for pid in found:
        with contextlib.suppress(OSError):  # It ended while we looked.
            for children in Path(f"/proc/{pid}/task").glob("*/children"):
                found += map(int, children.read_text().split())
    return found


def memory_of(pid: int, file: str, field: str) -> int:
    with contextlib.suppress(OSError):
        for line in Path(f"/proc/{pid}/{file}").read_text().splitlines():
            if line.startswith(f"{field}:"):
                return 1024 * int(line.split()[1])
    return 0


class MemoryWatch:
    def __init__(self, root: int, limit: float) -> None:
        self.root, self.limit = root, limit
        self.peak = self.largest = 0
        self.next_sample = 0.0

    def glance(self) -> None:
        tree = process_tree(self.root)
        self.largest = max(self.largest, *(memory_of(pid, "status", "VmHWM") for pid in tree))
        resident = sum(memory_of(pid, "status", "VmRSS") for pid in tree)  # Cheap, and never below the PSS.
        start = time.monotonic()
        if resident > self.limit or (resident > self.peak and start >= self.next_sample):
            self.peak = max(self.peak, sum(memory_of(pid, "smaps_rollup", "Pss") for pid in tree))
            self.next_sample = start + (time.monotonic() - start) / SAMPLING_SHARE


def end_tree(job: subprocess.Popen[bytes]) -> None:
    """One by one, because mpirun gives each rank a process group of its own."""
    tree = process_tree(job.pid)
    for how in (signal.SIGTERM, signal.SIGKILL):
        for pid in tree:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, how)
        with contextlib.suppress(subprocess.TimeoutExpired):
            job.wait(5)


def ending_of(job: subprocess.Popen[bytes]) -> threading.Event:
    """Set at the moment that it ends, which Popen's own wait with a limit would miss by up to 50 ms."""
    ended = threading.Event()

    def wait() -> None:
        with contextlib.suppress(ChildProcessError):
            os.waitid(os.P_PID, job.pid, os.WEXITED | os.WNOWAIT)
        ended.set()

    threading.Thread(target=wait, daemon=True).start()
    return ended


def run_watched(command: Sequence[object], folder: Path, log: Path, limits: Limits) -> Cost:
    """Raises RunFailed if the command fails, or passes the limit on memory."""
    start = time.monotonic()
    with log.open("w") as output:
        job = subprocess.Popen(list(map(str, command)), cwd=folder, stdin=subprocess.DEVNULL, stdout=output,
                               stderr=output, env={**os.environ, "OMP_NUM_THREADS": "1"})  # A rank is one core.
    watch, ended = MemoryWatch(job.pid, limits.memory), ending_of(job)
    try:
        while not ended.wait(GLANCE_SECONDS) and time.monotonic() - start < limits.seconds:
            watch.glance()
            if watch.peak > limits.memory:
                raise RunFailed(f"stopped at {watch.peak / 1e9:.3g} GB, past the limit on memory")
        seconds, status = time.monotonic() - start, job.poll()
    finally:
        if job.poll() is None:
            end_tree(job)
    if status:
        raise RunFailed(f"exit status {status}: {' '.join(log.read_text(errors='replace').split())[-300:]}")
    return Cost(seconds, watch.peak, watch.largest, stopped=status is None)


def on_ranks(ranks: int) -> list[str]:
    """What goes before a peer's command. Unbound ranks keep to the cores that this process was given."""
    return ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)] * (ranks > 1)


def fresh_folder(path: Path) -> Path:
    if path.exists():
        shutil.rmtree(path)
    path.mkdir(parents=True)
    return path
