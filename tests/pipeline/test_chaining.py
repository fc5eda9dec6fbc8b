"""What a run takes for stale, and how it calls the tools."""
import os

import pytest

from harness import ARTIFACTS, STAGES, WAVE, errors_of, execute, remade

SWEEP = {"wavelength": [600, 610]}
TURNED = {"incidences": [{**WAVE, "polarization": [0, 1, 0]}]}
LAST_SOLUTION = "wavelength-600/solution.last.h5"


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


def test_each_change_reruns_its_stages_and_no_others(project, install):
    project.tools = install(project.folder / "prefix")
    for step, (change, stages) in enumerate(HISTORY):
        change(project)
        done = project.run()
        assert done.returncode == 0, done.stderr
        ran = {line.split()[0].rstrip(":") for line in done.stdout.splitlines() if ": wrote " in line}
        assert remade(project.results()) == stages and ran == set(stages), step


def test_the_last_solution_is_kept_until_solve_has_ended(solved, install):
    solved.tools, before = install(solved.folder / "prefix"), (solved.out / ARTIFACTS["solve"]).read_bytes()
    solved.write_case({"atoms": {"ball": {"radius": 41}}})
    put_before(solved.tools / "metavie-solve",
               f"mkdir ../failed 2>/dev/null && echo 'error: no' >&2 && exit 2; cp {LAST_SOLUTION} ../seen.h5")
    done = solved.run()
    assert (done.returncode, errors_of(done)) == (2, ["error: solve: no"]) and "Traceback" not in done.stderr
    assert remade(solved.solve()) == ["solve", "postproc"]
    assert (solved.folder / "seen.h5").read_bytes() == before
    assert not (solved.out / LAST_SOLUTION).exists()


@pytest.mark.parametrize("given, expected", [(None, "out/library"), ("shared", "shared")])
def test_the_tools_that_make_entries_get_the_librarys_absolute_path(project, install, given, expected):
    project.tools, project.library = install(project.folder / "prefix"), given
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
