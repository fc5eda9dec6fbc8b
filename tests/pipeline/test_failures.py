"""Runs that fall short: no convergence, a missed accuracy, a rank that fails, a tool that dies."""
import pytest

from harness import ARTIFACTS, MPIRUN, errors_of, execute, remade

ONE_ITERATION = {"solver": {"tolerance": 1e-12, "max_iterations": 1}}


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_unconverged_solve_keeps_its_results_and_exits_3(solved, ranks):
    solved.write_case(ONE_ITERATION)
    for stages in (["solve", "postproc"], []):
        done = solved.run(ranks)
        assert done.returncode == 3, done.stderr
        assert "warning: not converged in 1 of 1 runs" in done.stderr
        assert remade(solved.results()) == stages
        [run] = solved.results()["runs"]
        assert run["solver"]["converged"] is False
        assert run["cross_sections"]["extinction"] > 0


def test_the_tools_exit_3_too(solved):
    solved.write_case(ONE_ITERATION)
    assert [solved.tool(stage, ranks=2).returncode for stage in ("solve", "postproc")] == [3, 3]


def test_a_missed_accuracy_warns_on_every_run_and_exits_0(project):
    project.write_case({"accuracy": 1e-4, "mesh": {"order": 1, "refinement": 1}})
    for _ in range(2):
        done = project.run()
        assert done.returncode == 0, done.stderr
        assert project.results()["runs"][0]["accuracy_met"] is False
        assert done.stderr.splitlines()[-1] == "warning: accuracy not met in 1 of 1 runs"


@pytest.mark.parametrize("failing", ["0", "2", "12", "012"])
def test_ranks_that_fail_while_others_wait_give_one_message(solved, build_dir, failing):
    before = solved.snapshot()
    done = execute([*MPIRUN, "-n", "3", build_dir / "tests" / "failing-tool", failing,
                    "--case", solved.case_file, "--output", solved.out / "mesh.h5"])
    assert done.returncode == 1
    [message] = errors_of(done)
    assert message in [f"error: rank {rank} fails" for rank in failing]
    assert solved.snapshot() == before


def test_only_the_first_error_is_shown_and_the_log_has_them_all(project, install):
    project.tools = install(project.folder / "prefix")
    (project.tools / "metavie-assemble").write_text("#!/bin/sh\nprintf 'error: first\\nerror: late\\n' >&2\nexit 1\n")
    done = project.run()
    assert (done.returncode, errors_of(done)) == (1, ["error: assemble: first"])
    assert next(project.out.rglob("assemble.log")).read_text() == "error: first\nerror: late\n"


def test_a_killed_tool_leaves_the_results_aside_and_the_run_resumes(solved, install):
    solved.tools = install(solved.folder / "prefix")
    solved.solve()
    results = (solved.out / "results.json").read_bytes()
    tool = solved.tools / "metavie-solve"
    real_tool = tool.read_bytes()
    tool.write_text("#!/bin/sh\ntouch wavelength-600/.metavie-0.partial\nkill -KILL $$\n")
    done = solved.run()
    assert done.returncode == 1
    [message] = errors_of(done)
    assert "perhaps for lack of memory" in message and "solve.log" in message
    assert (solved.out / "previous-results/results.json").read_bytes() == results
    assert (solved.out / ARTIFACTS["compress"]).exists()
    assert list(solved.out.rglob("*.partial")) == []

    tool.write_bytes(real_tool)
    assert remade(solved.solve()) == ["solve", "postproc"]
