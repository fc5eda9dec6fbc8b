"""A local run, a profile's workflow and a batch: one rule of what is stale, and one answer."""
import json
import os
import sys

import pytest

from harness import ARTIFACTS, STAGES, WAVE, Project, cross_sections, errors_of, execute, remade

SWEEP = {"wavelength": [600, 610]}
TURNED = {"incidences": [{**WAVE, "polarization": [0, 1, 0]}]}
LAST_SOLUTION = "wavelength-600/solution.last.h5"
BOTH_WAYS = pytest.mark.parametrize("by_workflow", [False, True], ids=["local", "workflow"])


def chain_by(project, by_workflow):
    project.profile = None
    if by_workflow:
        project.write_profile("scheduler = 'local'")


def flip_a_bit(path):
    data = path.read_bytes()
    path.write_bytes(data[:-1] + bytes([data[-1] ^ 1]))


def rebuild(tool):
    with tool.open("ab") as file:
        file.write(b"\0")  # It still runs.


def put_before(tool, script):
    """The shell runs the script, and then the tool."""
    real = tool.rename(tool.with_suffix(".real"))
    tool.write_text(f'#!/bin/sh\n{script}\nexec "{real}" "$@"\n')
    tool.chmod(0o755)


# What is done to a project, one after another, and the stages that must then run.
HISTORY = [
    (lambda one: None, STAGES),
    (lambda one: os.utime(one.out / "mesh.h5"), []),
    (lambda one: one.write_case({"layout": {"spacing": 160}}), STAGES),
    (lambda one: one.write_case({}), STAGES),
    (lambda one: one.write_case(TURNED), STAGES[3:]),
    (lambda one: flip_a_bit(one.out / ARTIFACTS["compress"]), STAGES[2:]),
    (lambda one: (one.out / ARTIFACTS["assemble"]).unlink(), STAGES[1:]),
    (lambda one: rebuild(one.tools / "metavie-solve"), STAGES[3:]),
    (lambda one: one.write_case({**TURNED, **SWEEP}), STAGES[1:]),
    (lambda one: (os.utime(one.out / "mesh.h5"), (one.out / "wavelength-610/results.json").unlink()), STAGES[4:]),
]


def test_both_ways_and_a_mix_of_them_make_the_same_artifacts_and_results(tmp_path, install):
    projects = [Project(install(tmp_path / name), tmp_path / name) for name in ("local", "workflow", "mixed")]
    for step, (change, stages) in enumerate(HISTORY):
        ran = []
        for project, by_workflow in zip(projects, (False, True, step % 2)):
            chain_by(project, by_workflow)
            change(project)
            done = project.run()
            assert done.returncode == 0, done.stderr
            assert remade(project.results()) == stages, (step, project.folder.name)
            assert cross_sections(project.results()) == pytest.approx(cross_sections(projects[0].results()), rel=1e-9)
            ran.append(sorted(line.partition(":")[0] for line in done.stdout.splitlines() if ": wrote " in line))
        assert ran[0] == ran[1] == ran[2], step


@BOTH_WAYS
def test_only_a_profile_of_ones_own_loads_snakemake(project, by_workflow):
    chain_by(project, by_workflow)
    project.profile = project.profile or "local"
    done = execute([sys.executable, "-X", "importtime", *project.command()])
    assert done.returncode == 0 and remade(project.results()) == STAGES
    assert ("snakemake" in {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}) == by_workflow


@BOTH_WAYS
def test_the_last_solution_is_kept_until_solve_has_ended(solved, install, by_workflow):
    solved.tools, before = install(solved.folder / "prefix"), (solved.out / ARTIFACTS["solve"]).read_bytes()
    chain_by(solved, by_workflow)
    solved.write_case({"atoms": {"ball": {"radius": 41}}})
    put_before(solved.tools / "metavie-solve",
               f"mkdir ../failed 2>/dev/null && echo 'error: no' >&2 && exit 2; cp {LAST_SOLUTION} ../seen.h5")
    done = solved.run()
    assert (done.returncode, errors_of(done)) == (2, ["error: solve: no"]) and "Traceback" not in done.stderr
    assert remade(solved.solve()) == ["solve", "postproc"]
    assert (solved.folder / "seen.h5").read_bytes() == before
    assert not (solved.out / LAST_SOLUTION).exists()


@BOTH_WAYS
@pytest.mark.parametrize("given, expected", [(None, "out/library"), ("shared", "shared")])
def test_the_tools_that_make_entries_get_the_librarys_absolute_path(project, install, by_workflow, given, expected):
    project.tools, project.library = install(project.folder / "prefix"), given
    chain_by(project, by_workflow)
    for stage in STAGES[1:]:
        put_before(project.tools / f"metavie-{stage}", f'printf "%s\\n" "$@" > ../{stage}.words')
    project.solve(cwd=project.folder)
    option = f"--library={project.folder / expected}"
    told = [stage for stage in STAGES[1:] if option in (project.folder / f"{stage}.words").read_text().splitlines()]
    assert told == ["assemble", "compress", "solve"]


def test_a_dry_run_lists_what_is_stale_and_writes_nothing(solved):
    before = solved.snapshot()
    assert execute([*solved.command(), "--dry-run"]).stdout == ""
    solved.write_case(TURNED)
    done = execute([*solved.command(), "--dry-run"])
    assert (done.returncode, done.stdout.split()) == (0, [ARTIFACTS["solve"], ARTIFACTS["postproc"], "results.json"])
    assert solved.snapshot() == before


def test_a_batch_runs_the_cases_that_are_stale_and_no_others(tmp_path, install, solved_once):
    tools = install(tmp_path / "prefix")
    cases = {name: Project(tools, tmp_path) for name in "ab"}
    for name, project in cases.items():
        project.case_file, project.out = tmp_path / f"{name}.json", tmp_path / "results" / name
        project.write_case(SWEEP if name == "a" else {})
    config = {"cases": {name: f"{name}.json" for name in cases}, "program": str(tools / "metavie")}
    (tmp_path / "Snakefile").write_text(f'config["metavie"] = {json.dumps(config)}\n'
                                        f'include: "{tools.parent}/share/metavie/workflows/batch.smk"\n')
    targets = {name: f"results/{name}/results.json" for name in cases}

    def cases_run():
        done = execute([sys.executable, "-m", "snakemake", "--cores=1", *targets.values()], cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return [name for name, target in targets.items() if f"output: {target}" in done.stderr]

    assert cases_run() == ["a", "b"]
    assert cross_sections(cases["b"].results()) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)
    flip_a_bit(cases["b"].out / ARTIFACTS["compress"])
    cases["a"].write_case(SWEEP)
    assert cases_run() == ["b"] and remade(cases["b"].results()) == STAGES[2:]
    cases["a"].write_case({})
    assert cases_run() == ["a"] and len(cases["a"].results()["runs"]) == 1
