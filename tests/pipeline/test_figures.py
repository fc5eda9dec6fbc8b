"""The figures of a small lens of turned fins, and the warnings that a run keeps."""
import json
import math

import h5py
import numpy as np
import pytest

from harness import ARTIFACTS, WAVE, Project, merged

PITCH, RADIUS, HEIGHT, FOCUS = 325, 1140, 600, 2600
HAND = {**WAVE, "name": "hand", "polarization": [1, [0, 1], 0], "aperture_radius": RADIUS}
OTHER_HAND = {**HAND, "name": "other", "polarization": [1, [0, -1], 0]}
CONES = [{"name": "up", "direction": [0, 0, 1], "half_angle_degrees": 90},
         {"name": "down", "direction": [0, 0, -1], "half_angle_degrees": 90}]
FINS = {
    "wavelength": 600,
    "substrate": {"index": 1.46},
    "materials": {"glass": {"index": 2.4}},
    "atoms": {"ball": {"shape": "box", "radius": None, "size": [250, 95, HEIGHT]}},
    "layout": {"kind": "table", "file": "fins.csv", "count": None, "spacing": None, "shift": "center"},
    "incidences": [HAND, OTHER_HAND],
    "outputs": {"points": [[0, 0, FOCUS]], "polarization": "circular",
                "focal_planes": [{"name": "sensor", "point": [0, 0, FOCUS], "aperture_radius": RADIUS, "discs": [700]},
                                 {"name": "plane", "z": FOCUS, "aperture_radius": RADIUS}],
                "far_field": {"cones": CONES, "directions": [[0, 0, 1]]}},
    "mesh": None,
}


def fin_row(x, y):
    """A fin gives twice its angle as a phase to what it converts of the hand [1, i]. The origin is a corner."""
    phase = -360 / 600 * (math.hypot(x, y, FOCUS - HEIGHT) - (FOCUS - HEIGHT))
    return f"{x + RADIUS},{y + RADIUS},{phase / 2}"


@pytest.fixture(scope="module")
def fins(build_dir, tmp_path_factory):
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("fins"))
    sites = [(PITCH * i, PITCH * j) for i in range(-3, 4) for j in range(-3, 4) if PITCH * math.hypot(i, j) < RADIUS]
    (project.folder / "fins.csv").write_text("\n".join(["x,y,angle", *(fin_row(*site) for site in sites)]))
    project.write_case(FINS)
    project.solve()
    return project


def postproc_results(project):
    return json.loads((project.out / ARTIFACTS["postproc"]).with_name("results.json").read_text())


def test_turned_fins_focus_one_hand_into_the_other(fins):
    """Pancharatnam and Berry's phase: the converted part of one hand converges, and that of the other diverges."""
    hand, other = (run["focal_planes"][0] for run in fins.results()["runs"])
    assert hand["cross"]["intensity"] > 3 * hand["co"]["intensity"]
    assert hand["cross"]["intensity"] > 5 * other["cross"]["intensity"]
    assert hand["cross"]["wavefront_error"] == hand["wavefront_error"] < 0.1 < other["cross"]["wavefront_error"]
    for key in ("passed_power", "intensity", "strehl_ratio"):
        assert hand["co"][key] + hand["cross"][key] == pytest.approx(hand[key])
    assert postproc_results(fins)["warnings"] == []


def test_the_figures_agree_with_the_released_fields(fins):
    run = fins.results()["runs"][0]
    sensor, plane = run["focal_planes"]
    assert sensor["intensity"] == pytest.approx(np.sum(np.square(run["points"][0]["E"])), rel=1e-3)
    assert plane["found"] and math.hypot(*plane["point"][:2]) < 50
    assert [cone["share"] for cone in run["cones"]] == pytest.approx([run["transmitted"], run["reflected"]], abs=0.01)
    forward = run["far_field"][0]
    assert forward["co"]["intensity"] + forward["cross"]["intensity"] == pytest.approx(forward["total_intensity"])
    np.testing.assert_allclose(run["polarization"]["cross"], np.array([[1, 0], [0, -1]]) / math.sqrt(2), atol=1e-12)


