"""`metavie optimize`, from the start to the checked layout, its mask and its page."""
import csv
import itertools
import json

import gdspy
import h5py
import numpy as np
import pytest

from cells import CELL, listed
from harness import Optimization, Project, errors_of, execute
from processes import BLOWS, BackgroundRun

PITCH = 300
SITES = [(PITCH * i, PITCH * j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
FOCUS = {"kind": "intensity", "point": [0, 0, 700]}
RADII = {"radius": {"range": [50, 120]}}
LENS = {**CELL, "periodic": None, "layout": listed(*({"position": [x, y, 0], "radius": 70} for x, y in SITES)),
        "objective": FOCUS, "design": {"vary": RADII}}


@pytest.fixture
def search(build_dir, tmp_path):
    made = Optimization(build_dir / "bin", tmp_path)
    made.write_case(LENS)
    return made


def columns_of(path):
    with path.open(newline="") as file:
        rows = list(csv.DictReader(line for line in file if not line.startswith("#")))
    return {name.split()[0]: np.array([row[name] for row in rows], dtype=float) for name in rows[0]
            if name not in ("atom", "material", "shape")}


def best_layout(search):
    return columns_of(search.out / "best" / "layout.csv")


def history(search):
    return columns_of(search.out / "history.csv")


def gain_of(results):
    return results["optimization"]["objective_after"] / results["optimization"]["objective_before"]


def ordinary_run(search, case_file):
    (search.folder / "plain").mkdir()
    plain = Project(search.tools, search.folder / "plain")
    plain.case_file = case_file
    return plain.solve()


def test_a_lens_gains_within_its_range_and_symmetry_and_the_figure_is_that_of_an_ordinary_run(search):
    search.steps = 60
    search.write_case({**LENS, "design": {"vary": RADII, "grid": 2},
                       "outputs": {"focus": {"z": [400, 1200], "aperture_radius": 450}}})
    results = search.solve()
    layout, steps = best_layout(search), history(search)
    radii = layout["radius"].reshape(3, 3)
    assert gain_of(results) > 1.5 and results["runs"][0]["accuracy_met"]
    assert 50 <= radii.min() < radii.max() <= 120 and not (radii % 2).any()
    assert (radii == radii[::-1]).all() and (radii == radii[:, ::-1]).all()
    assert (steps["objective"] == np.maximum.accumulate(steps["trial"])).all()
    assert steps["objective"][0] == pytest.approx(results["optimization"]["objective_before"], rel=0.01)
    assert results["optimization"]["steps"] == steps["step"][-1] < 60  # It has settled.

    # The best case needs nothing beside its folder.
    (search.out / "best").rename(search.folder / "moved")
    again = ordinary_run(search, search.folder / "moved" / "case.json")
    assert again["objective"] == pytest.approx(results["objective"], rel=2e-3)
    figures = gdspy.GdsLibrary(infile=str(search.folder / "moved" / "mask.gds")).top_level()[0]
    assert 1e6 * figures.area() == pytest.approx(np.pi * (radii ** 2).sum(), rel=0.02)
    page = (search.out / "report.html").read_text()
    assert all(f'id="{part}"' in page for part in ("history", "layout", "light"))


# The scan of ordinary runs is the outside answer. Its two peaks are apart by a valley that no climb crosses.
def test_a_size_leaps_to_a_higher_peak(search):
    def ball(radius):
        return {"materials": {"glass": {"index": 3.5}}, "atoms": {"ball": {"radius": radius}}, "layout": {"count": 1},
                "mesh": None, "accuracy": 0.01, "objective": {"kind": "intensity", "point": [150, 0, 400]}}

    radii = list(range(70, 116, 3))
    search.write_case({**ball(70), "sweep": {"atoms.ball.radius": radii}})
    scan = np.array([run["objective"] for run in ordinary_run(search, search.case_file)["runs"]])
    peaks = [i for i in range(len(scan)) if scan[i] >= scan[max(0, i - 1):i + 2].max()]
    lower = min(peaks, key=scan.__getitem__)
    assert scan.max() - scan[lower] > 0.1 * np.ptp(scan)
    search.steps = 60
    search.write_case({**ball(radii[lower]), "design": {"vary": {"radius": {"range": [70, 115]}}}})
    assert search.solve()["objective"] > scan.max() - 0.02 * np.ptp(scan)


def test_atoms_that_move_and_grow_keep_their_least_gap(search):
    search.write_case({**LENS, "objective": {**FOCUS, "point": [0, 0, 400]}, "design": {
        "vary": {"radius": {"range": [50, 200]}, "x": {"within": 100}, "y": {"within": 100}}, "min_gap": 90}})
    results = search.solve()
    layout = best_layout(search)
    atoms = list(zip(layout["x"], layout["y"], layout["radius"]))
    gaps = [np.hypot(a[0] - b[0], a[1] - b[1]) - a[2] - b[2] for a, b in itertools.combinations(atoms, 2)]
    assert gain_of(results) > 1.1 and 90 <= min(gaps) < 130
    assert 0 < np.abs(np.array(atoms)[:, :2] - SITES).max() <= 100


# A lone fin turns most light to the other axis at 45 degrees, by its symmetry.
def test_a_fin_turns_to_where_it_crosses_most_light(search):
    fin = {"shape": "box", "size": [190, 80, 150], "material": "titania"}
    search.write_case({**LENS, "substrate": None, "atoms": {"ball": None, "post": fin}, "layout": listed({"angle": 15}),
                       "objective": {**FOCUS, "polarization": [0, 1]},
                       "design": {"vary": {"angle": {"range": [0, 80]}}}})
    search.solve()
    assert best_layout(search)["angle"] == pytest.approx([45], abs=1)


def test_the_worst_of_two_wavelengths_gains(search):
    search.write_case({**LENS, "wavelength": [550, 650], "objective": {"targets": [FOCUS], "combine": "worst"}})
    results = search.solve()
    assert gain_of(results) > 1.2 and results["objective"] == min(run["objective"] for run in results["runs"])


def test_a_periodic_cell_sends_more_into_its_order(search):
    search.write_case({**LENS, "periodic": {"vectors": [[760, 0], [0, 330]]},
                       "layout": listed({"radius": 90}, {"position": [300, 0, 0], "radius": 60}),
                       "objective": {"kind": "order", "side": "transmitted", "order": [-1, 0]}})
    results = search.solve(ranks=2)
    [order] = [one for one in results["runs"][0]["orders"] if (one["side"], one["order"]) == ("transmitted", [-1, 0])]
    assert gain_of(results) > 1.2 and results["objective"] == pytest.approx(order["efficiency"])


def test_two_ranks_take_the_steps_of_one(search):
    search.steps = 3
    trials = []
    for ranks in (1, 2):
        search.out = search.folder / f"on-{ranks}"
        search.solve(ranks)
        trials.append(history(search)["trial"])
    assert len(trials[0]) == 4 and trials[0] == pytest.approx(trials[1], rel=2e-3)


def test_an_objective_without_the_layouts_symmetry_is_warned_of(search):
    search.steps = 2
    aside = {**LENS, "objective": {**FOCUS, "point": [300, 0, 700]}}
    search.write_case(aside)
    assert "symmetry" in " ".join(search.solve()["warnings"])
    search.write_case({**aside, "compression": {"symmetry": False}})
    assert search.solve()["warnings"] == []
    radii = best_layout(search)["radius"].reshape(3, 3)
    assert (radii != radii[::-1]).any()


def test_a_killed_search_resumes_and_that_of_another_case_is_kept_aside(search):
    search.steps = 10000
    search.write_case({**LENS, "compression": {"symmetry": False}, "accuracy": 0.003})
    log = search.out / "optimize.log"
    with BackgroundRun(search, 1) as run:
        assert run.wait_for(lambda: log.exists() and "step 2:" in log.read_text()), run.output()
        BLOWS["SIGKILL to the group"](run, [])
        assert run.strays() == {}
    first = history(search)["trial"]
    search.steps = len(first) + 2
    search.solve(ranks=2)
    whole = history(search)
    assert (whole["trial"][:len(first)] == first).all() and whole["step"][-1] == search.steps
    assert whole["objective"][-1] > first.max()

    search.steps = 1
    search.write_case({**LENS, "objective": {**FOCUS, "point": [0, 0, 800]}})
    search.solve()
    assert len(history(search)["step"]) == 2
    assert (columns_of(search.out / "previous" / "1" / "history.csv")["trial"] == whole["trial"]).all()

    with h5py.File(search.out / "optimization.h5", "r+") as file:
        file["format_version"][...] = 2
    done = search.run()
    assert done.returncode == 2 and "later version" in errors_of(done)[0]


def test_a_mask_is_a_start(search):
    exported = execute([search.tools / "metavie", "export", search.case_file, "--gds", search.folder / "lens.gds"])
    assert exported.returncode == 0, exported.stderr
    search.steps = 3
    search.case_file.write_text(json.dumps({**json.loads(search.case_file.read_text()), "layout": {
        "kind": "gds", "file": "lens.gds", "layers": [{"layer": 1, "height": 200, "material": "titania"}]}}))
    assert gain_of(search.solve()) > 1.1


@pytest.mark.parametrize("patch, words", [
    ({"objective": None}, ["objective", "missing"]), ({"design": None}, ["design", "missing"]),
    ({"design": {"vary": {"radius": {}}}}, ["design.vary.radius", "range"]),
    ({"design": {"vary": {"radius": {"range": [80, 120]}}}}, ["range", "70"]),
    ({"design": {"vary": {"radius": {"range": [50, 160]}}}}, ["collide", "min_gap"]),
    ({"sweep": {"accuracy": [0.01, 0.02]}}, ["sweep", "one layout"]),
    ({"fabrication": {"size_bias": 1}}, ["fabrication", "as it is drawn"])])
def test_what_cannot_be_searched_is_refused_before_any_work(search, patch, words):
    search.write_case({**LENS, **patch})
    done = search.run()
    [error] = errors_of(done)
    assert done.returncode == 2 and all(word in error for word in words), error
    assert not search.out.exists()


def test_the_folder_of_a_run_is_left_alone(solved):
    search = Optimization(solved.tools, solved.folder)
    search.write_case(LENS)
    before = solved.snapshot()
    assert search.run().returncode == 2 and solved.snapshot() == before
