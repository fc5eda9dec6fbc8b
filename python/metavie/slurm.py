"""Running the stages as Slurm jobs, each watched by a thread. It needs no accounting database."""
import sys
import threading
import time
from contextlib import closing
from pathlib import Path

from .errors import DONE, FAILURE, UNCONVERGED, RunError
from .interruption import interrupted
from .launch import complain, status_of, tool_environment
from .profile import Profile, Request, launcher_for
from .slurm_job import ENDED, FORGOTTEN, SlurmJob, sbatch_options
from .tool_log import ToolLog

LONGEST_PAUSE = 30  # Seconds between questions to the controller, which the whole cluster shares.
CANCEL_SECONDS = 45  # By default Slurm kills a job 30 s after asking it to end.
# For when the state does not tell, as where Slurm polls memory, or has forgotten the job.
SYMPTOMS = {"OUT_OF_MEMORY": ("oom-kill", "oom_kill", "exceeded memory limit", "Exceeded job memory limit"),
            "TIMEOUT": ("DUE TO TIME LIMIT",)}


def described(request: Request) -> str:
    return f"{request.ranks} x {request.megabytes} MB for {request.minutes} min"


def cause_of(state: str, complaints: list[str], request: Request) -> str:
    """Why Slurm ended a job; empty if it did not."""
    said = "".join(complaints)
    state = next((cause for cause, signs in SYMPTOMS.items() if any(sign in said for sign in signs)), state)
    if state == "OUT_OF_MEMORY":
        return f"ran out of memory ({described(request)}); raise memory_margin in the profile"
    if state == "TIMEOUT":
        return f"reached its time limit ({described(request)}); raise time_margin in the profile"
    return "" if state in ("COMPLETED", "FAILED", FORGOTTEN) else f"ended as {state}; the same command resumes"


class Watch:
    """Passes on what a job says, as if it ran here."""

    def __init__(self, job: SlurmJob, log: ToolLog) -> None:
        self.job, self._log = job, log

    def say(self, words: str) -> None:
        self._log.relay_progress([f"Slurm job {self.job.number} {words}\n"])

    def relay(self) -> None:
        complaints = self.job.new_complaints()  # First, so that all output from before the status is read.
        self._log.relay_progress(self.job.output.new_lines())
        self._log.relay_complaints(complaints)

    def until_ended(self) -> str:
        """Returns Slurm's state, or nothing if interrupted. Short jobs are looked at often, and long ones seldom."""
        start, next_question, reasons = time.monotonic(), 2.0, {"None"}
        while not interrupted.wait(min(2, 0.1 + (time.monotonic() - start) / 50)):
            self.relay()
            if self.job.status in (DONE, UNCONVERGED):
                return "COMPLETED"
            if (age := time.monotonic() - start) < next_question:
                continue
            next_question = age + min(LONGEST_PAUSE, 1 + age / 5)
            state, reason = self.job.state()
            if state in ENDED:
                return state
            if state == "PENDING" and reason not in reasons:
                reasons.add(reason)
                self.say(f"waits: {reason}")
        return ""

    def drain(self, seconds: float) -> None:
        """The last lines may reach this machine after the news of the job's end."""
        deadline = time.monotonic() + seconds
        self.relay()
        while self.job.status is None and time.monotonic() < deadline and not interrupted.wait(0.5):
            self.relay()

    def cancel(self) -> None:
        """Waits for the end, so that the job writes nothing once the folder is free for another run."""
        deadline = time.monotonic() + CANCEL_SECONDS
        if self.job.cancel():
            while time.monotonic() < deadline:
                if self.job.state()[0] in ENDED:
                    return
                time.sleep(1)
        print(f"warning: {self._log.label}: Slurm job {self.job.number} may still run; end it with scancel",
              file=sys.stderr)


class Slurm:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._submitting, self._refused = threading.Lock(), False

    def run_tool(self, request: Request, command: list[str], label: str, log_path: Path) -> int:
        """Returns one of the four statuses, and has told the user why if it is a failure."""
        job = self._submit(command, request, label)
        if job is None:
            return FAILURE
        state = ""
        with closing(ToolLog(log_path, label)) as log:
            watch = Watch(job, log)
            try:
                watch.say(f"asks for {described(request)}")
                state = watch.until_ended()
            finally:
                if not state:
                    watch.cancel()
            if not state:
                return FAILURE
            watch.drain(self._profile["latency_seconds"] if state in ("COMPLETED", FORGOTTEN) else 1)
        if job.status in (DONE, UNCONVERGED):
            return job.status
        cause = cause_of(state, log.complaints, request)
        if job.status is not None and not cause:
            return status_of(job.status, log)
        cause = cause or "ended before its tool did; check that the nodes can reach the output folder"
        return complain(label, f"Slurm job {job.number} {cause}; see {log_path.resolve()}")

    def _submit(self, command: list[str], request: Request, label: str) -> SlurmJob | None:
        """One at a time, so that a sweep tells of a refusal once."""
        with self._submitting:
            if self._refused or interrupted.is_set():
                return None
            try:
                return SlurmJob("metavie-" + label.replace(" at ", "-"),
                                [*launcher_for(request.ranks, self._profile), *command],
                                sbatch_options(request, self._profile), tool_environment(self._profile))
            except RunError as error:
                self._refused = True
                complain(label, f"Slurm refused a job of {described(request)}: {error}; check --ranks and the profile")
                return None
