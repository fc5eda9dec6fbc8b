"""Runs through a real Slurm, which scripts/local-slurm starts for this file alone."""
import json
import math
import os
import re
import signal
import subprocess
import sys

import pytest

from harness import (HANG_SECONDS, REPOSITORY, STAGES, Optimization, Project, cross_sections, errors_of, execute,
                     needs, remade)

pytestmark = needs("slurmctld")
NEW_POINTS = {"outputs": {"points": [[0, 0, 400]]}}  # Only postproc then reruns: one job.


@pytest.fixture(scope="module")
def cluster():
    """The environment of a login node. The daemons end when their command's input does, even if pytest is killed."""
    command = [REPOSITORY / "scripts" / "local-slurm", "--cpus", "4", "--megabytes", "8000",
               "sh", "-c", "printenv SLURM_CONF && cat"]
    outside = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM_", "SBATCH_"))}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=outside, text=True) as slurm:
        configuration = slurm.stdout.readline().strip()
        assert configuration, "Slurm did not start"
        yield {**outside, "SLURM_CONF": configuration}
    assert slurm.returncode == 0 and not os.path.exists(configuration)


def jobs_of(project, cluster):
    """Slurm's own record of each job that ran in the project's folder, by name."""
    records = execute(["scontrol", "--oneliner", "show", "job"], env=cluster).stdout.splitlines()
    jobs = [dict(re.findall(r"(\w+)=(\S*)", record)) for record in records if f"WorkDir={project.out} " in record]
    return {job["JobName"]: job for job in jobs}


def only_error(done, status):
    assert done.returncode == status, done.stdout + done.stderr
    [message] = errors_of(done)
    return message


def test_a_run_asks_for_what_the_plan_says_and_gives_the_local_answer(build_dir, tmp_path, cluster, solved_once):
    folder = tmp_path / "é {rule} $(touch made) `touch made`; 'a' \"b\" %j"
    folder.mkdir()
    project = Project(build_dir / "bin", folder)
    # Large margins, so that the stages' requests differ even for so small a case.
    project.write_profile("memory_margin = 10\nextra_megabytes = 300\ntime_margin = 300000\nextra_minutes = 7")
    results = project.solve(ranks=2, env=cluster)
    assert cross_sections(results) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)
    assert "on each of 2 ranks" in (project.out / "wavelength-600" / "solve.log").read_text()
    assert list(tmp_path.rglob("made")) == []

    plan = json.loads(execute([project.tools / "metavie", "plan", project.case_file, "--json", "--ranks=2"]).stdout)
    jobs = jobs_of(project, cluster)
    assert [int(jobs[f"metavie-{stage}"]["NumTasks"]) for stage in STAGES] == [1, 2, 2, 2, 2]
    paces = []
    for stage, estimate in plan["stages"].items():
        job = jobs[f"metavie-{stage}"]
        assert job["T"].endswith(":1")  # One thread of each core.
        megabytes = math.ceil(10 * estimate["rank_bytes"] / 2 ** 20 + 300)
        assert job["MinMemoryCPU"] in (f"{megabytes}M", f"{megabytes / 1024:g}G")
        days, hours, minutes = re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):00", job["TimeLimit"]).groups("0")
        paces.append(((int(days) * 24 + int(hours)) * 60 + int(minutes) - 7) / (5000 * estimate["seconds"]))
    # Each plan measures the core's speed anew, which scales all stages alike, between bounds a factor 10 apart.
    assert paces == pytest.approx([paces[0]] * len(STAGES), rel=0.01) and 0.1 <= paces[0] <= 10.1

    assert remade(project.solve(ranks=2, env=cluster)) == []
    assert [job["JobId"] for job in jobs_of(project, cluster).values()] == [job["JobId"] for job in jobs.values()]


def test_a_search_is_one_job(build_dir, tmp_path, cluster):
    search = Optimization(build_dir / "bin", tmp_path)
    search.steps, search.profile = 1, "slurm"
    search.write_case({"layout": {"count": 1}, "mesh": None, "objective": {"kind": "intensity", "point": [0, 0, 300]},
                       "design": {"vary": {"radius": {"range": [30, 50]}}}})
    found = search.solve(env=cluster)["optimization"]
    assert found["objective_after"] > found["objective_before"] and "metavie-optimize" in jobs_of(search, cluster)


@pytest.mark.parametrize("mpi", ["none", "pmix"])
def test_one_rank_runs_in_a_shell_that_srun_started(project, cluster, mpi):
    done = execute(["srun", "--ntasks=1", f"--mpi={mpi}", "--mem=2000", *project.command()], env=cluster)
    assert done.returncode == 0 and remade(project.results()) == STAGES, done.stderr


def test_a_tools_own_error_and_status_come_back_from_its_job(project, cluster):
    project.write_profile('launcher = ["sh", "-c", "exec \\"$@\\" --no-such-option", "sh"]')
    message = only_error(project.run(env=cluster), status=2)
    assert message.startswith("error: mesh-array: ") and "--no-such-option" in message
    assert list(jobs_of(project, cluster)) == ["metavie-mesh-array"]


def test_a_job_that_slurm_ends_for_its_memory_names_the_mend(solved, cluster):
    before = solved.results()
    solved.write_case(NEW_POINTS)
    hog = "import time; held = b'x' * 10 ** 8; time.sleep(600)"
    solved.write_profile(f'memory_margin = 0\nextra_megabytes = 20\nlauncher = ["{sys.executable}", "-c", "{hog}"]')
    message = only_error(solved.run(env=cluster), status=1)
    assert re.match(r"error: postproc: Slurm job \d+ ran out of memory \(1 x 20 MB .*raise memory_margin", message)
    assert message.endswith("postproc.log")
    assert json.loads((solved.out / "previous-results/results.json").read_text()) == before


def test_a_sweep_that_the_cluster_cannot_hold_is_refused_once(solved, cluster):
    solved.profile = "slurm"
    solved.write_case({"wavelength": [600, 601, 602]})
    message = only_error(solved.run(ranks=64, env=cluster), status=1)
    assert "Slurm refused a job of 64 x " in message and "check --ranks" in message


def test_an_interrupted_run_cancels_its_job(project, cluster):
    project.write_profile('sbatch_options = ["--hold"]')
    with subprocess.Popen(project.command(), stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=cluster,
                          text=True) as driver:
        assert "Slurm job" in driver.stdout.readline()
        driver.send_signal(signal.SIGTERM)
        _, complaints = driver.communicate(timeout=HANG_SECONDS)
    assert (driver.returncode, complaints) == (1, "error: interrupted; the same command resumes\n")
    assert jobs_of(project, cluster)["metavie-mesh-array"]["JobState"] == "CANCELLED"
