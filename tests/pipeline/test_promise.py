"""benchmarks/promise.py: its cases, its judgement, and the promise itself on one seed of each aim."""
import csv
import json
import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from comparison.adda import voxels_of
from comparison.cases import placed_atoms
from harness import REPOSITORY, execute
from trials import generator
from trials.answers import Answers
from trials.edges import edge_case, is_for_adda
from trials.errors import figure_errors, largest_error
from trials.generator import AIMS, sphere_aim, sphere_case, sphere_trial
from trials.summary import missed_targets
from trials.verdicts import Verdict, verdicts_of
from trials.voxels import extrapolated_answer

QUICK_SEEDS = {"plain": 2, "resonance": 15, "member": 31, "collective": 19, "evanescent": 7, "dipole": 9, "gap": 25,
               "substrate": 13}
GOOD = [Verdict(seed, "plain", 0.01, "light", "oracle", 1e-6, 0, "extinction", 1e-3, 3e-3, True) for seed in range(20)]


def benchmark(build_dir, out, *options):
    return execute([sys.executable, REPOSITORY / "benchmarks/promise.py", "--out", out,
                    "--metavie", build_dir / "bin/metavie", *options])


@pytest.mark.parametrize("aim", ["plain", *AIMS])
def test_a_seed_meets_its_accuracy_against_multipoles(project, tmp_path, aim):
    trial = sphere_trial(QUICK_SEEDS[aim], Answers(tmp_path / "answers"))
    assert trial.aim == aim
    project.case_file.write_text(json.dumps(trial.case))
    for verdict in verdicts_of(trial, {**project.solve(), "seconds": 0}):
        assert verdict.met and verdict.error <= verdict.accuracy, verdict


def test_a_seed_makes_the_same_case_in_another_process():
    script = "import json; from trials.generator import *; print(json.dumps([sphere_case(3), edge_case(4)]))"
    done = execute([sys.executable, "-c", script], cwd=REPOSITORY / "benchmarks")
    assert json.loads(done.stdout) == [sphere_case(3), edge_case(4)]
    assert sphere_case(3) != sphere_case(3, attempt=1)


def test_points_begin_at_a_tenth_of_a_wavelength_and_spheres_are_apart():
    for case in (sphere_case(seed) for seed in range(60) if sphere_aim(seed) != "collective"):
        atoms = placed_atoms(case)
        clearances = [min(math.dist(point, atom["position"]) - atom["radius"] for atom in atoms) / case["wavelength"]
                      for point in case["outputs"]["points"]]
        assert 0.1 <= min(clearances) < 0.1001
        assert all(math.dist(one["position"], other["position"]) > one["radius"] + other["radius"]
                   for i, one in enumerate(atoms) for other in atoms[:i])
        assert "substrate" not in case or case["outputs"]["points"][-1][2] < 0


def test_a_case_without_an_answer_is_replaced_and_not_solved_twice(tmp_path, monkeypatch):
    answers = iter([None, {"runs": []}])
    monkeypatch.setattr(generator, "settled_answer", lambda case: next(answers))
    for _ in range(2):
        trial = sphere_trial(0, Answers(tmp_path))
        assert (trial.case, trial.replaced) == (sphere_case(0, attempt=1), 1)


def test_the_voxels_of_a_case_for_adda_keep_its_volume():
    cases = [edge_case(seed) for seed in range(50) if is_for_adda(seed)]
    assert len(cases) >= 15
    for case in cases:
        atoms = placed_atoms(case)
        volume = sum(math.prod(one["size"]) if "size" in one else math.pi * one["radius"] ** 2 * one["height"]
                     for one in atoms)
        limit = 1e-9 if "size" in atoms[0] else 0.004  # One column, of the 254 in the thinnest pillar.
        assert len(np.unique(voxels_of(case, 20 / 3), axis=0)) * (20 / 3) ** 3 == pytest.approx(volume, limit)


