"""A run that does not finish must not leave another case's results looking like its own, nor lose them."""

import pytest

from harness import SNAKEMAKE, WAVE, Workflow, needs, remade
from processes import BLOWS, BackgroundRun
from test_chaining import put_before

PLANE = {"name": "xy", "origin": [0, 0, 900], "u": [100, 0, 0], "v": [0, 100, 0], "samples": [2, 2]}
FIRST = {"outputs": {"planes": [PLANE], "t_matrix": {}}}
SECOND = {**FIRST, "incidences": [{**WAVE, "name": "second"}]}
REFUSAL = "echo 'error: past a limit' >&2; exit 2"
TOP = ["results.json", "results.csv", "report.html", "atom.tmat.h5"]
FILES = TOP + [f"wavelength-600/{name}" for name in ("results.json", "fields.h5", "grid-0-incidence-0.vtu")]


def contents(folder):
    return {name: (folder / name).read_bytes() for name in FILES if (folder / name).exists()}


def assert_set_aside(project, before):
    assert sorted(before) == sorted(FILES)
    assert contents(project.out) == {}
    assert contents(project.out / "previous-results") == before


@pytest.fixture
def finished(solved, install):
    """With every kind of export. Its solve first runs the script hook.sh, if there is one."""
    solved.tools = install(solved.folder / "prefix")
    hook = solved.folder / "hook.sh"
    put_before(solved.tools / "metavie-solve", f'[ ! -e "{hook}" ] || . "{hook}"')
    solved.write_case(FIRST)
    solved.solve()
    return solved


def before_solve(project, script):
    (project.folder / "hook.sh").write_text(script)


def strike_in_solve(project, blow):
    before_solve(project, f'touch "{project.folder}/waiting"; exec sleep 600')
    with BackgroundRun(project, ranks=1) as run:
        assert run.wait_for((project.folder / "waiting").exists), run.output()
        BLOWS[blow](run, [])
        assert run.strays() == {}


@pytest.mark.parametrize("blow", ["Ctrl-C", "SIGTERM to the driver", "SIGKILL to the group"])
def test_a_struck_run_leaves_them_aside_until_it_has_resumed(finished, blow):
    before = contents(finished.out)
    finished.write_case(SECOND)
    strike_in_solve(finished, blow)
    assert_set_aside(finished, before)
    before_solve(finished, "")
    assert remade(finished.solve()) == ["solve", "postproc"]
    assert sorted(contents(finished.out)) == sorted(FILES) and not (finished.out / "previous-results").exists()


def test_failures_in_a_row_keep_the_last_finished_run_and_the_users_files(finished):
    before, mine = contents(finished.out), finished.out / "previous-results/notes.txt"
    before_solve(finished, 'case "$*" in *wavelength=610*) exit 1;; esac')
    for name in ("second", "third"):  # Each finishes its first wavelength.
        finished.write_case({**FIRST, "wavelength": [600, 610], "incidences": [{**WAVE, "name": name}]})
        assert finished.run().returncode == 1
        assert not any((finished.out / name).exists() for name in TOP)
        assert contents(finished.out / "previous-results") == before
    mine.write_text("mine")
    finished.write_case(FIRST)
    finished.solve()
    assert list(mine.parent.iterdir()) == [mine]


def test_a_case_that_a_tool_refuses_leaves_them_in_place(finished):
    before = contents(finished.out)
    finished.write_case(SECOND)
    before_solve(finished, REFUSAL)
    assert finished.run().returncode == 2
    assert contents(finished.out) == before and not (finished.out / "previous-results").exists()


def test_a_sweep_that_loses_a_wavelength_keeps_no_old_report_when_the_new_one_fails(solved, install):
    solved.tools = install(solved.folder / "prefix")
    solved.write_case({"wavelength": [600, 610]})
    solved.solve()
    solved.write_case({})
    (solved.folder / "prefix/share/metavie/python/metavie/report/style.css").unlink()
    assert solved.run().returncode == 1
    assert len(solved.results()["runs"]) == 1 and not (solved.out / "report.html").exists()


@needs(SNAKEMAKE[0])
@pytest.mark.parametrize("ending", ["SIGKILL to the group", "exit 1"])
def test_a_workflow_sets_them_aside_too(finished, ending):
    before, flow = contents(finished.out), Workflow(finished.tools, finished.folder)
    flow.write_case(SECOND)
    if ending in BLOWS:
        strike_in_solve(flow, ending)
    else:
        before_solve(flow, ending)
        assert flow.run().returncode == 1
    assert contents(flow.out / "previous-results") == {name: before[name] for name in TOP}
    assert not any((flow.out / name).exists() for name in TOP)