def test_the_arrays_hold_the_same_figures(fins):
    run = fins.results()["runs"][1]
    sensor = run["focal_planes"][0]
    with h5py.File(fins.out / ARTIFACTS["postproc"]) as file:
        plane, front = file["focal_planes/0"], file["focal_planes/0/wavefront"]
        assert np.interp(700, plane["radii"], plane["encircled_energy"][1, 2]) == pytest.approx(
            sensor["cross"]["discs"][0]["encircled_energy"], abs=1e-3)
        offsets = plane["offsets"][:]
        within = np.hypot(*np.meshgrid(offsets, offsets)) < 700
        # Whole samples stand for the disc, to a few percent.
        assert plane["flux"][1, 1][within].sum() * (offsets[1] - offsets[0]) ** 2 == pytest.approx(
            sensor["co"]["discs"][0]["power"], rel=0.05)
        assert front["z"][()] == HEIGHT and front["phase"].attrs["unit"] == b"rad"
        middle = len(front["x"]) // 2
        assert abs(front["phase"][0, 1, middle, middle] - front["ideal_phase"][0, middle, middle]) < 1
        assert abs(file["far_field/cross"][1, 0, 0]) ** 2 == pytest.approx(run["far_field"][0]["cross"]["intensity"])
        assert np.sum(abs(file["far_field/total_amplitude"][1, 0, 0]) ** 2) == pytest.approx(
            run["far_field"][0]["total_intensity"])


def numbers_in(value):
    if isinstance(value, dict):
        return numbers_in(list(value.values()))
    if isinstance(value, list):
        return [number for item in value for number in numbers_in(item)]
    return [value] if isinstance(value, float) else []


def test_three_ranks_give_the_same_figures(fins, tmp_path):
    done = fins.tool("postproc", ranks=3, output=tmp_path / "fields.h5")
    assert done.returncode == 0, done.stderr
    one, three = (numbers_in([results["runs"][0]["focal_planes"][0], results["runs"][0]["cones"]])
                  for results in (fins.results(), json.loads((tmp_path / "results.json").read_text())))
    assert three == pytest.approx(one, rel=1e-3, abs=1e-4)


def test_each_new_output_changes_the_settings_of_postproc_alone(project):
    def settings(outputs):
        project.write_case({"outputs": outputs})
        return tuple(artifact["settings"] for artifact in project.resolve()["artifacts"])

    focus, plane = {"z": [900, 990], "aperture_radius": 900}, {"name": "p", "z": 900, "aperture_radius": 900}
    changes = [{}, {"name": "q"}, {"z": None, "point": [0, 0, 900]}, {"center": [1, 0]}, {"discs": [9]},
               {"radius": 900}, {"frequencies": [0]}, {"aperture_radius": 800}]
    variants = [{"focus": focus}, {"focus": {**focus, "center": [0, 1]}},
                *({"focal_planes": [merged(plane, change)]} for change in changes),
                *({"polarization": state} for state in ("incident", "linear", "circular", [1, 0], [0, 1])),
                *({"far_field": {"cones": [cone]}} for cone in (*CONES, {**CONES[0], "half_angle_degrees": 9}))]
    found = list(map(settings, variants))
    assert len(set(found)) == len(variants) and len({one[:-1] for one in found}) == 1


def test_a_warning_outlives_the_run_of_its_stage(project):
    unconverged = {"solver": {"max_iterations": 1, "tolerance": 1e-12}}
    project.write_case(unconverged)
    assert project.run().returncode == 3
    focus = {"z": [900, 990], "aperture_radius": 900, "center": [2000, 0]}
    project.write_case({**unconverged, "outputs": {"focus": focus}})
    assert project.tool("postproc", ranks=2).returncode == 3
    warnings = postproc_results(project)["warnings"]
    assert "raise solver.max_iterations" in warnings[0]
    for words in ("off the aperture of outputs.focus", "not found"):
        assert sum(words in text for text in warnings) == 1
