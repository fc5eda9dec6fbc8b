"""Kills, interruptions and a full disk. The expected answer is always that of an undisturbed run."""
import itertools
import json
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from harness import ARTIFACTS, STAGES, WAVE, Project, cross_sections, errors_of, execute, remade
from metavie import interruption
from processes import BLOWS, BackgroundRun

# Strong spheres, so that the solve has iterations to be stopped in, with a checkpoint after each.
CASE = {"materials": {"glass": {"index": [3, 0.1]}}, "layout": {"count": 11, "spacing": 70},
        "incidences": [WAVE, {**WAVE, "name": "y", "polarization": [0, 1, 0]}],
        "solver": {"checkpoint_seconds": 0, "tolerance": 1e-8}}
# A sample within an atom takes milliseconds, so these would take most of an hour.
ENDLESS = {"outputs": {"volumes": [{"name": "inside", "origin": [-120, -110, -20], "u": [30, 0, 0], "v": [0, 30, 0],
                                    "w": [0, 0, 30], "samples": [100, 100, 100]}]}}
MOMENTS = [(stage, share, blow) for (stage, share), blow
           in zip(itertools.product(STAGES, (0, 0.3, 0.6, 0.9)), itertools.cycle(BLOWS))]
CHECKPOINT = "wavelength-600/solution.checkpoint.h5"


@pytest.fixture(scope="module")
def undisturbed(build_dir, tmp_path_factory):
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("undisturbed"))
    project.write_case(CASE)
    project.solve(ranks=2)
    return project


def cut_back_to(stage, project, finished):
    shutil.rmtree(project.out, ignore_errors=True)
    shutil.copytree(finished.out, project.out)
    for later in STAGES[STAGES.index(stage):]:
        (project.out / ARTIFACTS[later]).unlink()


def assert_nothing_half_written(project):
    done = execute([project.tools / "metavie-mesh-array", "--case", project.case_file, "--resolve",
                    "--survey", project.out])
    assert [one["path"] for one in json.loads(done.stdout)["artifacts"]
            if not one["whole"] and (project.out / one["path"]).exists()] == []


def strike(project, stage, delay, blow):
    """Returns whether the blow fell within the stage."""
    with BackgroundRun(project, ranks=2) as run:
        run.wait_for(lambda: run.running(f"metavie-{stage}"))
        time.sleep(delay)
        if not (ranks := run.running(f"metavie-{stage}")):
            return False
        BLOWS[blow](run, ranks)
        assert run.strays() == {}
        assert "Traceback" not in run.output()
        return run.driver.returncode != 0


@pytest.mark.parametrize("stage, share, blow", MOMENTS)
def test_a_run_that_is_struck_resumes_to_the_same_answer(project, undisturbed, stage, share, blow):
    project.write_case(CASE)
    seconds = undisturbed.results()["stages"][stage]["seconds"]
    for attempt in range(20):
        cut_back_to(stage, project, undisturbed)
        # A stage's clock starts once MPI has, which takes about a tenth of a second.
        if strike(project, stage, share * (seconds + 0.1 * (stage != "mesh-array")) * 0.7 ** attempt, blow):
            break
    else:
        pytest.fail("the stage always ended before the blow")
    assert_nothing_half_written(project)
    results = project.solve(ranks=2)
    assert cross_sections(results) == pytest.approx(cross_sections(undisturbed.results()), rel=1e-9)
    assert not set(remade(results)) & set(STAGES[:STAGES.index(stage)])
    assert [*project.out.rglob("*.partial"), *project.out.rglob("*.checkpoint.h5")] == []


@pytest.mark.parametrize("blow, ranks", [*((blow, 2) for blow in BLOWS), ("SIGKILL to the driver", 1)])
def test_no_process_outlives_a_run_that_is_struck(solved, blow, ranks):
    solved.write_case(ENDLESS)
    with BackgroundRun(solved, ranks) as run:
        assert run.wait_for(lambda: list(solved.out.glob("wavelength-600/.metavie-*.partial"))), run.output()
        BLOWS[blow](run, run.running("metavie-postproc"))
        assert run.strays() == {}
    if blow not in ("SIGKILL to the driver", "SIGKILL to the group"):
        assert run.driver.returncode == 1
        assert sum(line.startswith("error: ") for line in run.output().splitlines()) == 1, run.output()
        assert list(solved.out.rglob("*.partial")) == []


