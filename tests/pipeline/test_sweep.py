"""A sweep gives what its points give alone, in order, and shares what it can."""
import csv
import re

import numpy as np
import pytest

from cells import CELL, order_fields, wave
from harness import Project, cross_sections, errors_of, execute, remade
from metavie.cell_phases import complete_phases

RADIUS = "atoms.post.radius"


def table_of(project):
    with (project.out / "results.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def titles_in_report(project):
    return re.findall(r"<figcaption><b>(.*?)</b>", (project.out / "report.html").read_text())


@pytest.fixture
def single(project):
    (project.folder / "single").mkdir()
    return Project(project.tools, project.folder / "single")


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_runs_are_in_order_and_equal_their_points_alone(project, single, ranks):
    sweep = {"periodic.square": [450, 380], "substrate.index": [1.4, 2],
             f"{RADIUS}, atoms.post.height": [[60, 90], [99, 150]]}
    project.write_case({**CELL, "wavelength": [640, 600], "incidences": [wave(10), wave(170, 0, "s")], "sweep": sweep})
    runs = project.solve(ranks)["runs"]
    assert [(run["wavelength"], *run["parameters"].values(), run["incidence"][0]) for run in runs] == [
        (wavelength, pitch, index, *sizes, state) for wavelength in (640, 600) for pitch in (450, 380)
        for index in (1.4, 2) for sizes in ((60, 90), (99, 150)) for state in "ps"]
    for run in (runs[3], runs[28]):
        pitch, index, radius, height = run["parameters"].values()
        single.write_case({**CELL, "wavelength": run["wavelength"], "periodic": {"square": pitch},
                           "substrate": {"index": index},
                           "atoms": {**CELL["atoms"],
                                     "post": {**CELL["atoms"]["post"], "radius": radius, "height": height}},
                           "incidences": [wave(10) if run["incidence"][0] == "p" else wave(170, 0, "s")]})
        for key, field in order_fields(single.solve()["runs"][0]).items():
            assert order_fields(run)[key] == pytest.approx(field, abs=5e-3)
    assert remade(project.solve(ranks)) == []


def test_small_points_share_one_run_of_each_tool_and_give_the_designers_table(project):
    project.write_case({**CELL, "atoms": {"ball": None, "post": {**CELL["atoms"]["post"], "height": 900}},
                        "periodic": {"square": 300}, "sweep": {RADIUS: {"from": 40, "to": 108, "count": 18}}})
    project.solve(2)
    assert len(list(project.out.rglob("solution.h5"))) == 1
    rows = table_of(project)
    assert list(rows[0])[:6] == ["wavelength", "unit", "incidence", RADIUS, "transmission", "phase_degrees"]
    phases = np.array([float(row["phase_degrees"]) for row in rows])
    assert phases[-1] - phases[0] > 360 and (np.diff(phases) > 0).all()
    assert "Phase of the zero order" in titles_in_report(project)


def test_two_long_axes_are_drawn_as_maps(project):
    project.write_case({**CELL, "accuracy": 0.05, "sweep": {RADIUS: {"from": 40, "to": 90, "count": 9},
                                                            "incidences.0.polar_degrees": [0, 1, 2, 4, 8, 12, 16, 20,
                                                                                           30]}})
    project.solve()
    assert {"Transmission", "Transmitted phase"} <= set(titles_in_report(project))


@pytest.mark.parametrize("profile", [None, 'scheduler = "local"'])
def test_a_lens_over_the_field_angle_keeps_one_operator(project, profile):
    if profile:
        project.write_profile(profile)
    project.write_case({"incidences": [{**wave(0), "aperture_radius": 1500}],
                        "sweep": {"incidences.0.polar_degrees": [0, 10, 20]},
                        "outputs": {"focus": {"z": [900, 2900], "aperture_radius": 1500}}})
    places = [run["focus"]["position"][0] for run in project.solve()["runs"]]
    assert abs(places[0]) < 50 and places[0] < places[1] < places[2]
    assert [len(list(project.out.rglob(name))) for name in ("operator.h5", "solution.h5")] == [1, 3]
    assert "Fraction of the incident power" in titles_in_report(project)


def test_a_finite_array_may_change_its_count_and_a_new_point_reruns_no_other(project, single):
    project.write_case({"sweep": {"layout.count": [1, 3]}})
    single.write_case({})
    assert cross_sections(project.solve())[3:] == pytest.approx(cross_sections(single.solve()), rel=1e-2)
    project.write_case({"sweep": {"materials.glass.index.0": [1.5, 1.6]}})
    project.solve()
    project.write_case({"sweep": {"materials.glass.index.0": [1.5, 1.6, 1.7]}})
    stale = execute([*project.command(), "--dry-run"]).stdout.split()
    assert stale[-1] == "results.json" and {path.partition("/")[0] for path in stale[:-1]} == {"point-2"}


# An atom of almost no contrast delays the wave as its mean index does: by (n - 1) f h / c, for a filled share f.
def test_the_group_delay_of_a_faint_atom_is_that_of_its_mean_index(project):
    project.write_case({**CELL, "substrate": None, "materials": {"glass": None, "titania": {"index": 1.01}},
                        "wavelength": [620, 580, 600]})
    project.solve()
    expected = 0.01 * np.pi * 90 ** 2 / 400 ** 2 * 200 / 299.79
    assert [float(row["group_delay_fs"]) for row in table_of(project)] == pytest.approx([expected] * 3, rel=0.03)


def test_phases_are_unwrapped_over_a_grid_and_a_coarse_spectrum_has_no_delay():
    true = 100.0 * np.arange(4)[:, None] + 170 * np.arange(5)
    runs = [{"wavelength": 500 + i, "parameters": {"a": j}, "phase_degrees": (true[i, j] + 180) % 360 - 180}
            for i, j in np.ndindex(4, 5)]
    complete_phases(runs, [4, 5], "nm")
    assert [run["phase_degrees"] for run in runs] == pytest.approx(true.ravel())
    assert runs[5]["group_delay_fs"] == pytest.approx(-100 / 360 * 501 ** 2 / 299.79, rel=1e-3)
    coarse = [{"wavelength": 500 + i, "phase_degrees": 150.0 * i} for i in range(3)]
    complete_phases(coarse, [3], "nm")
    assert [run["group_delay_fs"] for run in coarse] == [None] * 3


@pytest.mark.parametrize("sweep, words", [
    ({"atoms.ball.raduis": [1]}, ["sweep", '"raduis"', '"radius"']),
    ({"layout.z": [1]}, ["layout has no", "first value"]),
    ({"materials.glass.index": [1]}, ["is a list", "materials.glass.index.0"]),
    ({"layout.kind": [1]}, ["no number"]),
    ({"atoms.ball.radius": []}, ["sweep"]),
    ({"atoms.ball.radius": [40, 400]}, ["overlap", "atoms.ball.radius = 400"]),
    ({"atoms.ball.radius": [40], "layout.spacing, atoms.ball.radius": [9]}, ["twice"])])
def test_a_wrong_sweep_is_refused_before_any_work(project, sweep, words):
    project.write_case({"sweep": sweep})
    done = project.run()
    [error] = errors_of(done)
    assert done.returncode == 2 and not project.out.exists() and all(word in error for word in words), error


def test_a_swept_name_stays_text_in_the_report(project):
    name = "<i>=a.b"
    project.write_case({"atoms": {name: {"shape": "sphere", "radius": 40, "material": "glass"}},
                        "layout": {"atom": name},
                        "sweep": {f"atoms.{name}.radius": [30, 40]}})
    first, second = (run["cross_sections"]["extinction"] for run in project.solve()["runs"])
    report = (project.out / "report.html").read_text()
    assert second > 1.5 * first and "&lt;i&gt;=a.b" in report and name not in report
