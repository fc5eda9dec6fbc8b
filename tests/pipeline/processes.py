"""A run in the background, and the processes that belong to it."""
import os
import signal
import subprocess
import time
import uuid
from contextlib import suppress
from pathlib import Path

from harness import HANG_SECONDS


class BackgroundRun:
    """It has a process group of its own, as in a terminal. Its processes are known by a mark in their environment."""

    def __init__(self, project, ranks):
        self._mark = uuid.uuid4().hex
        self._log = project.folder / "background.log"
        with self._log.open("w") as log:
            self.driver = subprocess.Popen(project.command(ranks), stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                           env={**os.environ, "METAVIE_TEST_RUN": self._mark}, start_new_session=True,
                                           preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for number in self.processes():
            send(number, signal.SIGKILL)
        self.driver.wait()

    def processes(self):
        """The words of each one's command, by its id."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if self._mark.encode() in (folder / "environ").read_bytes():
                    found[int(folder.name)] = (folder / "cmdline").read_text(errors="replace").split("\0")
        return found

    def running(self, program):
        return sorted(number for number, words in self.processes().items()
                      if Path(words[0]).name == program and "--resolve" not in words)

    def wait_for(self, condition):
        """Returns its value, or None if the run ends first."""
        deadline = time.monotonic() + HANG_SECONDS
        while self.driver.poll() is None:
            if value := condition():
                return value
            assert time.monotonic() < deadline, self.output()
            time.sleep(0.002)
        return None

    def strays(self, patience=60):
        """What is left of it once the driver has ended. A process may take a moment to notice."""
        self.driver.wait(HANG_SECONDS)
        deadline = time.monotonic() + patience
        while (left := self.processes()) and time.monotonic() < deadline:
            time.sleep(0.05)
        return left

    def output(self):
        return self._log.read_text(errors="replace")


def ends_soon(number, patience=60):
    """One that has ended has no command, even while it waits for its parent."""
    deadline = time.monotonic() + patience
    with suppress(FileNotFoundError, ProcessLookupError):
        while Path(f"/proc/{number}/cmdline").read_bytes():
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
    return True


def send(number, sent):
    with suppress(ProcessLookupError):
        os.kill(number, sent)


# Each takes the run and the ids of a stage's ranks.
BLOWS = {
    "Ctrl-C": lambda run, ranks: send(-run.driver.pid, signal.SIGINT),
    "SIGTERM to the driver": lambda run, ranks: send(run.driver.pid, signal.SIGTERM),
    "SIGKILL to the driver": lambda run, ranks: send(run.driver.pid, signal.SIGKILL),
    "SIGKILL to the group": lambda run, ranks: send(-run.driver.pid, signal.SIGKILL),
    "SIGKILL to one rank": lambda run, ranks: send(ranks[-1], signal.SIGKILL),
    "SIGKILL to the launcher": lambda run, ranks: send((run.running("mpirun") or run.running("prterun") or ranks)[0],
                                                       signal.SIGKILL),
}
