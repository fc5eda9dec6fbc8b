"""benchmarks/run.py: that it measures, judges and reports rightly. How fast anything is, is not tested."""
import json
import sys
from pathlib import Path

import numpy as np
import pytest

import plan_fit
from comparison import mstm
from comparison.accuracy import closest_comparison
from comparison.cases import FOLDER, case_of, expected_of, placed_atoms, varied_waves
from comparison.figures import Figures
from comparison.peers import InstalledPeer, Peer
from comparison.process import Limits, RunFailed, run_watched
from comparison.radiation import dipole_field, field_above_plane
from comparison.real_lenses import ROWS
from comparison.runs import OwnRun, PeerRun
from comparison.schedule import Schedule
from comparison.tables import outcome, target_rows
from comparison.targets import BENCHMARKS, runs_for
from harness import HANG_SECONDS, REPOSITORY, execute
from processes import ends_soon

HELD_BYTES = 50_000_000
# A parent and its child, which each fill so much memory and then wait. The child says who it is.
HOLDERS = [sys.executable, "-c", "import os, time; os.fork() or print(os.getpid(), flush=True); "
                                 f"held = b'x' * {HELD_BYTES}; time.sleep(3600)"]


def own_figure(seconds, holds=True, **more):
    return {"case": "vogel-500", "atoms": 500, "accuracy": 0.01, "seconds": seconds, "peak_bytes": 1e8, "plan": None,
            "error": {"what": "extinction", "error": 0.002 if holds else 0.02, "limit": 0.01, "holds": holds}, **more}


def test_the_command_measures_a_case_and_adds_to_earlier_figures(build_dir, tmp_path):
    Figures(tmp_path / "figures.json").set_own("vogel-500", own_figure(123))
    done = execute([sys.executable, REPOSITORY / "benchmarks/run.py", "start-up", "--out", tmp_path,
                    "--metavie", build_dir / "bin/metavie"])
    assert done.returncode == 0, done.stderr
    sphere = Figures(tmp_path / "figures.json").own["sphere-gold"]
    assert sphere["error"]["holds"] and sphere["error"]["what"] in ("extinction", "absorption", "scattering")  # Mie.
    assert not any(stage["reused"] for stage in sphere["stages"].values())
    assert {"rerun_seconds", "peak_bytes", "largest_process_bytes"} <= set(sphere) and sphere["plan"]
    assert "\n| sphere-gold | " in done.stdout and "| 123 s | 0.1 GB |" in done.stdout
    assert (tmp_path / "growth.png").read_bytes().startswith(b"\x89PNG")


def test_a_run_that_fails_is_recorded_and_the_rest_go_on(tmp_path):
    done = execute([sys.executable, REPOSITORY / "benchmarks/run.py", "incidences", "vogel-3", "--out", tmp_path,
                    "--metavie", "false"])
    own = Figures(tmp_path / "figures.json").own
    assert done.returncode == 1 and "**failed**" in done.stdout
    assert len(own) == 4 and all("exit status 1" in one["failure"] for one in own.values())


def test_the_survey_of_the_plan_runs_a_case_once_and_plans_it_each_time(build_dir, tmp_path):
    survey = [sys.executable, REPOSITORY / "benchmarks/plan_survey.py", "--out", tmp_path, "--seeds", "2", "3",
              "--ranks", "1", "--limit", str(HANG_SECONDS), "--metavie", build_dir / "bin/metavie"]
    assert execute(survey).returncode == 0
    record = tmp_path / "2-on-1/truth.json"
    record.write_text(json.dumps({**json.loads(record.read_text()), "peak_bytes": 1e13, "seconds": 1e6}))
    shown = execute(survey).stdout
    assert "peak_bytes: 0 of 1 within 1.5" in shown and "seconds: 0 of 1 within 3" in shown


