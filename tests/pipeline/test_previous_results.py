"""A run that does not finish must not leave another case's results looking like its own, nor lose them."""
import json
import sys

import pytest

from harness import WAVE, execute, remade
from processes import BLOWS, BackgroundRun
from test_chaining import BOTH_WAYS, chain_by, put_before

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


@BOTH_WAYS
@pytest.mark.parametrize("blow", ["Ctrl-C", "SIGTERM to the driver", "SIGKILL to the group"])
def test_a_struck_run_leaves_them_aside_until_it_has_resumed(finished, by_workflow, blow):
    before = contents(finished.out)
    chain_by(finished, by_workflow)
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


@BOTH_WAYS
def test_a_case_that_a_tool_refuses_leaves_them_in_place(finished, by_workflow):
    before = contents(finished.out)
    chain_by(finished, by_workflow)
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


@pytest.fixture
def batch(finished):
    """Its command is Snakemake's, on a batch of the one case."""
    config = {"cases": {"out": str(finished.case_file)}, "out": str(finished.folder),
              "program": str(finished.tools / "metavie")}
    rule = finished.tools.parent / "share/metavie/workflows/batch.smk"
    (finished.folder / "Snakefile").write_text(f'config["metavie"] = {json.dumps(config)}\ninclude: "{rule}"\n')
    finished.command = lambda ranks=1: [sys.executable, "-m", "snakemake", "--cores=1", "--directory", finished.folder,
                                        "--snakefile", finished.folder / "Snakefile", finished.out / "results.json"]
    finished.solve()
    return finished


@pytest.mark.parametrize("ending", ["Ctrl-C", "SIGKILL to the group", "exit 1"])
def test_a_batch_sets_them_aside_though_snakemake_deletes_results_json(batch, ending):
    before = contents(batch.out)
    batch.write_case(SECOND)
    if ending in BLOWS:
        strike_in_solve(batch, ending)
    else:
        before_solve(batch, ending)
        assert batch.run().returncode == 1
    assert_set_aside(batch, before)


def test_a_batch_leaves_no_report_without_its_results_when_a_tool_refuses(batch):
    before = contents(batch.out)
    batch.write_case(SECOND)
    before_solve(batch, REFUSAL)
    assert batch.run().returncode == 1
    assert contents(batch.out / "previous-results") == {name: before[name] for name in TOP}
    assert not any((batch.out / name).exists() for name in TOP)


def test_a_wrong_case_and_a_dry_run_of_a_batch_change_nothing(batch):
    before = batch.snapshot()
    batch.write_case({"wavelenght": 600})
    assert batch.run().returncode == 1
    assert "wavelenght: unknown key" in (batch.folder / "out.log").read_text()
    batch.write_case(SECOND)
    assert "metavie_run" in execute([*batch.command(), "--dry-run"]).stdout
    assert batch.snapshot() == before