def test_a_second_run_is_refused_while_the_first_holds_the_folder_and_welcome_once_that_is_killed(solved):
    before = cross_sections(solved.results())
    solved.write_case(ENDLESS)
    with BackgroundRun(solved, ranks=1) as first:
        assert first.wait_for(lambda: first.running("metavie-postproc")), first.output()
        second = solved.run()
        assert second.returncode == 2 and "another run is using it" in second.stderr
        assert first.running("metavie-postproc")
    solved.write_case({})
    assert cross_sections(solved.solve()) == pytest.approx(before, rel=1e-9)


def stop_at_a_checkpoint(project):
    for _ in range(20):
        (project.out / ARTIFACTS["solve"]).unlink(missing_ok=True)
        with BackgroundRun(project, ranks=2) as run:
            run.wait_for((project.out / CHECKPOINT).exists)
        if (project.out / CHECKPOINT).exists() and not (project.out / ARTIFACTS["solve"]).exists():
            return
    pytest.fail("the solve always ended before the blow")


@pytest.mark.parametrize("harm", ["none", "damaged", "other incidences"])
def test_a_solve_resumes_from_its_own_whole_checkpoint_on_other_ranks(project, undisturbed, harm):
    project.write_case(CASE)
    cut_back_to("solve", project, undisturbed)
    stop_at_a_checkpoint(project)
    expected = undisturbed.results()["runs"]
    if harm == "damaged":
        data = (project.out / CHECKPOINT).read_bytes()
        (project.out / CHECKPOINT).write_bytes(data[:-1] + bytes([data[-1] ^ 1]))
    if harm == "other incidences":
        project.write_case({**CASE, "incidences": CASE["incidences"][::-1]})
        expected = expected[::-1]
    done = project.run(ranks=3)
    assert done.returncode == 0, done.stderr
    assert ("solve: resuming from solution.checkpoint.h5" in done.stdout) == (harm == "none")
    assert cross_sections(project.results()) == pytest.approx(cross_sections({"runs": expected}), rel=1e-7)


def test_a_tool_that_ignores_the_request_to_end_is_killed(project, install):
    project.tools = install(project.folder / "prefix")
    (project.tools / "metavie-assemble").write_text("#!/bin/sh\ntrap '' TERM\necho deaf\nexec sleep 9999\n")
    with BackgroundRun(project, ranks=1) as run:
        assert run.wait_for(lambda: "deaf" in run.output())
        BLOWS["SIGTERM to the driver"](run, [])
        assert run.strays() == {}
        assert run.driver.returncode == 1


def test_such_a_tool_is_killed_too_when_the_driver_itself_fails(monkeypatch):
    monkeypatch.setattr(interruption, "GRACE_SECONDS", 0.1)
    deaf = ["sh", "-c", "trap '' TERM; echo deaf; exec sleep 60"]
    with pytest.raises(MemoryError), interruption.started(deaf, stdout=subprocess.PIPE) as tool:
        tool.stdout.readline()
        raise MemoryError
    assert tool.returncode == -signal.SIGKILL


@pytest.fixture
def small_disk(tmp_path):
    """A folder on a disk of 64 MB that only one mount namespace has. Gives the command that enters that namespace, and
    the folder as seen from within and from without."""
    folder = tmp_path / "disk"
    folder.mkdir()
    with subprocess.Popen(["unshare", "--map-root-user", "--mount", "sh", "-c",
                           'mount -t tmpfs -o size=64m none "$0" && echo && read -r _', folder],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("this system allows no private mount")
        yield (["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"], folder,
               Path(f"/proc/{holder.pid}/root{folder}"))


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk_is_named_and_the_run_resumes_each_time_that_there_is_more_room(project, undisturbed, small_disk,
                                                                                    tmp_path, ranks):
    enter, within, without = small_disk
    project.write_case(CASE)
    project.out = within / "out"
    # Within, any user is root, and Open MPI's folder in /tmp may belong to the real one.
    command = [*enter, "env", f"TMPDIR={tmp_path}", *project.command(ranks)]
    sizes = [(undisturbed.out / path).stat().st_size for path in (*ARTIFACTS.values(), "report.html")]
    # No room at all, and then room that ends within each file in turn.
    for room in [0, *(sum(sizes[:i]) + size // 2 for i, size in enumerate(sizes))]:
        (without / "ballast").write_bytes(bytes(2 ** 26 - room))
        done = execute(command)
        assert done.returncode == 1, done.stdout + done.stderr
        assert ["the disk is full" in message for message in errors_of(done)] == [True], done.stderr
        assert "Traceback" not in done.stderr
        assert list(without.rglob("*.partial")) == []
    (without / "ballast").unlink()
    done = execute(command)
    assert done.returncode == 0, done.stderr
    results = json.loads((without / "out/results.json").read_text())
    assert cross_sections(results) == pytest.approx(cross_sections(undisturbed.results()), rel=1e-7)
