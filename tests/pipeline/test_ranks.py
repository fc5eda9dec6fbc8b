"""The number of ranks changes a cross section by less than 1e-4, as docs/commands.md promises."""
import json
import re
import shutil

import pytest

from harness import REPOSITORY, STAGES, WAVE, Project, cross_sections
from metavie.machine import usable_cores

# The spiral is ten wavelengths across, so that most pairs meet through the grid.
SPIRAL = {
    "materials": {"glass": None, "gold": {"permittivity": [-9.428, 1.513]}},
    "atoms": {"ball": {"radius": 100, "material": "gold"}},
    "layout": {"count": 300, "spacing": 173.2050808},
    "incidences": [WAVE, {**WAVE, "name": "oblique", "direction": [1, 0, 2], "polarization": [0, 1, 0]}],
    "accuracy": None,
    "mesh": None,
}


def fields_at_points(results):
    return [part for run in results["runs"] for point in run["points"] for pair in point["E"] for part in pair]


def assert_same_answer(results, expected):
    assert cross_sections(results) == pytest.approx(cross_sections(expected), rel=1e-4)
    # Fields are of order 1, and unlike cross sections they are not stationary in the solver's residual.
    assert fields_at_points(results) == pytest.approx(fields_at_points(expected), abs=1e-3)


@pytest.fixture(scope="module")
def on_one_rank(build_dir, tmp_path_factory):
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("spiral"))
    project.write_case(SPIRAL)
    return project.solve(ranks=1)


def test_the_spiral_on_two_ranks(project, on_one_rank):
    project.write_case(SPIRAL)
    assert_same_answer(project.solve(ranks=2), on_one_rank)
    assert "on each of 2 ranks" in (project.out / "wavelength-600" / "solve.log").read_text()


def test_the_spiral_on_three_ranks_that_share_no_memory_and_talk_by_tcp(project, on_one_rank):
    project.write_case(SPIRAL)
    launcher = [str(REPOSITORY / "tests" / "machines" / "mpirun-apart"), "{ranks}", "--mca", "btl_base_verbose", "30"]
    project.write_profile(f"scheduler = 'local'\nlauncher = {json.dumps(launcher, ensure_ascii=False)}")
    assert_same_answer(project.solve(ranks=3), on_one_rank)
    for stage in STAGES[1:]:
        log = (project.out / "wavelength-600" / f"{stage}.log").read_text()
        assert "on each of 3 ranks" in log
        ranks, machines = map(set, zip(*re.findall(r"Using tcp btl for send to (\S+) on node (\S+)", log)))
        assert len(ranks) == 3 and (len(machines) == 3 or shutil.which("prterun"))  # Open MPI 5 names them alike.
        assert "btl:tcp: now connected to 127.0.0.1" in log


def test_the_spiral_with_another_count_in_each_stage(project, on_one_rank):
    project.write_case(SPIRAL)
    for stage, ranks in zip(STAGES, [2, 1, 3, 2, 3]):
        done = project.tool(stage, ranks=ranks)
        assert done.returncode == 0, done.stderr
    assert_same_answer(json.loads((project.out / "wavelength-600" / "results.json").read_text()), on_one_rank)


def test_a_sweep_of_small_wavelengths_runs_them_side_by_side(project):
    project.write_case({"wavelength": [500, 550, 600]})
    expected = project.solve(ranks=1)
    shutil.rmtree(project.out)
    assert project.solve(ranks=2)["runs"] == expected["runs"]
    for log in project.out.glob("wavelength-*/solve.log"):
        assert ("on 1 rank" in log.read_text()) == (usable_cores() >= 2)


def test_a_tiny_case_takes_one_rank_unless_it_is_given_more(project):
    project.solve(ranks=None)
    assert "on 1 rank" in (project.out / "wavelength-600/solve.log").read_text()


def test_more_ranks_than_atoms(project, solved_once):
    assert_same_answer(project.solve(ranks=4), solved_once.results())
