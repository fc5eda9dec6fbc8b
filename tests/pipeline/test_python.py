"""`import metavie`: typed cases, commands, labelled results and plots."""
import dataclasses
import json
import os
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import metavie as mv
from cells import CELL, listed, wave
from harness import REPOSITORY, SMALL_CASE, cross_sections, errors_of, execute, merged, remade
from test_schema import SCHEMA

pytestmark = [pytest.mark.usefixtures("importable"), pytest.mark.filterwarnings("ignore::metavie.RunWarning")]
QUIET = {"ranks": 1, "progress": False}
TYPED = mv.Case(unit="nm", wavelength=600, materials={"glass": mv.Material(1.5 + 0.1j)},
                atoms={"ball": mv.Sphere(40, material="glass")}, layout=mv.Vogel("ball", 3, 150),
                incidences=[mv.PlaneWave("x", np.array([1, 0, 0]), direction=(0, 0, 1))],
                outputs=mv.Outputs(points=np.array([[0, 0, 300]])), accuracy=0.1, mesh=mv.MeshSettings(order=2))


def test_a_typed_case_a_dict_and_a_file_are_the_same_case(solved):
    lines = []
    with pytest.warns(mv.RunWarning) as warned:  # Its order is too low.
        result = mv.run(TYPED, solved.out, ranks=1, progress=lines.append)
    assert [str(one.message) for one in warned if one.category is mv.RunWarning] == result.warnings
    assert remade(result.results) == [] and lines[-1].startswith("Finished")
    assert json.loads(result.case_file.read_text())["layout"] == SMALL_CASE["layout"]
    assert mv.run(SMALL_CASE, solved.out, **QUIET).runs == mv.load(solved.out).runs == solved.results()["runs"]
    assert mv.plan(solved.case_file)["unknowns"] == mv.plan(TYPED)["unknowns"]


def objects_of(rule):
    if isinstance(rule, dict) and rule.get("additionalProperties") is False:
        yield rule["properties"]
    for member in rule.values() if isinstance(rule, dict) else rule if isinstance(rule, list) else []:
        yield from objects_of(member)


def test_the_typed_parts_have_the_schemas_keys():
    parts = [one for one in map(mv.__getattr__, mv.__all__) if dataclasses.is_dataclass(one)]
    keys = {one: {field.name.removesuffix("_") for field in dataclasses.fields(one)} | set(one.TAG) for one in parts}
    keys[mv.Case] |= {"$schema", "format_version"}
    shapes = set().union(*(keys.pop(one) for one in parts if "shape" in one.TAG))
    known = [*keys.values(), shapes, shapes | keys[mv.Item] - {"own"}]
    # Dicts hold the variables and a sum's terms; the two media take some of a material's keys.
    assert [set(one) for one in objects_of(SCHEMA)
            if set(one) not in known and not set(one) < keys[mv.Material] and not {"E", "side"} & set(one)] == []
    assert all(one.__doc__ and not one.__doc__.startswith(one.__name__ + "(") for one in parts)


def test_arrays_are_a_layout(tmp_path):
    x, y = np.meshgrid([0, 200.5], [0, 300, 600])
    case = dataclasses.replace(TYPED, layout=mv.Arrays("ball", x=x, y=y, radius=[30, 45]), outputs=None, mesh=None)
    result = mv.run(case, tmp_path / "out", **QUIET)
    assert result.layout["x"].values.tolist() == [0, 200.5] * 3 and result.layout["radius"].units == "nm"
    assert result.layout["radius"].values.tolist() == [30, 45] * 3
    [shapes] = result.plot_layout().collections
    assert np.ptp(shapes.get_paths()[1].vertices, axis=0) == pytest.approx([90, 90], rel=0.03)
    assert mv.plan({**SMALL_CASE, "layout": np.column_stack([x.ravel(), y.ravel()])})["atoms"] == 6
    mv.export(case, csv=tmp_path / "layout.csv")
    assert len((tmp_path / "layout.csv").read_text().splitlines()) == 7


def test_a_dicts_paths_start_at_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "n.csv").write_text("wl (nm),n\n400,1.3\n800,1.7\n")
    [found] = mv.plan({**SMALL_CASE, "materials": {"glass": {"file": "n.csv"}}})["materials"]["glass"]
    assert found["index"][0] == pytest.approx(1.5)


def test_wrong_input_raises_the_commands_message_and_leaves_nothing(project):
    project.write_case({"atoms": {"ball": {"radius": -1}}})
    with pytest.raises(mv.InputError) as raised:
        mv.run(project.case_file, project.out)
    assert [f"error: {raised.value}"] == errors_of(project.run())
    for patch, words in [({"accuracy": 7}, "accuracy"), ({"wavelength": np.nan}, "wavelength = nan"),
                         ({"layout": mv.Arrays("ball", x=[1, 2], y=[1, 2, 3])}, r"x \(2,\), y \(3,\)"),
                         ({"layout": np.zeros(3)}, "shape")]:
        with pytest.raises(mv.InputError, match=words):
            mv.run({**SMALL_CASE, **patch}, project.out)
    with pytest.raises(mv.InputError, match="--ranks"):
        mv.run(SMALL_CASE, project.out, ranks=0)
    with pytest.raises(mv.InputError, match="finished run"):
        mv.load(project.out)
    assert not project.out.exists()


