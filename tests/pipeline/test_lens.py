"""A small lens on glass, from its layout table to its focus, on several numbers of ranks."""
import json

import h5py
import meshio
import numpy as np
import pytest

from harness import ARTIFACTS, STAGES, WAVE, Project, remade

BEAM = {"name": "beam", "kind": "gaussian", "direction": [0, 0, 1], "polarization": [1, 0, 0], "waist": 900}
DIPOLE = {"name": "dipole", "kind": "dipole", "position": [150, 150, 500], "moment": [0, 0, 1e6]}
PLANE = {"name": "xz", "origin": [-900, 40, -300], "u": [1800, 0, 0], "v": [0, 0, 3000], "samples": [13, 11]}
LENS = {
    "substrate": {"index": 1.46},
    "materials": {"glass": {"index": 2.4}},
    "atoms": {"ball": {"shape": "box", "radius": None, "size": [100, 100, 170]}},
    "layout": {"kind": "table", "file": "posts.csv", "count": None, "spacing": None},
    "incidences": [WAVE, BEAM, DIPOLE],
    "outputs": {"points": [[0, 40, 2700]], "planes": [PLANE], "currents": True,
                "focus": {"z": [1000, 3000], "aperture_radius": 750}},
    "compression": {"preconditioner": "recursive"},
}


def write_lens(project, patch=None, widest=160):
    sites = [(x, y) for x in range(-2, 3) for y in range(-2, 3)]
    rows = [f"{300 * x},{300 * y},{widest - 6 * (x * x + y * y)},{widest - 6 * (x * x + y * y)}" for x, y in sites]
    (project.folder / "posts.csv").write_text("\n".join(["x,y,size_x,size_y", *rows]))
    project.write_case({**LENS, **(patch or {})})


def figures(results):
    plane_wave, beam, dipole = results["runs"]
    return [*plane_wave["cross_sections"].values(), *plane_wave["focus"]["fwhm"], *beam["powers"].values(),
            beam["transmitted"], beam["focus"]["efficiency"], dipole["purcell_factor"], dipole["directivity"]["value"]]


@pytest.fixture(scope="module")
def lens(build_dir, tmp_path_factory):
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("lens"))
    write_lens(project)
    project.solve(ranks=1)
    return project


def test_the_files_hold_what_was_asked_for(lens):
    runs = lens.results()["runs"]
    assert all(abs(run["energy_balance"]) < 5e-3 and run["solver"]["iterations"] < 12 for run in runs)
    assert runs[1]["transmitted"] + runs[1]["reflected"] == pytest.approx(1, abs=2e-3)  # Nothing absorbs.
    assert runs[2]["focus"]["efficiency"] is None
    with h5py.File(lens.out / ARTIFACTS["postproc"]) as file:
        # The one point is the middle of the plane's last row.
        np.testing.assert_allclose(file["grids/0/E"][:2, 0, -1, 6], file["points/E"][:2, 0], atol=2e-3)
        assert file["focus/spot"][0, 50, 50] == pytest.approx(runs[0]["focus"]["peak_intensity"], rel=1e-3)
    currents = meshio.read(lens.out / "wavelength-600" / "currents-incidence-0.vtu")
    assert currents.points.max(axis=0) == pytest.approx([668, 668, 170], abs=0.01)
    assert "Focus" in (lens.out / "report.html").read_text()


def test_another_number_of_ranks_in_each_stage_gives_the_same_figures(lens, project):
    write_lens(project)
    for stage, ranks in zip(STAGES, [1, 2, 3, 2, 3]):
        done = project.tool(stage, ranks=ranks)
        assert done.returncode == 0, done.stderr
    results = json.loads((project.out / "wavelength-600" / "results.json").read_text())
    assert figures(results) == pytest.approx(figures(lens.results()), rel=1e-4)


def test_each_change_reruns_from_its_stage(project):
    quick = {"incidences": [WAVE], "outputs": {}}
    write_lens(project, quick)
    project.solve()
    for patch, first in [({"outputs": {"planes": [PLANE]}}, "postproc"), ({"incidences": [BEAM]}, "solve"),
                         ({"substrate": {"index": 1.5}}, "assemble"), ({"substrate": None}, "assemble")]:
        quick.update(patch)
        write_lens(project, quick)
        assert remade(project.solve())[0] == first
    write_lens(project, quick, widest=159)
    assert remade(project.solve())[0] == "mesh-array"