def test_an_error_in_proportion_to_the_voxel_is_extrapolated_away():
    runs = [{"cross_sections": {"extinction": 100 + voxel}, "points": [{}, {"E": [[1 - voxel / 100, 0]] * 3}]}
            for voxel in (10, 8, 5)]
    (run,) = extrapolated_answer(runs, [10, 8, 5])["runs"]
    assert run["cross_sections"]["extinction"] == pytest.approx(100)
    assert run["points"][1]["E"][2] == pytest.approx([1, 0])
    assert run["allowance"] == pytest.approx(0.05)


def test_errors_are_in_the_units_of_the_promise():
    def field(x, **more):
        return {"E": [[x, 0], [0, 0], [0, 0]], **more}

    truth = {"powers": {"extinction": 10, "absorption": 0, "scattering": 10, "scattering_upward": 1},
             "purcell_factor": 4, "points": [field(0.1), field(5), field(0.001, amplitude=0.01)]}
    run = {"powers": {"extinction": 11, "absorption": 0, "scattering": 10, "scattering_upward": 1.5},
           "purcell_factor": 5, "points": [field(0.3), field(6), field(0.002)]}
    assert dict(figure_errors(run, truth)) == pytest.approx(
        {"extinction": 0.1, "absorption": 0, "scattering": 0, "scattering_upward": 0.05, "purcell_factor": 0.25,
         "E at point 0": 0.1, "E at point 1": 0.1, "E at point 2": 0.05})
    assert largest_error({**run, "purcell_factor": math.nan}, truth) == ("purcell_factor", math.inf)


@pytest.mark.parametrize("changed, change, words", [
    (1, {"error": 0.011}, "silent misses at seeds 0"), (1, {"error": 0.011, "allowance": 0.002}, None),
    (1, {"error": 0.011, "met": False}, None), (2, {"met": False}, "90.0 % of cases met"),
    (1, {"met": False, "failure": "stopped"}, "no answer at seeds 0"), (1, {"own_error": 0.004}, "too uncertain"),
    (12, {"estimate": 0.006}, "median estimate is 6 times"), (12, {"estimate": 1e-4}, "median estimate is 0.1 times")])
def test_each_target_can_be_missed(changed, change, words):
    missed = missed_targets([replace(one, **change) for one in GOOD[:changed]] + GOOD[changed:], "oracle")
    assert [words in one for one in missed] == ([True] if words else [])


def test_the_command_resumes_and_finds_a_silent_miss(build_dir, tmp_path):
    benchmark(build_dir, tmp_path, "--seeds", "12:13")
    file = tmp_path / "spheres-12/outcome.json"
    outcome = json.loads(file.read_text())
    outcome["runs"][0]["cross_sections"]["extinction"] *= 1.2
    file.write_text(json.dumps(outcome))
    done = benchmark(build_dir, tmp_path, "--seeds", "12:13")
    assert done.returncode == 1 and "Missed: silent misses at seeds 12." in done.stdout
    first = next(csv.DictReader((tmp_path / "spheres.csv").open()))
    assert (first["figure"], float(first["error"])) == ("extinction", pytest.approx(0.2, abs=0.06))
    assert (tmp_path / "spheres.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads((tmp_path / "spheres-12/case.json").read_text()) == sphere_case(12)


@pytest.mark.parametrize("options, words", [(["--seeds", "12:13"], "FAILED: stopped after"),
                                            (["--seeds", "0:1", "--set", "edges"], "FAILED: no true answer")])
def test_a_run_that_is_stopped_fails_the_benchmark(build_dir, tmp_path, options, words):
    done = benchmark(build_dir, tmp_path, *options, "--timeout", "0")
    assert done.returncode == 1 and words in done.stdout and "Missed: no answer at seeds" in done.stdout


@pytest.mark.parametrize("options, words", [(["--seeds", "5:5"], "5:5 holds no seeds"),
                                            (["--seeds", "0:9", "--aims", "disc"], "has no aim disc; choose from"),
                                            (["--seeds", "0:9", "--jobs", "0"], "give 1 or more")])
def test_a_wrong_option_is_refused(build_dir, tmp_path, options, words):
    done = benchmark(build_dir, tmp_path, *options)
    assert done.returncode == 2 and words in done.stderr
