"""Files as other programs write them, and atoms that no run could solve, through `metavie plan`."""
import gzip
import math

import gdspy
import meshio
import numpy as np
import pytest

from harness import WAVE, errors_of, execute
from test_plan import plan, planned, write_tetrahedron

POST = {"atoms": {"ball": {"shape": "cylinder", "radius": 100, "height": 600}}}
ALONE = {"layout": {"count": 1}, "mesh": None, "accuracy": None, "materials": {"glass": {"index": 2.4}}}
X, Y, RADII = [0, 400, 0, 400], [0, 0, 400, 400], [60.1, 70, 80, 90]
ROWS = np.array([X, Y, RADII]).T


def use_file(project, kind, name, **keys):
    own = {"layers": [{"layer": 0, "height": 600, "material": "glass"}], "atom": None} if kind == "gds" else {}
    project.write_case({**POST, "layout": {"kind": kind, "file": name, "count": None, "spacing": None, **own, **keys}})
    return project.folder / name


def exported_rows(project):
    done = execute([project.tools / "metavie", "export", project.case_file, "--csv", project.folder / "out.csv"])
    assert done.returncode == 0, done.stderr
    table = np.genfromtxt(project.folder / "out.csv", delimiter=",", names=True, dtype=None, encoding="utf-8")
    return [table[next(name for name in table.dtype.names if name.startswith(key))].tolist()
            for key in ("x", "y", "radius")]


def refusal(project):
    done = plan(project)
    assert done.returncode == 2 and "Traceback" not in done.stderr, done.stdout + done.stderr
    [error] = errors_of(done)
    return error


def records(path):
    np.save(path, np.array(list(zip(X, Y, RADII, ["ball"] * 4, ["µ"] * 4)), np.dtype(
        [("x", ">i2"), ("y", "u8"), ("radius", "f4"), ("atom", "U5"), ("name", "U1")], align=True)))


