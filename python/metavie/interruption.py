"""Ending a run, and all that it started, on Ctrl-C, SIGTERM or a hang-up."""
import ctypes
import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
PR_SET_CHILD_SUBREAPER = 36
GRACE_SECONDS = 10

interrupted = threading.Event()
running: set[subprocess.Popen[Any]] = set()


def on_stop_signals(handler: Callable[..., Any]) -> None:
    """A signal that is ignored, as under nohup, stays so."""
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def stop(process: subprocess.Popen[Any]) -> None:
    """A launcher may hang on a request to end, and the driver with it, so force follows."""
    process.terminate()
    force = threading.Timer(GRACE_SECONDS, process.kill)
    force.daemon = True
    force.start()


def stop_jobs(*_: object) -> None:
    """The handler while tools run."""
    interrupted.set()
    for process in list(running):
        stop(process)


@contextmanager
def signals_restored() -> Iterator[None]:
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def orphans_ended() -> Iterator[None]:
    """Ranks outlive a launcher that is killed, or signalled twice. This process adopts them, and ends them."""
    ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    try:
        yield
    finally:
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                name, _, rest = stat.read_bytes().partition(b"(")[2].rpartition(b")")
                if name.startswith(b"metavie-") and int(rest.split()[1]) == os.getpid():
                    os.kill(int(stat.parent.name), signal.SIGKILL)
                    os.waitpid(int(stat.parent.name), 0)


@contextmanager
def started(command: list[str], **options: Any) -> Iterator[subprocess.Popen[Any]]:
    """The process is ended by an exception or by stop_jobs(); and by the kernel, should this one be killed outright."""
    setpriv = shutil.which("setpriv")
    with subprocess.Popen([setpriv, "--pdeathsig=TERM", "--", *command] if setpriv else command,
                          stdin=subprocess.DEVNULL, **options) as process:
        running.add(process)
        try:
            if interrupted.is_set():
                stop(process)
            yield process
        except BaseException:
            stop(process)
            raise
        finally:
            running.discard(process)
