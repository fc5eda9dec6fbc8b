"""results.csv, the files for ParaView, the terminal's summary, and when the exports are written anew."""
import csv
import sys

import meshio
import numpy as np
import pytest

from harness import execute
from made_up_output import MadeUpLens, beam, grid
from metavie.summary import summary_lines

EXPORTS = ("report.html", "results.csv")
SKEW_AXES = np.array([[900, 100, 0], [200, 0, 700], [0, 500, 100]])  # Left-handed.


def rows_of(out):
    with (out / "results.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def signed_volume(mesh):
    """Of parallelepipeds, by VTK's numbering of corners."""
    corners = mesh.points[mesh.cells_dict["hexahedron"]]
    assert corners[:, 6] == pytest.approx(corners[:, 2] + corners[:, 4] - corners[:, 0])
    return np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1]).sum()


def test_the_csv_repeats_the_results_exactly(solved_once):
    [row], [run] = rows_of(solved_once.out), solved_once.results()["runs"]
    assert list(row.items())[:3] == [("wavelength", "600.0"), ("unit", "nm"), ("incidence", "x")]
    assert float(row["cross_sections.extinction"]) == run["cross_sections"]["extinction"]
    assert (row["solver.converged"], int(row["solver.iterations"])) == ("True", run["solver"]["iterations"])
    assert list(solved_once.out.rglob("*.vtu")) == []


def test_names_in_the_csv_are_no_formulas_and_runs_may_differ(tmp_path):
    formulas, plain = ["=1+1", "+45", "-45", "@SUM(A1)", " =1", "\t=1", "\r=1"], ['a,"b"\n=1', "é"]
    lens = MadeUpLens(tmp_path, names=formulas + plain)
    lens.results["runs"][1].update(purcell_factor=3.5, energy_balance=-1e-5, transmitted=None)
    lens.export()
    rows = rows_of(tmp_path)
    assert [row["incidence"] for row in rows] == [f"'{name}" for name in formulas] + plain
    assert [(row["purcell_factor"], row["energy_balance"], row["transmitted"]) for row in rows[:2]] == [
        ("", "2e-05", "0.91"), ("3.5", "-1e-05", "")]
    assert [rows[0][key] for key in ("focus.fwhm.y", "focus.position.z", "directivity.direction.z")] == [
        "686.0", "9000.0", "1"]


def test_the_summary_shows_powers_focus_and_purcell_factors(tmp_path):
    results = MadeUpLens(tmp_path, names=("beam", "dipole")).results
    results["runs"][1] = {**results["runs"][1], "focus": None, "transmitted": None, "purcell_factor": 3.5}
    lines = [" ".join(line.split()) for line in summary_lines(results)]
    assert "Powers" in lines[1] and "Cross sections" not in lines[1]
    assert "beam 600 1.20000e+08 2.00000e+04 1.19980e+08 4.0e-03 40" in lines
    assert "beam 600 0 0 9000 741 686 0.78 0.93 0.91 0.08 -" in lines
    assert "dipole 600 - - - - - - - - 0.08 3.5" in lines


@pytest.mark.parametrize("samples, cell, count", [((4, 3, 2), "hexahedron", 6), ((4, 3, 1), "quad", 6),
                                                  ((1, 3, 1), "line", 2)])
def test_a_reader_finds_each_field_at_its_point(tmp_path, samples, cell, count):
    lens = MadeUpLens(tmp_path, names=("a", "b"))
    lens.write_fields(grid(0, "../name", [-300, -200, 8500], SKEW_AXES, samples, 2))
    lens.export()
    assert sorted(tmp_path.rglob("*.vtu")) == [lens.folder / f"grid-0-incidence-{i}.vtu" for i in (0, 1)]
    mesh = meshio.read(lens.folder / "grid-0-incidence-1.vtu")
    expected, data = 2 * beam(mesh.points, 600), mesh.point_data
    assert data["E_real"] + 1j * data["E_imag"] == pytest.approx(expected, rel=1e-6)  # Single precision.
    assert data["H_real"] + 1j * data["H_imag"] == pytest.approx(np.roll(expected, 1, axis=1), rel=1e-6)
    assert data["E_squared"] == pytest.approx((np.abs(expected) ** 2).sum(axis=1), rel=1e-6)
    assert len(mesh.cells_dict[cell]) == count
    if cell == "hexahedron":
        assert signed_volume(mesh) == pytest.approx(-np.linalg.det(SKEW_AXES))


def test_currents_fill_their_cells_and_replace_the_files_of_former_outputs(tmp_path):
    lens = MadeUpLens(tmp_path)
    lens.export()
    (lens.folder / "mine.vtu").touch()
    cube = np.indices((3, 3, 3)).reshape(3, -1).T[:, ::-1] / 2
    position = np.array([cube @ SKEW_AXES, -cube @ SKEW_AXES])
    lens.write_fields({"currents/position": position, "currents/P": [1e20j * position]})
    lens.export()
    assert sorted(path.name for path in lens.folder.glob("*.vtu")) == ["currents-incidence-0.vtu", "mine.vtu"]
    mesh = meshio.read(lens.folder / "currents-incidence-0.vtu")
    assert mesh.point_data["P_imag"] == pytest.approx(1e20 * mesh.points, rel=1e-6)
    assert mesh.point_data["P_squared"] == pytest.approx(1e40 * (mesh.points ** 2).sum(axis=1))  # Past single's range.
    assert signed_volume(mesh) == pytest.approx(-2 * np.linalg.det(SKEW_AXES))


def test_a_rerun_with_nothing_to_do_writes_no_export_and_loads_no_numpy(solved):
    before = solved.snapshot()
    done = execute([sys.executable, "-X", "importtime", *solved.command()])
    assert done.returncode == 0
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "metavie.command_line" in imported and not imported & {"snakemake", "numpy", "h5py"}
    after = solved.snapshot()
    assert all(after[solved.out / name] == before[solved.out / name] for name in EXPORTS)


def test_a_missing_or_edited_export_is_written_again_and_no_other(tmp_path):
    lens = MadeUpLens(tmp_path)
    page = lens.export()
    paths = [page, tmp_path / "results.csv", lens.folder / "grid-0-incidence-0.vtu"]
    contents, written = [path.read_bytes() for path in paths], page.stat().st_mtime_ns
    paths[1].write_text("edited")
    paths[2].unlink()
    lens.export()
    assert [path.read_bytes() for path in paths] == contents
    assert page.stat().st_mtime_ns == written