def test_the_fit_of_the_plan_finds_the_factors_that_made_its_runs(monkeypatch):
    def stage(factor, grid):
        planned = {"seconds": 7 + factor + grid, "fitted": {"seconds": {"factor": factor, "grid": grid, "waves": 0}}}
        return planned, {"seconds": 7 + 2 * factor + grid / 2}

    monkeypatch.setattr(plan_fit, "STIFFNESS", 0)  # It would hold so few runs back toward the present rates.
    factors = plan_fit.factors_for([stage(1, 10), stage(30, 2), stage(5, 5)], "seconds")
    assert factors == pytest.approx({"factor": 2, "grid": 0.5}, rel=1e-3)
    text = plan_fit.RATES.read_text()
    changed = set(plan_fit.with_factors(text, "seconds_for", factors).splitlines()) - set(text.splitlines())
    assert ["Rate factor{" in line for line in changed] == [True]


def test_the_librarys_benchmark_sets_two_builds_side_by_side(build_dir, tmp_path):
    done = execute([sys.executable, REPOSITORY / "benchmarks/library.py", "sphere-gold", "--out", tmp_path,
                    "--metavie", build_dir / "bin/metavie", "--beside", "false"])
    assert done.returncode == 0, done.stderr
    this, beside = done.stdout.splitlines()[2:]
    assert this.startswith("| sphere-gold | this | ") and "| holds: " in this
    assert beside.startswith("| sphere-gold | beside | ") and "**failed**: exit status 1" in beside
    assert (tmp_path / "table.md").read_text() == done.stdout and not list(tmp_path.rglob("*.h5"))


def test_the_librarys_benchmark_first_runs_what_a_row_starts_from_and_fails_with_it(tmp_path):
    done = execute([sys.executable, REPOSITORY / "benchmarks/library.py", "lens-421-all-moved", "--out", tmp_path,
                    "--metavie", "false"])
    assert done.returncode == 1 and "lens-421 left no folder to start from" in done.stdout.splitlines()[3]


@pytest.mark.parametrize("name, count, most", [("lens-2933-jittered", 2933, 0.2), ("lens-421-one-changed", 1, 3),
                                               ("lens-421-all-moved", 421, 2)])
def test_a_changed_lens_differs_from_its_twin_by_so_many_radii(name, count, most):
    changed, plain = (np.array([one["radius"] for one in placed_atoms(ROWS[row].case())])
                      for row in (name, ROWS[name].twin))
    assert np.count_nonzero(changed - plain) == count and np.abs(changed - plain).max() == pytest.approx(most, rel=0.01)


@pytest.mark.parametrize("name", sorted(path.parent.name for path in FOLDER.glob("*/expected.json")))
def test_a_case_is_valid_and_its_expected_values_name_their_source(project, name):
    project.case_file.write_text(json.dumps(case := case_of(name)))
    assert project.resolve()["atoms"] > 0
    assert expected_of(name)["source"] and 0 < len(expected_of(name)["runs"]) <= len(case["incidences"])


def test_a_run_that_several_benchmarks_need_is_made_once():
    assert runs_for(["lens-growth", "two-ranks"]) == [OwnRun("lens-421"), OwnRun("lens-2933"),
                                                      OwnRun("lens-2933", ranks=1)]
    runs = runs_for(list(BENCHMARKS))
    assert len({run.name for run in runs}) == len(runs)


@pytest.mark.parametrize("count", [69, 421, 2933, 11513])
def test_a_lens_has_its_count_of_pillars_and_the_mirrors_that_meep_assumes(count):
    pillars = {(*one["position"][:2], one["radius"]) for one in placed_atoms(case_of(f"lens-{count}"))}
    assert len(pillars) == count
    assert pillars == {(-x, y, r) for x, y, r in pillars} == {(x, -y, r) for x, y, r in pillars}


def test_the_varied_waves_are_transverse_and_distinct():
    directions, fields = (np.array([wave[key] for wave in varied_waves(32)]) for key in ("direction", "polarization"))
    assert np.allclose((directions * fields).sum(1), 0) and len(np.unique(directions.round(3), axis=0)) == 32


