"""Layouts from a phase profile, and their export. The tables are made up, so that each atom's phase is known."""
import csv
import json

import gdspy
import numpy as np
import pytest

from cells import CELL, listed
from harness import errors_of, execute

PHASE = {**listed(), "items": None, "kind": "phase", "atom": "post", "table": "cells.csv", "pitch": 300,
         "aperture_radius": 1500}
FIN = {"ball": None, "post": {"shape": "box", "size": [200, 80, 200], "material": "titania"}}
RADII = np.arange(40, 112)
DEGREES_PER_RADIUS = 5
WAVENUMBER = 2 * np.pi / 600


def write_design(project, profile=None, atoms=CELL["atoms"], **layout):
    (project.folder / "cells.csv").write_text("radius,transmission,phase_degrees\n" + "".join(
        f"{radius},0.9,{DEGREES_PER_RADIUS * (radius - 40)}\n" for radius in RADII))
    project.write_case({**CELL, "periodic": None, "atoms": atoms,
                        "layout": {**PHASE, "profile": profile or {"kind": "lens", "focus": [0, 0, 3000]}, **layout}})


def export(project, *options):
    return execute([project.tools / "metavie", "export", project.case_file, *options], cwd=project.folder)


def exported(project):
    """The layout's columns of numbers."""
    done = export(project, "--csv", "atoms.csv")
    assert done.returncode == 0, done.stderr
    with (project.folder / "atoms.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {name.split()[0]: np.array([float(row[name]) for row in rows]) for name in rows[0] if "(" in name}


def plan_of(project):
    return json.loads(execute([project.tools / "metavie", "plan", project.case_file, "--json"]).stdout)


def degrees_off(phase, wanted):
    return np.degrees(np.abs(np.angle(np.exp(1j * (phase - wanted))))).max()


@pytest.mark.parametrize("profile, formula", [
    ({"kind": "lens", "focus": [500, 0, 3200]},
     lambda x, y: WAVENUMBER * (np.hypot(500, 3000) - np.sqrt((x - 500) ** 2 + y ** 2 + 3000 ** 2))),
    ([{"kind": "deflector", "angle_degrees": 30, "azimuth_degrees": 90}, {"kind": "vortex", "charge": -2},
      {"kind": "constant", "degrees": 90}], lambda x, y: WAVENUMBER * y / 2 - 2 * np.arctan2(y, x) + np.pi / 2),
    ({"kind": "table", "file": "phase.csv"}, lambda x, y: x * y / 1e6)])
def test_each_site_takes_the_atom_of_the_nearest_phase(project, profile, formula):
    (project.folder / "phase.csv").write_text("x (um),y (um),phase (rad)\n" + "".join(
        f"{x / 10},{y / 10},{x * y / 100}\n" for x in range(-15, 16) for y in range(-15, 16)))
    write_design(project, profile)
    atoms = exported(project)
    assert len(atoms["x"]) == 81  # Gauss's circle problem, at the radius 5.
    phases = np.radians(DEGREES_PER_RADIUS * (atoms["radius"] - 40))
    assert degrees_off(phases, formula(atoms["x"], atoms["y"])) <= DEGREES_PER_RADIUS / 2 + 1e-9
    assert "cover 355 degrees" in plan_of(project)["notes"][0]


def test_a_cells_table_is_read_however_it_is_headed(project):
    write_design(project)
    plain, table = exported(project), project.folder / "cells.csv"
    table.write_text("Radius (um);Wavelength [um];TRANSMISSION;Phase (rad)\n" + "".join(
        f"{radius / 1000};{wavelength};0.9;{way * np.radians(DEGREES_PER_RADIUS * (radius - 40))}\n"
        for radius in RADII for wavelength, way in ((0.5, -1), (0.6, 1))))
    assert exported(project)["radius"] == pytest.approx(plain["radius"])
    for header, words in (("radius,transmission,phase", "phase (deg)"), ("radius,transmission (dB),phase_deg", "unit"),
                          ("radius,phase (rad),Phase (deg)", "twice")):
        table.write_text(f"{header}\n40,0.9,0.5\n50,0.9,0.7\n")
        assert words in export(project, "--csv", "atoms.csv").stderr


@pytest.mark.parametrize("extra", ["X (nm)", "Phase (deg)"])
def test_a_table_of_phases_with_a_column_twice_is_refused(project, extra):
    (project.folder / "phase.csv").write_text(f"x,y,phase (rad),{extra}\n-900,-900,0,5\n900,900,1,7\n")
    write_design(project, {"kind": "table", "file": "phase.csv"})
    refusal = export(project, "--csv", "atoms.csv").stderr
    assert "phase.csv" in refusal and extra in refusal and "given twice" in refusal


def test_a_rectangle_on_a_hexagonal_lattice_turns_its_fins_by_half_the_phase(project):
    write_design(project, {"kind": "deflector", "angle_degrees": 30}, FIN, vary="angle", table=None,
                 pattern="hexagonal",
                 aperture_radius=None, aperture_size=[3000, 1100])
    atoms = exported(project)
    assert len(atoms["x"]) == 40 and np.diff(np.unique(atoms["y"])) == pytest.approx(150 * np.sqrt(3))
    assert degrees_off(2 * np.radians(atoms["angle"]), WAVENUMBER * atoms["x"] / 2) < 1e-6


def test_two_polarisations_each_get_their_profile(project):
    write_design(project, {"kind": "deflector", "angle_degrees": 30}, FIN,
                 cross_profile={"kind": "vortex", "charge": 1})
    turns = {size: np.exp(1j * np.radians(2 * size)) for size in range(60, 240, 5)}
    headings = [f"t_{entry}.{part}" for entry in ("xx", "xy", "yx", "yy") for part in ("re", "im")]
    (project.folder / "cells.csv").write_text(",".join(["size.0", "size.1", *headings]) + "".join(
        f"\n{x},{y},{a.real},{a.imag},0,0,0,0,{b.real},{b.imag}" for x, a in turns.items() for y, b in turns.items()))
    atoms = exported(project)
    assert degrees_off(np.radians(2 * atoms["size_x"]), WAVENUMBER * atoms["x"] / 2) <= 5 + 1e-9
    assert degrees_off(np.radians(2 * atoms["size_y"]), np.arctan2(atoms["y"], atoms["x"])) <= 5 + 1e-9


@pytest.mark.parametrize("layout, words", [
    ({"profile": {"kind": "lens", "focus": [0, 0, -900]}}, ["layout.profile.focus", "never"]),
    ({"where": {"radus": 40}}, ['"radius"']), ({"where": {"radius": 1}}, ["no row"]),
    ({"vary": "angle", "table": None}, ["round"]), ({"table": "none.csv"}, ["none.csv"]),
    ({"cross_profile": {"kind": "vortex", "charge": 1}}, ["Jones"]), ({"pitch": 150}, ["overlap"])])
def test_a_wrong_design_is_refused(project, layout, words):
    write_design(project, **layout)
    done = project.run()
    [error] = errors_of(done)
    assert done.returncode == 2 and all(word in error for word in words), error


@pytest.mark.parametrize("atoms, layout", [(CELL["atoms"], {}), (FIN, {"vary": "angle", "table": None})])
def test_a_mask_is_read_back_by_us_and_by_gdspy(project, atoms, layout):
    write_design(project, None, atoms, **layout)
    drawn, plan = exported(project), plan_of(project)
    assert export(project, "--gds", "lens.gds", "--layer", "7", "--datatype", "2", "--grid", "0.5").returncode == 0
    library = gdspy.GdsLibrary(infile=str(project.folder / "lens.gds"), units="import")
    [top] = library.top_level()
    assert library.precision == pytest.approx(0.5e-9) and len(top.get_dependencies(True)) == plan["kinds"]
    nanometres = library.unit * 1e9
    assert nanometres * np.array([one.origin
                                  for one in top.references]) == pytest.approx(np.stack([drawn["x"], drawn["y"]], 1))
    areas = np.pi * drawn["radius"] ** 2 if "radius" in drawn else drawn["size_x"] * drawn["size_y"]
    assert [one.area(by_spec=True)[7, 2] * nanometres ** 2 for one in top.references] == pytest.approx(areas, rel=1e-3)
    source = {**listed(), "items": None, "kind": "gds", "file": "lens.gds",
              "layers": [{"layer": 7, "height": 200, "material": "titania"}]}
    project.write_case({**CELL, "periodic": None, "layout": source})
    assert plan_of(project)["volume"] == pytest.approx(plan["volume"], rel=2e-3)
    read = exported(project)
    for name in set(drawn) - {"angle"}:
        assert np.sort(read[name]) == pytest.approx(np.sort(drawn[name]), abs=0.5), name


def test_an_exported_table_is_the_same_layout(project):
    write_design(project, None, FIN, vary="angle", table=None, z=50)
    drawn = exported(project)
    (project.folder / "atoms.csv").rename(project.folder / "first.csv")
    project.write_case({**CELL, "periodic": None, "atoms": FIN,
                        "layout": {**listed(), "items": None, "kind": "table", "file": "first.csv"}})
    for name, values in exported(project).items():
        assert values == pytest.approx(drawn[name]), name
    assert "is an input" in export(project, "--csv", "first.csv").stderr


@pytest.mark.parametrize("patch, options, words", [
    ({}, [], "--gds FILE"), ({}, ["--gds", "a.gds"], "sphere"), ({}, ["--csv", "a.csv", "--layer", "2"], "--layer"),
    ({"sweep": {"layout.count": [1, 2]}}, ["--csv", "a.csv"], "--point"),
    (CELL, ["--gds", "a.gds", "--grid", "400"], "finer --grid")])
def test_a_wrong_export_is_refused_and_writes_nothing(project, patch, options, words):
    project.write_case(patch)
    done = export(project, *options)
    assert done.returncode and words in done.stderr and [path.name
                                                         for path in project.folder.iterdir()] == ["case.json"]
