"""Wrong input gives status 2 and one message, on any number of ranks, and leaves earlier results whole."""
import shutil
import subprocess

import pytest

from harness import ARTIFACTS, WAVE, errors_of, execute, remade

BAD_CASES = pytest.mark.parametrize("patch, words", [
    ({"wavelenght": 600}, 'wavelenght: unknown key; did you mean "wavelength"?'),
    ({"unit": None}, "unit: missing"),
    ({"atoms": {"ball": {"radius": -40}}}, "atoms.ball.radius = -40: must be greater than 0"),
    ({"materials": {"glass": {"index": [1.5, -0.1]}}}, 'add "gain": true'),
    ({"incidences": [{**WAVE, "polarization": [0, 0, 1]}]}, "must be perpendicular to the direction"),
    ({"layout": {"spacing": 20}}, "touch or overlap"),
], ids=["unknown key", "missing unit", "negative radius", "gain", "polarization", "overlap"])
RANKS = pytest.mark.parametrize("ranks", [1, 3])


def assert_refused(project, action, *words):
    before = project.snapshot()
    done = action()
    assert done.returncode == 2, done.stderr
    [message] = errors_of(done)
    assert all(word in message for word in words), message
    assert project.snapshot() == before


@BAD_CASES
def test_the_driver_refuses_a_bad_case(solved, patch, words):
    solved.write_case(patch)
    assert_refused(solved, lambda: solved.run(ranks=2), "case.json", words)


@BAD_CASES
@RANKS
def test_a_tool_refuses_a_bad_case(solved, patch, words, ranks):
    solved.write_case(patch)
    assert_refused(solved, lambda: solved.tool("assemble", ranks=ranks), "case.json", words)


def test_a_missing_case_makes_no_folder(project):
    project.case_file.unlink()
    assert_refused(project, project.run, "case.json: cannot be read")
    assert not project.out.exists()


@RANKS
def test_an_artifact_of_other_settings_is_stale(solved, ranks):
    solved.write_case({"materials": {"glass": {"index": 1.49}}})
    assert_refused(solved, lambda: solved.tool("solve", ranks=ranks), "blocks.h5: is stale", "rerun metavie-assemble")


@RANKS
def test_an_artifact_whose_parent_changed_is_stale(solved, ranks):
    solved.write_case({"layout": {"count": 2}})
    assert solved.tool("mesh-array").returncode == 0
    assert_refused(solved, lambda: solved.tool("compress", ranks=ranks), "blocks.h5: is stale", "mesh.h5 has changed")


@RANKS
def test_a_truncated_artifact_is_refused(solved, ranks):
    operator = solved.out / ARTIFACTS["compress"]
    operator.write_bytes(operator.read_bytes()[:-100])
    assert_refused(solved, lambda: solved.tool("postproc", ranks=ranks), "is truncated", "rerun metavie-compress")


@RANKS
def test_an_output_that_cannot_be_written_is_refused(solved, ranks):
    below_a_file = solved.case_file / "blocks.h5"
    assert_refused(solved, lambda: solved.tool("assemble", ranks=ranks, output=below_a_file), "cannot be written")


def test_wrong_files_are_refused(solved):
    mesh = solved.out / "mesh.h5"
    assert_refused(solved, lambda: solved.tool("solve", source=mesh), "give the output of metavie-compress")
    assert_refused(solved, lambda: solved.tool("solve", source=solved.case_file), "no valid header")
    assert_refused(solved, lambda: solved.tool("solve", output=mesh), "is an input of this run")


def test_a_sweep_needs_one_of_its_wavelengths(solved):
    solved.write_case({"wavelength": [600, 610]})
    assert_refused(solved, lambda: solved.tool("solve"), "choose one with --wavelength")
    assert_refused(solved, lambda: solved.tool("solve", "--wavelength", "607"), "the nearest for --wavelength is 610")
    assert_refused(solved, lambda: solved.tool("solve", "--wavelength", "610"), "blocks.h5: is stale")


def test_wrong_options_are_refused(solved):
    assert_refused(solved, lambda: solved.tool("solve", "--fast", ranks=2), "--fast", "see metavie-solve --help")
    assert_refused(solved, lambda: execute([solved.tools / "metavie-mesh-array", "--case", solved.case_file]),
                   "--output is required")
    done = solved.run(ranks=0)
    assert done.returncode == 2 and "--ranks: must be a whole number" in done.stderr


@pytest.mark.parametrize("name", ["thesis.tex", "results.json", "mesh.h5", "wavelength-600/notes.txt"])
def test_a_folder_of_other_files_is_left_alone(project, name):
    (project.out / name).parent.mkdir(parents=True)
    (project.out / name).write_text("mine")
    assert_refused(project, project.run, f"holds {name.split('/')[0]}", "a new or empty folder")
    assert_refused(project, lambda: execute([project.tools / "metavie", "paper", "--out", project.out]), "holds")
    assert not (project.out / ".snakemake").exists()


def test_the_case_and_the_log_of_the_run_may_lie_in_a_new_output_folder(project):
    project.out = project.folder
    with (project.out / "run.log").open("w") as log:
        assert subprocess.run(project.command(), stdout=log, stderr=log).returncode == 0
    shutil.rmtree(project.out / ".snakemake")
    assert remade(project.solve()) == []


def test_a_run_that_would_not_fit_in_memory_is_refused_and_its_plan_warns(solved):
    # The modes alone, some hundred of 16 bytes for each atom under each wave, would take 300 GB.
    solved.write_case({"layout": {"count": 20_000}, "mesh": {"order": 6},
                       "incidences": [{**WAVE, "name": str(number)} for number in range(10_000)]})
    assert_refused(solved, solved.run, "case.json: postproc would take about", "fewer incidences", "--memory")
    done = execute([solved.tools / "metavie", "plan", solved.case_file])
    assert done.returncode == 0 and done.stderr.startswith("warning: postproc would take about")


def test_only_the_stages_that_must_run_need_to_fit(solved):
    def run_within(gigabytes):
        return execute([*solved.command(), "--memory", gigabytes])
    assert run_within("0.001").returncode == 0
    solved.write_case({"outputs": {"points": []}})
    assert_refused(solved, lambda: run_within("0.001"), "postproc would take about", "0.001 GB can be used")
    assert run_within("1000").returncode == 0
    assert all(run_within(wrong).returncode == 2 for wrong in ("0", "nan", "much"))


def test_a_file_is_no_output_folder(project):
    project.out = project.case_file
    assert_refused(project, project.run, "cannot be written", "choose another --out")
