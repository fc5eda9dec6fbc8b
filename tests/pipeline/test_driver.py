"""What a user sees of a good run, wherever it is started and by whom."""
import json
import os
import pwd
import tempfile
from pathlib import Path

import h5py
import pytest

from harness import ARTIFACTS, REPOSITORY, STAGES, WAVE, Project, cross_sections, execute, remade


def test_the_terminal_shows_the_tools_and_a_table_and_no_chatter(project):
    project.write_case({"mesh": None})  # The accuracy is then met, so there is nothing to warn of.
    done = execute([project.tools / "metavie", "run", "case.json", "--out", "out"], cwd=project.folder)
    assert (done.returncode, done.stderr) == (0, "")
    progress, table = done.stdout.split("\n\n", 1)
    logged = [f"{stage}: {line}" for stage, path in ARTIFACTS.items()
              for line in (project.out / path).with_name(f"{stage}.log").read_text().splitlines()
              if not line.startswith("[")]  # Open MPI's remarks, which start with the machine's name.
    assert progress.splitlines() == logged
    results = project.results()
    assert f"{results['runs'][0]['cross_sections']['extinction']:.5e}" in table
    assert table.endswith("The results are in out/results.json\n")
    assert remade(results) == STAGES
    assert all(stage["seconds"] > 0 and stage["peak_bytes"] > 1e6 for stage in results["stages"].values())


def test_artifacts_form_a_chain_and_open_with_h5py(solved_once):
    parent = None
    for path in ARTIFACTS.values():
        with (solved_once.out / path).open("rb") as file:
            header = json.loads(file.readline())
        assert header.get("parent", {}).get("checksum") == parent
        parent = header["checksum"]
        with h5py.File(solved_once.out / path) as file:
            assert file["provenance/format"][()].decode() == header["format"] == f"metavie-{Path(path).stem}"
            assert isinstance(json.loads(file["provenance/settings"][()]), dict)
    with h5py.File(solved_once.out / ARTIFACTS["postproc"]) as file:
        listed = solved_once.results()["runs"][0]["points"][0]["E"]
        assert list(file["points/E"][0, 0]) == [complex(*pair) for pair in listed]


@pytest.mark.parametrize("program", ["metavie", *(f"metavie-{stage}" for stage in STAGES)])
def test_help_and_version(build_dir, program):
    usage, version = (execute([build_dir / "bin" / program, option]) for option in ("--help", "--version"))
    assert (usage.returncode, version.returncode) == (0, 0)
    assert f"usage: {program} [" in usage.stdout.lower() and "--help" in usage.stdout
    assert version.stdout.split()[0] == program


def test_names_and_paths_stay_text(project, solved_once, install):
    awkward = "-é {wavelength} $(touch made) `touch made`; 'a' \"b\" [*]: %s"
    folder = project.folder / awkward / ("long" * 50)
    folder.mkdir(parents=True)
    tools = install(project.folder / "prefix").parent.rename(folder / "prefix") / "bin"
    odd = Project(tools, folder)
    odd.out = folder / awkward
    odd.write_case({"incidences": [{**WAVE, "name": f"../{awkward}\n"}]})
    results = odd.solve(ranks=2, cwd=project.folder)
    assert results["runs"][0]["incidence"] == f"../{awkward}\n"
    assert cross_sections(results) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)
    assert list(project.folder.rglob("made")) == []
    assert remade(odd.solve()) == []


def test_an_installation_serves_an_ordinary_user_without_a_home(solved_once, install):
    # pytest's own folders are closed to other users.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        project = Project(install(folder / "prefix"), folder)
        options = {"cwd": folder, "env": {"PATH": os.environ["PATH"], "HOME": str(folder / "prefix" / "absent"),
                                          "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "")}}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            for path in (folder, project.case_file):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
            options.update(user=nobody.pw_uid, group=nobody.pw_gid, extra_groups=[])
        results = project.solve(ranks=2, **options)
        assert (project.out / "results.json").stat().st_uid != 0
        assert sorted(path.name for path in folder.iterdir()) == ["case.json", "out", "prefix"]
    assert cross_sections(results) == pytest.approx(cross_sections(solved_once.results()), rel=1e-4)


@pytest.mark.parametrize("example", sorted((REPOSITORY / "examples").glob("*.json")), ids=lambda path: path.name)
def test_every_example_is_a_valid_case(project, example):
    project.case_file = example
    assert [artifact["stage"] for artifact in project.resolve()["artifacts"]][-1] == "postproc"
