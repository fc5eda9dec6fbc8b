"""The layout's symmetry and the tight preconditioner change a run's cost, and not its results: docs/coupling.md."""
import math
import shutil

import pytest

from harness import WAVE, Project, cross_sections, remade

OBLIQUE = {**WAVE, "name": "oblique", "direction": [2, 3, 6], "polarization": [3, -2, 0]}
SITES = [(i, j) for i in range(-6, 7) for j in range(-6, 7) if math.hypot(i, j) < 6.1]
# 121 pillars, with some on each mirror plane and one on both.
LENS = {
    "materials": {"glass": {"index": 2.4}}, "substrate": {"index": 1.46},
    "atoms": {"ball": {"shape": "cylinder", "radius": 70, "height": 250}},
    "layout": {"kind": "list", "atom": None, "count": None, "spacing": None, "items": [
        {"atom": "ball", "position": [280 * i + 50, 280 * j, 0], "radius": 80 if i * i + j * j < 10 else 70}
        for i, j in SITES]},
    "incidences": [WAVE, OBLIQUE], "outputs": {"points": [[100, -200, 900]]}, "accuracy": 0.03, "mesh": None,
}


def log_of(project, stage):
    return (project.out / f"wavelength-600/{stage}.log").read_text()


def fields(results):
    return [part for run in results["runs"] for pair in run["points"][0]["E"] for part in pair]


@pytest.fixture(scope="module")
def lens(build_dir, tmp_path_factory):
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("symmetric"))
    project.write_case(LENS)
    project.solve(ranks=2)
    return project


def test_a_lens_on_its_mirror_planes_has_the_results_of_the_whole(lens, project):
    assert "two mirror planes: 37 of 121 atoms" in log_of(lens, "compress")
    shutil.copytree(lens.out, project.out)
    project.write_case({**LENS, "compression": {"symmetry": False}})
    whole = project.solve()
    assert remade(whole) == ["compress", "solve", "postproc"] and "mirror" not in log_of(project, "compress")
    # The skeletons, whose tolerance is 9e-4 here, lack the symmetry.
    assert cross_sections(lens.results()) == pytest.approx(cross_sections(whole), rel=1e-3)
    assert fields(lens.results()) == pytest.approx(fields(whole), abs=2e-3)


def test_many_incidences_on_a_stored_operator_get_a_tighter_preconditioner(lens, project):
    shutil.copytree(lens.out, project.out)
    more = [{**WAVE, "name": f"tilt-{i}", "direction": [0, i / 20, 1]} for i in range(14)]
    project.write_case({**LENS, "incidences": [WAVE, OBLIQUE, *more]})
    results = project.solve(ranks=3)
    assert remade(results) == ["solve", "postproc"]
    assert "tighter preconditioner" in log_of(project, "solve") and "tighter" not in log_of(lens, "solve")
    for many, few in zip(results["runs"], lens.results()["runs"]):
        assert many["solver"]["iterations"] < few["solver"]["iterations"]
        assert many["cross_sections"] == pytest.approx(few["cross_sections"], rel=1e-4)
