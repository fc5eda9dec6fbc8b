"""Wrong input gives status 2 and one message, on any number of ranks, and leaves earlier results whole."""
import fcntl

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


def test_a_folder_in_use_is_refused(solved):
    with (solved.out / ".snakemake" / "metavie.lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        done = solved.run()
    assert done.returncode == 2 and "another run is using it" in done.stderr
    assert remade(solved.solve()) == []


def test_a_file_is_no_output_folder(project):
    project.out = project.case_file
    assert_refused(project, project.run, "cannot be written", "choose another --out")
