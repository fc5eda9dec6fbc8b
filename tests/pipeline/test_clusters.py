"""What clusters do to a run: quotas, file systems without locks, control groups, and streams that close."""
import errno
import fcntl
import math
import os
import shutil
import socket
import subprocess

import pytest

from harness import HANG_SECONDS, STAGES, cross_sections, errors_of, execute, remade
from metavie.library import library_in_use
from metavie.machine import cpu_quota, memory_quota
from metavie.output_folder import claimed
from metavie.profile import Request, read_profile
from metavie.slurm_job import sbatch_options


def test_a_write_that_fails_late_on_another_rank_leaves_no_artifact(project, build_dir, solved_once):
    done = project.run(ranks=2, env={**os.environ, "LD_PRELOAD": str(build_dir / "tests" / "liblate-failure.so"),
                                     "ASAN_OPTIONS": "verify_asan_link_order=0:detect_leaks=0"})
    [error] = errors_of(done)
    assert done.returncode == 1 and "the disk is full" in error
    assert [path.name for path in project.out.glob("wavelength-*/*") if path.suffix != ".log"] == []
    assert cross_sections(project.solve(ranks=2)) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)


def test_a_tool_runs_alone_in_an_interactive_step(project):
    step = {"SLURM_JOB_ID": "7", "SLURM_JOBID": "7", "SLURM_STEP_ID": "0", "SLURM_STEPID": "0", "SLURM_NTASKS": "1",
            "SLURM_NODELIST": "localhost", "SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}
    done = subprocess.run([project.tools / "metavie-mesh-array", "--case", project.case_file, "--output",
                           project.folder / "mesh.h5"], env={**os.environ, **step}, capture_output=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("by_hand", [True, False], ids=["a tool alone", "a run on two ranks"])
def test_a_job_spares_the_folder_in_which_another_is_starting(project, by_hand):
    """Open MPI 4 names it so, and fails to start if it is removed before its subfolders are made."""
    temporary = project.folder / "temporary"
    starting = temporary / f"ompi.{socket.gethostname().split('.')[0]}.{os.geteuid()}"
    starting.mkdir(parents=True)
    tool = [project.tools / "metavie-mesh-array", "--case", project.case_file, "--output", project.folder / "mesh.h5"]
    done = execute(tool if by_hand else project.command(ranks=2), env={**os.environ, "TMPDIR": str(temporary)})
    assert done.returncode == 0, done.stderr
    assert list(temporary.rglob("*")) == [starting]


@pytest.mark.parametrize("number", [524, errno.ENOSYS, errno.EOPNOTSUPP, errno.EIO])
def test_a_file_system_may_refuse_locks_with_any_error(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with claimed(tmp_path), library_in_use(None, tmp_path) as library:
        assert library.is_dir()


@pytest.mark.parametrize("own, files, cores, memory", [
    ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000", "job/memory.max": "9"}, 2.5, 9),
    ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, math.inf, math.inf),
    ("4:cpu,cpuacct:/job/step\n3:memory:/job\n2:cpuset:/other",
     {"cpu,cpuacct/job/cpu.cfs_quota_us": "300000", "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
      "cpu,cpuacct/job/step/cpu.cfs_quota_us": "-1", "cpu,cpuacct/job/step/cpu.cfs_period_us": "100000",
      "memory/job/memory.limit_in_bytes": "7"}, 3, 7),
    ("4:cpuacct,cpu:/docker/unseen", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"},
     0.5, math.inf),
], ids=["nested", "unlimited", "version 1", "version 1 in a container"])
def test_the_quota_is_the_least_of_all_enclosing_groups(tmp_path, own, files, cores, memory):
    for name, text in {**files, "own": own}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert (cpu_quota(tmp_path, tmp_path / "own"), memory_quota(tmp_path, tmp_path / "own")) == (cores, memory)


@pytest.mark.parametrize("own, has_hint", [([], True), (["--ntasks-per-core=2"], False)])
def test_a_rank_gets_a_whole_core_unless_the_profile_says_otherwise(own, has_hint):
    options = sbatch_options(Request(2, 100, 5), {**read_profile("slurm"), "sbatch_options": own})
    assert ("--hint=nomultithread" in options) == has_hint


@pytest.mark.parametrize("redirection", [">&-", "| true", "2>&1 | true"])
def test_a_run_finishes_though_its_output_is_closed(project, redirection):
    done = subprocess.run(["bash", "-o", "pipefail", "-c", f'"$@" {redirection}', "bash", *project.command()],
                          capture_output=True, timeout=HANG_SECONDS)
    assert (done.returncode, remade(project.results())) == (0, STAGES) and b"Error" not in done.stderr


def test_an_answer_that_cannot_be_written_is_a_failure(project):
    with open("/dev/full", "w") as full:
        done = subprocess.run([project.tools / "metavie", "plan", project.case_file], stdout=full,
                              stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and len(errors_of(done)) == 1


def replace_by_folders(records):
    for path in list(records.iterdir()):
        path.unlink()
        (path / "inner").mkdir(parents=True)


@pytest.mark.parametrize("damage", [
    lambda records: [path.write_bytes(b"\xff{") for path in records.glob("metavie.[els]*")], replace_by_folders,
    lambda records: (shutil.rmtree(records), records.write_text("")),
    lambda records: (shutil.rmtree(records), records.symlink_to("absent"))], ids=["noise", "folders", "file", "link"])
def test_damaged_records_block_no_run(solved, damage):
    damage(solved.out / ".snakemake")
    solved.write_case({"outputs": {"points": [[0, 0, 400]]}})
    assert remade(solved.solve()) == ["postproc"]