@pytest.mark.parametrize("scale, holds", [(1.039, True), (1.041, False), (np.nan, False)])
def test_a_field_may_be_off_by_twice_the_accuracy_plus_the_allowance(scale, holds):
    expected = expected_of("lens-69")  # Its field allowance is 0.02.
    points = [{"E": (scale * np.array(point["E"])).tolist()} for point in expected["runs"][0]["points"]]
    assert closest_comparison([{"points": points}], expected)["holds"] == holds


def test_every_incidence_is_compared_and_must_meet_its_accuracy():
    expected = expected_of("vogel-10")
    first, second = expected["runs"]
    assert closest_comparison([first, second], expected)["holds"]
    assert not closest_comparison([first, first], expected)["holds"]
    assert not closest_comparison([first, {**second, "accuracy_met": False}], expected)["holds"]


@pytest.mark.parametrize("name", ["vogel-500", "vogel-2000"])
def test_a_spirals_points_are_those_of_its_outside_answer_and_within_the_promise(name):
    case = case_of(name)
    points, centres = case["outputs"]["points"], np.array([one["position"] for one in placed_atoms(case)])
    assert points == [point["position"] for point in expected_of(name)["runs"][0]["points"]]
    gaps = np.linalg.norm(np.array(points)[:, None] - centres, axis=2).min(1) - case["atoms"]["ball"]["radius"]
    assert (gaps >= case["wavelength"] / 10).all() and (gaps < case["wavelength"] / 3).all()


def test_mstm_is_asked_for_the_cases_points_and_no_more():
    """MSTM cuts the box into the fewest cells no larger than the step, and samples their centres."""
    points, k = case_of("vogel-2000")["outputs"]["points"], 2 * np.pi / 600
    options = mstm.near_field_options(points, k)
    low, high = (np.array(options[f"near_field_{end}_border"].split(","), float) for end in ("minimum", "maximum"))
    counts = np.maximum(1, np.ceil((high - low) / options["near_field_step_size"])).astype(int)
    centres = [low + (np.array(cell[::-1]) + 0.5) * (high - low) / counts for cell in np.ndindex(*counts[::-1])]
    assert np.allclose(centres, k * np.array(points))


def test_mstms_fields_are_read_only_at_the_cases_points(tmp_path):
    (tmp_path / "near").write_text("run number:\n1\n2 4 6 " + " ".join(map(str, range(24))))
    assert mstm.near_fields([[1, 2, 3]], 2, tmp_path / "near") == [{"E": [[0, 1], [2, 3], [4, 5]]}]
    with pytest.raises(RunFailed, match="other points"):
        mstm.near_fields([[1, 2, 4]], 2, tmp_path / "near")


def test_the_field_on_a_plane_gives_the_field_above_it():
    """Against the closed form for a cloud of dipoles. Their weights make a beam, which the plane's edge misses."""
    k, axis = 2 * np.pi, np.arange(-4, 4.01, 0.25)
    sites = np.array([(x, y, -1) for x in axis[8:-8] for y in axis[8:-8]])
    moments = np.exp(-2 * (sites[:, :2] ** 2).sum(1))[:, None] * np.array([0.3j, 1, 0])
    plane = np.array([[dipole_field(k, np.array([x, y, 0]), sites, moments) for y in axis] for x in axis])
    point = np.array([0.5, 0.3, 2.5])
    exact = dipole_field(k, point, sites, moments)
    found = field_above_plane(k, point, axis, axis, plane.transpose(2, 0, 1)[:2])
    assert np.linalg.norm(found - exact) < 1e-3 * np.linalg.norm(exact)


def test_memory_is_summed_over_processes_and_all_end_at_the_limit(tmp_path):
    with pytest.raises(RunFailed, match="past the limit on memory"):
        run_watched(HOLDERS, tmp_path, tmp_path / "log", Limits(seconds=60, memory=1.9 * HELD_BYTES))
    assert ends_soon(int((tmp_path / "log").read_text())), "the child lives on"


