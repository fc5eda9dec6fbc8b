"""One Slurm job: submitting it, reading what it writes, asking after it, and cancelling it. No shell takes part."""
import os
import re
import subprocess
from pathlib import Path

from .errors import FAILURE, RunError
from .installation import WORKFLOWS
from .output_folder import SLURM_STREAMS
from .profile import Profile, Request

SCRIPT = WORKFLOWS / "slurm-job.sh"
STATUS_LINE = re.compile(r"metavie job status: (\d+)\n")
FORGOTTEN = "FORGOTTEN"  # Slurm keeps a job for only some minutes after its end.
ENDED = {"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
         "REVOKED", "SPECIAL_EXIT", "TIMEOUT", FORGOTTEN}
THREAD_OPTIONS = ("--hint", "--ntasks-per-core", "--threads-per-core", "--extra-node-info")
CLUSTER_VARIABLES = ("SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT", "SLURM_MPI_TYPE")


def call(command: list[str], environment: dict[str, str]) -> "subprocess.CompletedProcess[str]":
    """In a session of its own, or Ctrl-C could end sbatch between submitting a job and naming it."""
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, encoding="utf-8",
                          errors="replace", start_new_session=True, check=False)


def without_enclosing_job(environment: dict[str, str]) -> dict[str, str]:
    """If the driver is itself a job, its ranks and memory must not pass on to those that it submits."""
    if "SLURM_JOB_ID" not in environment:
        return environment
    return {name: value for name, value in environment.items()
            if not name.startswith(("SLURM_", "PMI_")) or name.startswith(CLUSTER_VARIABLES)}


def literal_pattern(path: Path) -> str:
    """Slurm expands % in the whole path of a stream, unless that has a backslash; then it takes those as escapes."""
    text = str(path.absolute())
    return text.replace("\\", "\\\\") if "\\" in text else text.replace("%", "%%")


def sbatch_options(request: Request, profile: Profile) -> list[str]:
    """The user's come last, and so prevail. No count of nodes is given: a job takes as many as it needs."""
    own: list[str] = profile["sbatch_options"]
    options = [f"--ntasks={request.ranks}", f"--time={request.minutes}", "--export=ALL", "--no-requeue"]
    if not any(option.startswith("--mem=") for option in own):  # sbatch refuses the two together.
        options.append(f"--mem-per-cpu={request.megabytes}M")
    if not any(option.startswith(THREAD_OPTIONS) for option in own):  # Those too.
        options.append("--hint=nomultithread")  # Or two ranks may get the two threads of one core.
    return options + [f"--{key}={profile[key]}" for key in ("partition", "account") if profile[key]] + own


class Stream:
    """A file that a job writes on another machine."""

    def __init__(self, path: Path) -> None:
        self.path, self._place = path, 0
        path.parent.mkdir(exist_ok=True)
        path.unlink(missing_ok=True)  # The job of a driver that was killed may still be writing to it.
        path.touch()

    def new_lines(self) -> list[str]:
        """Whole ones alone. The file is opened anew, for only then must a network file system show what is new."""
        with self.path.open("rb") as file:
            file.seek(self._place)
            lines = [line for line in file if line.endswith(b"\n")]
        self._place += sum(map(len, lines))
        return [line.decode(errors="replace") for line in lines]


class SlurmJob:
    def __init__(self, name: str, command: list[str], options: list[str], environment: dict[str, str]) -> None:
        """Submits the command, to run in the current folder."""
        self.output, self._errors = (Stream(SLURM_STREAMS / f"{name}.{ending}") for ending in ("out", "err"))
        self.status: int | None = None
        done = call(["sbatch", f"--job-name={name}", *options, "--parsable", f"--chdir={Path.cwd()}",
                     f"--output={literal_pattern(self.output.path)}", f"--error={literal_pattern(self._errors.path)}",
                     str(SCRIPT), *command], without_enclosing_job(environment))
        named = re.search(r"^(\d+)(?:;(.+))?$", done.stdout, re.MULTILINE)
        if done.returncode or not named:
            reasons = [line.removeprefix("sbatch: ").removeprefix("error: ") for line in done.stderr.splitlines()]
            raise RunError(FAILURE, "; ".join(reasons) or "sbatch named no job")
        self.number = named[1]
        self._cluster = [f"--clusters={named[2]}"] if named[2] else []

    def new_complaints(self) -> list[str]:
        """The script's last line is not among them, but sets `status`."""
        lines = []
        for line in self._errors.new_lines():
            if found := STATUS_LINE.fullmatch(line):
                self.status = int(found[1])
            elif line.strip():
                lines.append(line)
        return lines

    def state(self) -> tuple[str, str]:
        """With Slurm's reason for it. Both are empty while the controller does not answer."""
        done = self._ask("squeue", "--noheader", "--states=all", "--format=%T %r", f"--jobs={self.number}")
        if done.returncode:
            return FORGOTTEN if "Invalid job id" in done.stderr else "", ""
        found = re.search(r"^([A-Z_]+) (.*)$", done.stdout, re.MULTILINE)
        return (found[1], found[2]) if found else (FORGOTTEN, "")

    def cancel(self) -> bool:
        return self._ask("scancel", self.number).returncode == 0

    def _ask(self, program: str, *options: str) -> "subprocess.CompletedProcess[str]":
        """The user's own filters could hide the job."""
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(("SQUEUE_", "SCANCEL_"))}
        return call([program, *self._cluster, *options], environment)
