"""Atoms as fabricated, through the commands: meshes of several volumes, masks, tables and tolerance studies."""
import json
import re

import numpy as np
import pytest

from cells import CELL, listed
from harness import cross_sections, errors_of, execute

MATERIALS = {"glass": None, "titania": {"index": 2.4}, "resist": {"index": [1.5, 0.1]}}
CAP = [{"height": 30, "material": "resist"}]
LEVELS = [0, 90, 120, 200]
NAMES = '$PhysicalNames\n3\n3 1 "post"\n3 2 "the cap"\n3 3 "air"\n$EndPhysicalNames\n'


def stack_mesh(version):
    """Three bricks, one on the other, each a physical volume."""
    nodes = [(x, y, z) for z in LEVELS for x, y in [(-50, -30), (50, -30), (50, 30), (-50, 30)]]
    places = [" ".join(map(str, node)) for node in nodes]
    cells = [" ".join(str(4 * level + corner + 1) for corner in range(8)) for level in range(3)]
    if version == "2.2":
        body = ["$Nodes", "16", *(f"{i} {place}" for i, place in enumerate(places, 1)), "$EndNodes", "$Elements", "3",
                *(f"{i} 5 2 {i} {i + 10} {cell}" for i, cell in enumerate(cells, 1))]
    else:
        body = ["$Entities", "1 0 0 3", "1 0 0 0 0", *(f"{i + 10} 0 0 0 1 1 1 1 {i} 0" for i in (1, 2, 3)),
                "$EndEntities", "$Nodes", "1 16 1 16", "3 11 0 16", *map(str, range(1, 17)), *places, "$EndNodes",
                "$Elements", "3 3 1 3", *(f"3 {i + 10} 5 1\n{i} {cell}" for i, cell in enumerate(cells, 1))]
    return f"$MeshFormat\n{version} 0 8\n$EndMeshFormat\n{NAMES}" + "\n".join([*body, "$EndElements\n"])


def write_atom(project, atom, **patch):
    project.write_case({"materials": MATERIALS, "atoms": {"ball": None, "post": atom}, "layout": listed({}),
                        "mesh": {"order": 4}, **patch})


def write_mesh_case(project, version="2.2", **keys):
    (project.folder / "stack.msh").write_text(stack_mesh(version))
    write_atom(project, {"shape": "mesh", "file": "stack.msh"})
    case = json.loads(project.case_file.read_text())  # A merge patch cannot hold a null.
    case["atoms"]["post"] |= keys
    project.case_file.write_text(json.dumps(case))


def command(project, name, *options):
    return execute([project.tools / "metavie", name, project.case_file, *options], cwd=project.folder)


def plan_of(project):
    done = command(project, "plan", "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


# The built-in box has the same cells, so only the integrals' tolerance lies between them.
def test_a_mesh_of_named_volumes_is_the_capped_box(project):
    write_atom(project, {"shape": "box", "size": [100, 60, 90], "material": "titania", "caps": CAP})
    expected = cross_sections(project.solve())
    assert "box of titania + resist" in (project.out / "report.html").read_text()
    write_mesh_case(project, "4.1", materials={"post": "titania", "the cap": "resist", "3": None})
    results = project.solve()
    assert cross_sections(results) == pytest.approx(expected, rel=1e-3) and results["warnings"] == []
    write_mesh_case(project, material="titania", materials={"the cap": "resist", "air": None})
    assert plan_of(project)["volume"] == pytest.approx(100 * 60 * 120)


def test_volumes_without_materials_are_one_atom_with_a_warning(project):
    write_mesh_case(project, material="titania")
    plan = plan_of(project)
    assert plan["volume"] == pytest.approx(100 * 60 * 200)
    assert ['physical volumes, "post", "the cap", "air", are all of' in note for note in plan["warnings"]] == [True]


@pytest.mark.parametrize("materials, words", [
    ({"post": "titania"}, 'element 2 lies in "the cap", and so has no material'),
    ({"psot": "titania"}, 'did you mean "post"?'), ({"post": None, "2": None, "air": None}, "leaves out every cell"),
    ({"post": "titania", "1": "resist"}, "by its name and by its number"), ({"post": "tin"}, "materials.post")])
def test_wrong_volumes_are_refused(project, materials, words):
    write_mesh_case(project, materials=materials)
    done = command(project, "plan")
    assert done.returncode == 2 and words in errors_of(done)[0]


BUILD = {"material": "titania", "sidewall_degrees": 2, "caps": CAP}
SECTIONS = {"ball": None, **{name: BUILD | keys for name, keys in {
    "post": {"shape": "ellipse", "size": [201, 90, 300]},
    "fin": {"shape": "box", "size": [201, 90, 300], "corner_radius": 30},
    "plus": {"shape": "cross", "size": [201, 150, 300], "arm_width": 61},
    "nut": {"shape": "regular_polygon", "sides": 6, "radius": 100, "height": 300}}.items()}}


# The first layout is the reference; a mask may change an area by what its grid allows.
def test_every_section_survives_a_table_and_a_mask(project):
    items = [{"atom": name, "position": [400 * i, 0, 0], "angle": 20 * i} for i, name in enumerate(SECTIONS) if i]
    layout = listed(*items, {"atom": "fin", "position": [0, 0, 0], "corner_radius": 0, "sidewall_degrees": -1})
    patch = {"materials": MATERIALS, "atoms": SECTIONS, "mesh": None}
    project.write_case({**patch, "layout": layout, "fabrication": {"size_bias": 9}})
    done = command(project, "export", "--gds", "a.gds", "--csv", "a.csv")
    assert "as drawn" in done.stdout, done.stderr
    project.write_case({**patch, "layout": layout})
    volume = plan_of(project)["volume"]
    other = {**listed(), "items": None}
    project.write_case({**patch, "layout": {**other, "kind": "table", "file": "a.csv"}})
    assert plan_of(project)["volume"] == pytest.approx(volume, rel=1e-12)
    layers = json.loads(re.search(r"reads them: (.*)", done.stdout)[1])
    project.write_case({**patch, "layout": {**other, "kind": "gds", "file": "a.gds", "layers": layers}})
    plan = plan_of(project)
    assert plan["volume"] == pytest.approx(volume, rel=2e-3)
    assert "ellipses: 1; rounded rectangles: 1; crosses: 1; regular polygons: 1; polygons: 0" in plan["notes"][0]


# With no random errors, a bias of 10 is a radius larger by 5; NumPy gives the spread from the runs.
def test_a_tolerance_study_reports_its_spread(project):
    project.write_case({**CELL, "sweep": {"atoms.post.radius": [90, 95]}})
    plain = [run["phase_degrees"] for run in project.solve()["runs"]]
    project.write_case({**CELL, "fabrication": {"size_bias": 0, "size_deviation": 0, "seed": 0}, "sweep": {
        "fabrication.size_bias, fabrication.size_deviation": [[0, 0], [10, 0], [0, 4]],
        "fabrication.seed": [1, 2, 3, 4]}})
    phases = np.reshape([run["phase_degrees"] for run in project.solve()["runs"]], (3, 4))
    assert phases[:2] == pytest.approx(np.transpose([plain] * 4), abs=0.05) and len(set(phases[2])) == 4
    section = (project.out / "report.html").read_text().partition('id="spread"')[2].partition("</section>")[0]
    row = re.findall(r"<tr><td>Transmitted phase.*?</tr>", section)[2]
    shown = [float(cell) for cell in re.findall(r"<td>([\d.]+)</td>", row)]
    assert shown == pytest.approx([phases[2].mean(), phases[2].std(ddof=1), phases[2].min(), phases[2].max()], rel=1e-3)