def scripted_peer(ladder, seconds=60, rungs_without_fields=()):
    """A peer for spirals whose setting says how far off it is, and what its program does."""
    def read(case, setting, folder):
        true = expected_of(f"vogel-{case['layout']['count']}")["runs"][0]
        return {"cross_sections": {key: value * (1 + setting["off"]) for key, value in true["cross_sections"].items()},
                "points": [{"E": (np.array(point["E"]) + setting.get("field_off", 0)).tolist()}
                           for point in true.get("points", []) if case["outputs"]]}

    peer = Peer(lambda case, setting, folder: ["-c", setting["script"]], read, {"script": "true"}, ladder,
                rungs_without_fields)
    return InstalledPeer(peer, {1: Path("/bin/sh")}, Limits(seconds))


def figures_of_peer(peer, run, folder):
    Schedule(None, {"MSTM": peer}, Figures(folder / "figures.json"), folder).make([run])
    return Figures(folder / "figures.json")


def test_a_peer_gets_its_first_setting_that_meets_the_accuracy_and_keeps_it_for_a_larger_case(tmp_path):
    peer, run = scripted_peer([{"off": 0.02}, {"off": 0.009}, {"off": 0}]), PeerRun("MSTM", "vogel-500", "vogel-100")
    figures = figures_of_peer(peer, run, tmp_path)
    assert [one["accepted"] for one in figures.peers["vogel-100, MSTM"]] == [False, True]
    assert [one["setting"] for one in figures.peers[run.name]] == [{"off": 0.009}]


def test_mstm_has_one_result_for_the_whole_promise_and_one_for_the_cross_sections_alone(tmp_path):
    coarse, middling, fine = ({"off": 0, "field_off": off} for off in (0.1, 0.02, 0.002))
    peer = scripted_peer([middling, fine], rungs_without_fields=(coarse,))
    whole, alone = (target.run for target in BENCHMARKS["vogel-500"])
    figures_of_peer(peer, whole, tmp_path)
    figures = figures_of_peer(peer, alone, tmp_path)
    assert [(one["setting"], one["accepted"]) for one in figures.peers[whole.name]] == [(middling, False), (fine, True)]
    assert [(one["setting"], one["answer"]["points"]) for one in figures.peers[alone.name]] == [(coarse, [])]


def test_the_ratio_for_the_cross_sections_alone_is_shown_and_not_judged(tmp_path):
    figures = Figures(tmp_path / "figures.json")
    figures.set_own("vogel-500", own_figure(2))
    figures.set_peer("vogel-500, MSTM", [{"seconds": 12, "accepted": True}])
    figures.set_peer("vogel-500, MSTM, cross sections alone", [{"seconds": 1, "accepted": True}])
    assert [row[2:] for row in target_rows(figures) if row[0] == "vogel-500"] == [
        ["at least 5", "6 (12 s / 2 s)", "met"], ["none", "0.5 (1 s / 2 s)", ""]]


def test_a_peer_past_its_limit_is_stopped_and_gives_a_bound(tmp_path):
    run = PeerRun("MSTM", "vogel-500")
    figures = figures_of_peer(scripted_peer([{"script": "sleep 600"}, {"off": 0}], seconds=0.1), run, tmp_path)
    assert [one["stopped"] for one in figures.peers[run.name]] == [True]
    figures.set_own("vogel-500", own_figure(1e6))
    shown, verdict = outcome(BENCHMARKS["vogel-500"][0], figures)
    assert shown.startswith("over ") and verdict == "undecided"


@pytest.mark.parametrize("own, expected", [
    (own_figure(2), ("6 (12 s / 2 s)", "met")),
    (own_figure(6), ("2 (12 s / 6 s)", "**missed**")),
    (own_figure(2, holds=False), ("6 (12 s / 2 s)", "**inaccurate**")),
])
def test_the_ratio_is_to_the_peers_fastest_accepted_run(tmp_path, own, expected):
    figures = Figures(tmp_path / "figures.json")
    figures.set_own("vogel-500", own)
    figures.set_peer("vogel-500, MSTM", [{"seconds": 5, "accepted": False}, {"failure": "exit status 1"},
                                         {"seconds": 20, "accepted": True}, {"seconds": 12, "accepted": True}])
    assert outcome(BENCHMARKS["vogel-500"][0], figures) == expected