def test_a_run_that_does_not_converge_raises_with_its_result(solved):
    with pytest.raises(mv.NotConverged) as raised:
        mv.run({**SMALL_CASE, "solver": {"max_iterations": 1, "tolerance": 1e-12}}, solved.out, **QUIET)
    assert raised.value.result.data["solver.converged"].item() is False


def test_a_result_refuses_the_arrays_of_a_later_run(solved):
    first = mv.load(solved.out)
    mv.run({**SMALL_CASE, "outputs": {"points": [[0, 0, 400]]}}, solved.out, **QUIET)
    with pytest.raises(mv.InputError, match="run again"):
        first.far_field


def test_the_labels_of_a_sweep_pick_each_runs_own_fields(tmp_path):
    plane = {"name": "$a$", "origin": [-100, 0, 300], "u": [200, 0, 0], "v": [0, 0, 100], "samples": [3, 2]}
    case = merged(SMALL_CASE, {"wavelength": [600, 500, 550], "sweep": {"layout.spacing": [150, 170]},
                               "mesh": None, "incidences": [wave(0), {**wave(30), "name": r"$\no$"}],
                               "outputs": {"points": [[100, 0, 400]], "planes": [plane],
                                           "far_field": {"directions": [[0, 0, 1]]}}})
    result = mv.run(case, tmp_path / "out", **QUIET)
    scattering, fields = result.data["cross_sections.scattering"], result.field("$a$")
    assert scattering.dims == ("wavelength", "layout.spacing", "incidence") and scattering.units == "nm^2"
    assert fields["position"].sel(u=200, v=100).values.reshape(-1, 3).tolist() == [[100, 0, 400]] * 12
    for run in result.runs:
        labels = {"wavelength": run["wavelength"], "incidence": run["incidence"], **run["parameters"]}
        field = np.array(run["points"][0]["E"]) @ [1, 1j]
        assert scattering.sel(labels) == run["cross_sections"]["scattering"]
        assert result.points["E"].sel(labels).values[0] == pytest.approx(field)
        assert fields["E"].sel(labels).sel(u=200, v=100).values == pytest.approx(field, abs=1e-4)
        assert result.far_field["amplitude"].sel(labels).sel(polar=0, azimuth=0).values == pytest.approx(
            np.array(run["far_field"][0]["amplitude"]) @ [1, 1j], abs=1e-3)
    figure, axes = plt.subplots(3)
    curves = result.plot_spectrum("cross_sections.scattering", ax=axes[0]).lines
    assert [list(curve.get_xdata()) for curve in curves] == [[500, 550, 600]] * 4
    result.plot_field("$a$", "Ex", ax=axes[1], wavelength=500)
    result.plot_table("cross_sections.absorption", ax=axes[2])
    figure.savefig(tmp_path / "plots.png")  # A name that was taken for a formula would fail here.
    assert axes[2].get_xlabel() == "layout.spacing (nm)"


def test_a_cell_has_its_orders_and_a_map_of_its_table(tmp_path):
    sweep = {"atoms.post.radius": [70, 90], "periodic.square": [380, 450]}
    result = mv.run(merged(SMALL_CASE, {**CELL, "layout": listed({}), "sweep": sweep}), tmp_path / "out", **QUIET)
    efficiency = result.orders["efficiency"]
    assert efficiency.sel(side="reflected").sum(["m", "n"]).values == pytest.approx(result.data["reflected"].values)
    assert np.isnan(efficiency.sel(side="reflected", m=1, n=0).values.ravel()).tolist() == [True, False] * 2
    assert abs(result.jones["linear"].sel(side="transmitted", leaving=0, arriving=0).values) ** 2 == pytest.approx(
        result.data["transmission"].values)
    assert result.plot_table().get_ylabel() == "periodic.square (nm)"


@pytest.mark.parametrize("name", ["format-1", "format-1-family"])
def test_a_folder_of_format_1_opens(name):
    folder = REPOSITORY / "tests" / "stored" / name
    result, stored = mv.load(folder), json.loads((folder / "results.json").read_text())
    assert result.data["cross_sections.absorption"].values.flat[0] == cross_sections(stored)[0]
    assert result.layout.sizes["atom"] == stored["atoms"] and abs(result.far_field["amplitude"]).max() > 0


def test_an_installation_is_imported_by_its_prefix_and_finds_its_own_tools(tmp_path, install):
    [site] = install(tmp_path).parent.rglob("metavie.pth")
    script = (f"import site; site.addsitedir({str(site.parent)!r}); import metavie; "
              f"print(metavie.__file__, metavie.plan({SMALL_CASE})['atoms'])")
    done = execute([sys.executable, "-I", "-c", script], env={"PATH": os.environ["PATH"]})
    assert done.stdout.split() == [str(tmp_path / "share/metavie/python/metavie/__init__.py"), "3"], done.stderr


def test_the_notebook_goes_from_a_cell_to_a_mask(tmp_path, monkeypatch):
    import nbclient
    import nbformat
    monkeypatch.setenv("PYTHONPATH", str(REPOSITORY / "python"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(REPOSITORY / "examples" / "design-a-lens.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path)
    assert sum("image/png" in output.get("data", {}) for cell in notebook.cells
               for output in cell.get("outputs", [])) >= 3
    best = mv.load(tmp_path / "optimized")
    assert best.history["objective"][-1] > 1.1 * best.history["objective"][0]
    assert best.data["focus.efficiency"].item() > best.before.data["focus.efficiency"].item()
    assert (tmp_path / "lens.gds").read_bytes()[:4] == b"\0\6\0\2"  # GDSII's first record.
