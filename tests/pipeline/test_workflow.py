"""The rules of workflows/, under Snakemake as a user runs it."""
import csv
import json
import re
import shutil

import pytest

from harness import (ARTIFACTS, REPOSITORY, SNAKEMAKE, STAGES, Project, Workflow, cross_sections, execute, needs,
                     remade)
from test_chaining import TURNED, flip_a_bit

pytestmark = needs(SNAKEMAKE[0])
RULES = [*(stage.replace("-", "_") for stage in STAGES), "results"]


@pytest.fixture
def flow(build_dir, tmp_path):
    folder = tmp_path / "my $(touch made) 'lenses'"
    folder.mkdir()
    return Workflow(build_dir / "bin", folder)


def rules_run(flow, *words, ranks=1):
    flow.words = words
    done = flow.run(ranks)
    assert done.returncode == 0, done.stdout + done.stderr
    return re.findall(r"^(?:local)?rule metavie_(\w+):", done.stdout + done.stderr, re.MULTILINE)


def test_it_runs_the_tools_that_a_run_would_and_gives_its_answer(flow, solved_once):
    assert rules_run(flow, "--dry-run") == RULES and not flow.out.exists()
    assert rules_run(flow, flow.out / ARTIFACTS["compress"], ranks=2) == RULES[:3]
    assert rules_run(flow) == RULES[3:]
    assert cross_sections(flow.results()) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)
    assert (flow.out / "report.html").exists() and list(flow.folder.parent.rglob("made")) == []

    flow.write_case({})  # Its time is new, and its content is not.
    assert rules_run(flow, "--dry-run") == []
    flow.write_case(TURNED)
    assert rules_run(flow, "--dry-run") == RULES[3:]
    flip_a_bit(flow.out / ARTIFACTS["compress"])
    assert rules_run(flow, "--dry-run") == RULES[2:]


def test_it_takes_up_the_folder_of_a_run_and_a_run_takes_up_its_own(flow, solved_once):
    shutil.copytree(solved_once.out, flow.out)
    assert rules_run(flow, "--dry-run") == []
    patch = {"wavelength": [600, 610], "sweep": {"incidences.0.polarization.1": [0, 1]}}
    flow.write_case(patch)
    assert set(rules_run(flow, ranks=2)) == set(RULES) and len(flow.results()["runs"]) == 4
    plain = Project(flow.tools, flow.folder)
    plain.write_case(patch)
    assert remade(plain.solve()) == []


def test_a_search_is_a_target(flow):
    flow.write_case({"layout": {"count": 1}, "mesh": None, "objective": {"kind": "intensity", "point": [0, 0, 300]},
                     "design": {"vary": {"radius": {"range": [30, 50]}}}})
    target = flow.folder / "optimized" / "out" / "results.json"
    assert rules_run(flow, target) == ["optimize"]
    search = json.loads(target.read_text())["optimization"]
    assert search["objective_after"] > search["objective_before"]


def test_a_wrong_case_is_named_before_any_job(flow):
    flow.write_case({"atoms": {"ball": {"radius": -1}}})
    done = flow.run()
    assert done.returncode == 1 and "atoms.ball.radius" in done.stdout + done.stderr and not flow.out.exists()


def test_a_wrong_config_is_named(tmp_path):
    (tmp_path / "config.yaml").write_text("metavie: {rank: 2}")
    done = execute([*SNAKEMAKE, "-n", "-s", REPOSITORY / "workflows/Snakefile", "--configfile", "config.yaml"],
                   cwd=tmp_path)
    assert done.returncode == 1 and "'rank' was unexpected" in done.stdout + done.stderr


def test_the_example_makes_its_cases_and_gathers_their_results_from_an_installation(tmp_path, install):
    shared = install(tmp_path / "prefix").parent / "share"
    done = execute([*SNAKEMAKE, "--cores=2", "-s", shared / "doc/metavie/examples/workflow/Snakefile", "--config",
                    f"rules={shared / 'metavie/workflows/rules.smk'}"], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    low, high = csv.DictReader((tmp_path / "scattering.csv").read_text().splitlines())
    assert 0 < float(low["scattering"]) < float(high["scattering"])