NAMED = {"columns": ["x", "y", "radius"]}
ARRAYS = {
    "rows.npy": (lambda path: np.save(path, ROWS), NAMED),
    "fortran.npy": (lambda path: np.save(path, np.asfortranarray(ROWS.astype(">f4"))), NAMED),
    "stacked.npy": (lambda path: np.save(path, ROWS.T.copy()), NAMED),
    "records.npy": (records, {}),
    "lone.npz": (lambda path: np.savez(path, ROWS), NAMED),
    "named.npz": (lambda path: np.savez(path, x=X, y=Y, radii=RADII, height=600, wavelengths=[500, 600], f=9), {}),
    "grids.npz": (lambda path: np.savez_compressed(path, **dict(zip("xy", np.meshgrid([0, 400], [0, 400]))),
                                                   radius=np.reshape(RADII, (2, 2))), {}),
    "places.npz": (lambda path: np.savez(path, positions_um=ROWS[:, :2] / 1000, r=RADII), {}),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_numpys_files_give_their_rows(project, name):
    save, keys = ARRAYS[name]
    save(use_file(project, "table", name, **keys))
    assert exported_rows(project) == [X, Y, RADII]


@pytest.mark.parametrize("name, save, words", [
    ("map.npy", lambda path: np.save(path, np.ones((5, 5))), "shape = (5, 5): it needs a row for each atom"),
    ("nan.npz", lambda path: np.savez(path, x=[0, np.nan], y=[0, 0]), 'row 1, x = "nan"'),
    ("axes.npz", lambda path: np.savez(path, x=[0, 1], y=[0, 1], radius=np.ones((2, 2))), "numpy.meshgrid"),
    ("pickle.npy", lambda path: np.save(path, np.array([{}])), "only real numbers and text"),
    ("empty.npy", lambda path: np.save(path, np.ones((0, 2))), "holds no atom"),
    ("cut.npy", lambda path: (np.save(path, ROWS), path.write_bytes(path.read_bytes()[:-9])), "cut short"),
    ("cut.npz", lambda path: (np.savez(path, x=X, y=Y), path.write_bytes(path.read_bytes()[:-9])), "be unpacked")])
def test_arrays_that_are_no_layout_are_refused(project, name, save, words):
    save(use_file(project, "table", name))
    assert words in refusal(project)


def test_a_gzipped_mask_whose_writer_split_its_figures(project):
    cell = gdspy.Cell("lens", exclude_from_current=True)
    cell.add([gdspy.Round((x / 1e3, y / 1e3), r / 1e3, number_of_points=700) for x, y, r in ROWS])
    assert len(cell.get_polygons()) > 3 * len(ROWS)
    library = gdspy.GdsLibrary()
    library.add(cell)
    library.write_gds(str(project.folder / "plain.gds"))
    use_file(project, "gds", "lens.gds.gz").write_bytes(gzip.compress((project.folder / "plain.gds").read_bytes()))
    assert np.array(exported_rows(project)) == pytest.approx(ROWS.T, abs=0.1)


@pytest.mark.parametrize("text", [
    "Pillar x (um),y coordinate (um),nanopillar radius (nm)\n0,0,60.1\n0.4,0,70\n0,0.4,80\n0.4,0.4,90\n",
    "name,x,y,r\nmin,0,0,60.1\nb,400,0,70\nc,0,400,80\nd,400,400,90\n",
    "name,x,y,r\na,0,0,60.1\nb,400,0,70\nc,0,400,80\nd,400,400,90\nTotal,800,800,300.1\nMax,400,400,90\n",
    "x,y,r\n0,0,60.1\n400,0,70\n0,400,80\n400,400,90\nMean:,,75\n"])
def test_a_heading_may_have_a_word_more_and_totals_are_no_atom(project, text):
    use_file(project, "table", "t.csv").write_text(text)
    assert exported_rows(project) == [X, Y, RADII]


@pytest.mark.parametrize("text, words", [
    ("x,y,hole radius\n0,0,60\n", 'if it is the atom\'s own radius, name it "radius"'),
    ("x,y,r\n0,0,60\n400,0,70\n800,400,80\n1200,400,210\n", "line 5: holds the sums of the rows above it")])
def test_what_could_mean_two_things_is_refused(project, text, words):
    use_file(project, "table", "t.csv").write_text(text)
    assert words in refusal(project)


def atom(**keys):
    return {**ALONE, "atoms": {"ball": {"radius": None, **keys}}}


def wavy(count, depth):
    turns = np.arange(count) * math.tau / count
    return ((100 + depth(turns)) * np.array([np.cos(turns), np.sin(turns)])).T.tolist()


@pytest.mark.parametrize("patch, words", [
    *((atom(shape="box", size=[side, side, 600]), "is too large") for side in (1e4, 3e4, 1e7)),
    (atom(shape="polygon", vertices=[[0, 0], [13e3, 0], [10e3, 13e3], [0, 9e3]], height=600), "is too large"),
    (atom(shape="sphere", radius=1e5), "is too large"),
    (atom(shape="box", size=[7000, 7000, 600]), "limit is 11000; use a smaller atom"),
    (atom(shape="polygon", vertices=wavy(3000, lambda t: np.arange(3000) % 2), height=600),
     "is a polygon with 3000 vertices: its corners alone"),
    (atom(shape="cone", radius=9, top_radius=5), 'unknown shape; give it as a "cylinder" with "sidewall_degrees"'),
    (atom(shape="torus", tube=5), 'shape = "torus": unknown shape')])
def test_a_refusal_names_the_real_cause(project, patch, words):
    project.write_case(patch)
    assert words in refusal(project)


def test_a_polygon_of_many_vertices_costs_what_its_curve_does(project):
    plans = []
    for count in (400, 4000):
        project.write_case(atom(shape="polygon", vertices=wavy(count, lambda t: 10 * np.cos(3 * t)), height=600))
        plans.append(planned(project))
        assert plans[-1]["volume"] == pytest.approx(600 * math.pi * (100 ** 2 + 10 ** 2 / 2), rel=1e-3)
    assert plans[1]["unknowns"] < 2 * plans[0]["unknowns"] and "smooth curves: 1" in plans[0]["notes"][0]


def test_what_gmsh_prints_stays_out_of_the_plan(project):
    project.write_case({**atom(shape="polygon", vertices=[[0, 0], [13e3, 0], [10400, 13e3], [0, 9100]], height=10),
                        "materials": {"glass": {"index": 1.2}}})
    assert planned(project)["atoms"] == 1


def test_a_mesh_in_metres_gets_a_note_that_names_its_unit(project):
    write_tetrahedron(project.folder / "a.stl", 1e-7)
    project.write_case(atom(shape="mesh", file="a.stl"))
    [note] = planned(project)["notes"]
    assert note.startswith("a.stl: its atom is only 1.7e-10 wavelengths across") and '"unit"' in note
    project.write_case(atom(shape="mesh", file="a.stl", unit="m"))
    assert planned(project)["notes"] == []


def test_a_curved_mesh_may_stand_with_its_flat_base_on_a_metal(project):
    corners = 100.0 * np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    middles = np.array([(corners[a] + corners[b]) / 2 for a, b in [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]])
    middles[1] *= 1.2
    meshio.write_points_cells(project.folder / "a.msh", np.vstack([corners, middles]), [("tetra10", [range(10)])],
                              file_format="gmsh22", binary=False)
    project.write_case({**atom(shape="mesh", file="a.msh"), "substrate": {"permittivity": [-9, 1]},
                        "incidences": [{**WAVE, "direction": [0, 0, -1]}]})
    assert planned(project)["volume"] > 100 ** 3 / 6


def test_advice_on_memory_leaves_out_what_is_already_so(project):
    project.write_case({"layout": {"count": 2000}})
    done = execute([*project.command(), "--memory", "0.001"])
    assert done.returncode == 2 and "would take about" in done.stderr
    assert not any(words in done.stderr for words in ("nested", "fewer incidences", "fewer --ranks", "distinct shapes"))
