"""What a user stored with a release must open in every later one. tests/stored/ has an output folder for each format
version, which is never made anew; its own results are the expected ones."""
import json
import re
import shutil

import h5py
import pytest

from harness import ARTIFACTS, REPOSITORY, STAGES, cross_sections, errors_of

STORED = pytest.mark.parametrize("stored", sorted((REPOSITORY / "tests/stored").iterdir()), ids=lambda path: path.name)


def layout_of(document):
    """Every path to a value."""
    if not isinstance(document, (dict, list)):
        return {()}
    pairs = document.items() if isinstance(document, dict) else enumerate(document)
    return {(key, *rest) for key, value in pairs for rest in layout_of(value)}


def datasets_of(path):
    found = {}
    with h5py.File(path) as file:
        file.visititems(lambda name, item: found.update({name: item[()]}) if isinstance(item, h5py.Dataset) else None)
    return found


@pytest.fixture
def restored(project, stored):
    shutil.copytree(stored, project.out)
    project.case_file = project.out / "case.json"
    return project


@STORED
@pytest.mark.parametrize("first", STAGES[1:])
def test_the_tools_go_on_from_each_stored_artifact(restored, stored, first):
    for stage in STAGES[STAGES.index(first):]:
        done = restored.tool(stage)
        assert done.returncode == 0, done.stderr
    found, expected = (json.loads((out / "wavelength-600/results.json").read_text()) for out in (restored.out, stored))
    assert cross_sections(found) == pytest.approx(cross_sections(expected), rel=1e-3)  # Far within its accuracy.


@STORED
def test_a_run_on_the_stored_folder_keeps_every_field_and_its_meaning(restored, stored):
    (restored.out / ARTIFACTS["postproc"]).unlink()
    found, expected = restored.solve(), json.loads((stored / "results.json").read_text())
    assert layout_of(expected) <= layout_of(found)
    assert cross_sections(found) == pytest.approx(cross_sections(expected), rel=1e-3)
    fields = datasets_of(restored.out / ARTIFACTS["postproc"])
    for name, values in datasets_of(stored / ARTIFACTS["postproc"]).items():
        if not name.startswith("provenance/"):
            assert fields[name] == pytest.approx(values, abs=1e-3 * abs(values).max()), name


@pytest.mark.parametrize("stage", STAGES)
def test_an_artifact_of_a_later_format_is_refused_and_kept(solved, stage):
    path = solved.out / ARTIFACTS[stage]
    later = re.sub(rb'"format_version":1', b'"format_version":9', path.read_bytes(), count=1)
    path.write_bytes(re.sub(rb'"code_version":"\d', b'"code_version":"9', later, count=1))
    before = solved.snapshot()
    done = solved.run()
    assert done.returncode == 2 and f"{path}: has format version 9" in errors_of(done)[0]
    assert solved.snapshot() == before
