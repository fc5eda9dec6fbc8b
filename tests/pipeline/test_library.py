"""The atom library: reuse, sharing, damage and kills. The expected answer is that of a run on an empty library."""
import json
import os
import re
import shutil
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from comparison.accuracy import closest_comparison
from harness import REPOSITORY, STAGES, WAVE, Project, errors_of, remade
from metavie.library import library_in_use
from processes import BLOWS, BackgroundRun

ACCURACY = 0.02
RADII = [70 + 3 * (4 * site % 9) for site in range(25)]  # Nine sizes, from 70 to 94.
ONE_CHANGED = [RADII[0] + 1.3, *RADII[1:]]  # The range of sizes stays, and so does the narrowest gap.
ENTRIES = {"assemble": "family-*.h5", "compress": "response-*.h5"}
WARM_START = "started from the last solution"
ALL, NONE = {"families": 1, "responses": 1}, {"families": 0, "responses": 0}


def lattice(radii=RADII, pitch=300, index=2.4, accuracy=ACCURACY):
    """Without the recursive preconditioner, so that a good start has iterations to save."""
    items = [{"atom": "pillar", "position": [pitch * (site % 5), pitch * (site // 5), 0], "radius": radius}
             for site, radius in enumerate(radii)]
    return {"unit": "nm", "wavelength": 532, "materials": {"titania": {"index": [index, 0.01]}},
            "atoms": {"pillar": {"shape": "cylinder", "radius": 80, "height": 200, "material": "titania"}},
            "layout": {"kind": "list", "items": items}, "incidences": [WAVE], "accuracy": accuracy,
            "outputs": {"points": [[600, 600, 500], [0, 150, 300]]},
            "compression": {"preconditioner": "block_diagonal"}}


def project_in(folder, tools, case, library=None):
    folder.mkdir(exist_ok=True)
    project = Project(tools, folder)
    project.case_file.write_text(json.dumps(case))
    project.library = library
    return project


@pytest.fixture
def new_project(build_dir, tmp_path):
    return lambda name, case, library=None: project_in(tmp_path / name, build_dir / "bin", case, library)


@pytest.fixture(scope="module")
def cold_run(build_dir, tmp_path_factory):
    def solved(case):
        project = project_in(tmp_path_factory.mktemp("cold"), build_dir / "bin", case)
        project.solve()
        return project
    return solved


@pytest.fixture(scope="module")
def cold(cold_run):
    return cold_run(lattice())


@pytest.fixture(scope="module")
def cold_changed(cold_run):
    return cold_run(lattice(ONE_CHANGED))


@pytest.fixture(scope="module")
def other_material(cold_run):
    return cold_run(lattice(index=2.2))


def shares_found(project):
    """Of the entries that the last assemble and compress looked for."""
    logs = "".join(log_of(project, stage) for stage in ENTRIES)
    return {what: int(found) / int(sought)
            for found, sought, what in re.findall(r"^library: (\d+) of (\d+) (\w+) found", logs, re.MULTILINE)}


def assert_same_answer(project, reference):
    """Within a tenth of what `accuracy` promises."""
    runs = project.results()["runs"]
    closest = closest_comparison([{key: run[key] for key in ("cross_sections", "points")} for run in runs],
                                 reference.results(), ACCURACY / 10)
    assert closest["holds"], closest


def iterations_of(project):
    return project.results()["runs"][0]["solver"]["iterations"]


def log_of(project, stage):
    return (project.out / f"wavelength-532/{stage}.log").read_text()


def entries_of(library):
    return {path.name: path.read_bytes() for pattern in ENTRIES.values() for path in library.glob(pattern)}


def with_a_bit_flipped(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1:]


def test_a_first_run_finds_nothing_and_fills_the_folders_own_library(cold):
    assert shares_found(cold) == NONE
    assert {path.name.partition("-")[0] for path in (cold.out / "library").iterdir()} == {"family", "response"}


def test_a_changed_layout_finds_its_entries_and_starts_from_the_last_solution(new_project, cold, cold_changed):
    project = new_project("changed", lattice(ONE_CHANGED))
    shutil.copytree(cold.out, project.out)
    assert remade(project.solve()) == STAGES
    assert shares_found(project) == ALL
    assert entries_of(project.out / "library") == entries_of(cold.out / "library")
    assert [WARM_START in log_of(one, "solve") for one in (project, cold_changed)] == [True, False]
    assert ["the last operator" in log_of(one, "compress") for one in (project, cold_changed)] == [True, False]
    assert iterations_of(project) < iterations_of(cold_changed)
    assert_same_answer(project, cold_changed)


@pytest.mark.parametrize("last", ["damaged", "of fewer atoms", "of format 1"])
def test_a_last_solution_that_does_not_fit_leaves_the_answer_as_it_is(new_project, cold, last):
    project = new_project("unfit", lattice(RADII[:20]))
    shutil.copytree(cold.out, project.out)
    solution = project.out / "wavelength-532/solution.h5"
    if last == "damaged":
        solution.write_bytes(with_a_bit_flipped(solution.read_bytes()))
    elif last == "of fewer atoms":
        project.solve()
    else:
        shutil.copyfile(REPOSITORY / "tests/stored/format-1-family/wavelength-600/solution.h5", solution)
    project.case_file.write_text(json.dumps(lattice()))
    assert "solve" in remade(project.solve())
    assert_same_answer(project, cold)


def test_the_preconditioner_is_kept_until_the_atoms_have_changed_much(new_project):
    def factored(radii):
        return {**lattice(radii), "compression": {"preconditioner": "recursive"}}

    project, fresh = new_project("kept", factored(RADII)), new_project("fresh", factored(ONE_CHANGED))
    project.solve()
    project.case_file.write_text(json.dumps(factored(ONE_CHANGED)))
    project.solve(2)
    fresh.solve()
    assert "and the preconditioner are the last" in log_of(project, "compress")
    assert_same_answer(project, fresh)

    project.case_file.write_text(json.dumps(factored([164 - radius for radius in RADII])))  # The same range.
    project.solve()
    assert "the coupling is the last" in log_of(project, "compress")


def test_another_folder_finds_the_entries_on_other_ranks(new_project, cold, cold_changed, tmp_path):
    project = new_project("second", lattice(ONE_CHANGED), shutil.copytree(cold.out / "library", tmp_path / "shared"))
    project.solve(ranks=2)
    assert shares_found(project) == ALL
    assert not (project.out / "library").exists()
    assert_same_answer(project, cold_changed)


def test_two_runs_fill_one_library_at_the_same_time(new_project, cold, cold_changed, tmp_path):
    shared = tmp_path / "shared"
    pair = [new_project("first", lattice(), shared), new_project("second", lattice(ONE_CHANGED), shared)]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(Project.solve, pair))
    assert_same_answer(pair[0], cold)
    assert_same_answer(pair[1], cold_changed)
    assert {path.name for path in shared.iterdir()} == set(entries_of(cold.out / "library"))
    third = new_project("third", lattice(), shared)
    third.solve()
    assert shares_found(third) == ALL


HARMS = {"truncated": lambda own, foreign: own[:len(own) // 2],
         "one bit": lambda own, foreign: with_a_bit_flipped(own),
         "another entry": lambda own, foreign: foreign,
         "text": lambda own, foreign: b"my notes\n"}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("stage, what", [("assemble", "families"), ("compress", "responses")])
def test_a_damaged_or_foreign_entry_is_made_anew(new_project, cold, other_material, tmp_path, stage, what, harm):
    shared = shutil.copytree(cold.out / "library", tmp_path / "shared")
    foreign = next((other_material.out / "library").glob(ENTRIES[stage])).read_bytes()
    for path in shared.glob(ENTRIES[stage]):
        path.write_bytes(HARMS[harm](path.read_bytes(), foreign))
    project = new_project("harmed", lattice(), shared)
    project.solve()
    assert shares_found(project)[what] == 0
    assert_same_answer(project, cold)
    later = new_project("later", lattice(), shared)
    later.solve()
    assert shares_found(later) == ALL


@pytest.mark.parametrize("stage", ENTRIES)
def test_a_kill_leaves_no_entry_half_written(new_project, cold, stage):
    project = new_project("killed", lattice())
    library = project.out / "library"

    def is_writing():
        """The blow falls on the first sign of this stage's entry, whichever name that has."""
        has_begun = (project.out / f"wavelength-532/{stage}.log").exists()
        return has_begun and [*library.glob(".metavie-*.partial"), *library.glob(ENTRIES[stage])]

    with BackgroundRun(project, ranks=1) as run:
        assert run.wait_for(is_writing), run.output()
        BLOWS["SIGKILL to the group"](run, [])
        assert run.strays() == {}
    left = entries_of(library)
    project.solve()
    assert_same_answer(project, cold)
    assert left.items() <= entries_of(library).items()  # One that was not whole would have been made anew.
    assert {path.name for path in library.iterdir()} == set(entries_of(cold.out / "library"))


def test_the_results_do_not_depend_on_what_the_library_held(new_project, cold, other_material, tmp_path):
    shared = shutil.copytree(other_material.out / "library", tmp_path / "shared")
    earlier = {"wider": lattice([60, 110, *RADII[2:]]), "narrower": lattice([80 + radius / 20 for radius in RADII]),
               "closer": lattice(pitch=240), "looser": lattice(accuracy=0.2), "moved": lattice(ONE_CHANGED, pitch=302)}
    for name, case in earlier.items():
        new_project(name, case, shared).solve()
    project = new_project("last", lattice(), shared)
    project.solve()
    assert_same_answer(project, cold)


# The driver's part, on the small case.

def test_the_library_is_no_part_of_what_is_stale(solved):
    shutil.rmtree(solved.out / "library")
    assert remade(solved.solve()) == []
    solved.library = solved.folder / "elsewhere"
    assert remade(solved.solve()) == []


@pytest.mark.parametrize("name", ["case.json", "case.json/library", "/proc/library", "dangling", "long" * 100],
                         ids=lambda name: name[:20])
def test_a_library_that_cannot_be_written_is_refused_before_anything_is(project, name):
    (project.folder / "dangling").symlink_to("absent/library")
    project.library = project.folder / name
    done = project.run()
    [message] = errors_of(done)
    assert done.returncode == 2 and f"{project.library}: cannot be written" in message and "give --library" in message
    assert not project.out.exists()


@pytest.mark.parametrize("is_made", [False, True])
def test_a_library_may_lie_within_a_new_output_folder(project, is_made):
    project.library = project.out / "atoms/mine"
    if is_made:
        project.library.mkdir(parents=True)
    assert remade(project.solve()) == STAGES and project.library.is_dir()


@pytest.mark.parametrize("name, status", [("family-0.h5", 0), ("thesis.tex", 2)])
def test_a_new_output_folder_may_hold_a_library_but_no_other_files_under_that_name(project, name, status):
    (project.out / "library").mkdir(parents=True)
    (project.out / "library" / name).touch()
    assert project.run().returncode == status


@pytest.mark.parametrize("name, kept", [("out/library", []), ("shared", [".metavie-young.partial"])])
def test_partial_entries_are_removed_unless_another_run_may_be_writing_them(project, name, kept):
    project.library = project.folder / name
    project.library.mkdir(parents=True)
    for age, hours in (("young", 23), ("old", 25)):
        (project.library / f".metavie-{age}.partial").touch()
        os.utime(project.library / f".metavie-{age}.partial", (time.time() - 3600 * hours,) * 2)
    project.solve()
    assert [path.name for path in project.library.glob("*.partial")] == kept


def test_a_folders_own_library_keeps_the_partial_entries_of_a_run_that_it_is_lent_to(solved):
    partial = solved.out / "library/.metavie-1.partial"
    solved.write_case({"outputs": {"points": []}})
    with library_in_use(partial.parent, solved.folder / "borrower"):
        partial.touch()
        assert remade(solved.solve()) == ["postproc"] and partial.exists()
