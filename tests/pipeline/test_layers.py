"""Periodic cells and lenses in a stack, through the whole pipeline. Finite arrays are in tests/unit/layers_test.cpp."""
import numpy as np
import pytest

from cells import CELL, GLASS, WAVELENGTH, listed, order_fields, point_fields, wave
from harness import execute, merged, remade

MATERIALS = {"glass": None, "titania": {"index": 2.4}, "nitride": {"index": 2}, "resist": {"index": [1.6, 0.05]},
             "gold": {"index": [0.25, 3.08]}, "polymer": {"index": 1.5}, "twin": {"index": 1.5 + 1e-7}}
POINTS = {"points": [[30, -70, 520], [200, 200, 100], [150, 20, -40], [50, 20, -400]]}


def layers(*films):
    return [{"z": [bottom, top], "material": material} for bottom, top, material in films]


def runs_of(project, patch, ranks=1):
    project.write_case({**CELL, "materials": MATERIALS, **patch})
    return project.solve(ranks)["runs"]


def assert_alike(run, other, tolerance):
    assert run["accuracy_met"] and other["accuracy_met"]
    for key, field in order_fields(run).items():
        assert field == pytest.approx(order_fields(other)[key], abs=tolerance), key
    assert point_fields(run) == pytest.approx(point_fields(other), abs=2 * tolerance)


# Airy's sum for one film at normal incidence: Born and Wolf, Principles of Optics, 1.6.4.
def test_a_vanishing_atom_leaves_the_films_own_shares(project):
    speck = {"ball": None, "post": merged(CELL["atoms"]["post"], {"radius": 3, "height": 3})}
    [run] = runs_of(project, {"layers": layers((-30, 0, "gold")), "atoms": speck})
    film, phase = complex(0.25, 3.08), np.exp(2j * np.pi * complex(0.25, 3.08) * 30 / WAVELENGTH)
    first, second = (GLASS - film) / (GLASS + film), (film - 1) / (film + 1)
    trips = 1 + first * second * phase ** 2
    reflected = abs((first + second * phase ** 2) / trips) ** 2
    transmitted = abs((1 + first) * (1 + second) * phase / trips) ** 2 / GLASS
    assert [run["reflected"], run["transmitted"], run["absorbed_in_layers"]] == pytest.approx(
        [reflected, transmitted, 1 - reflected - transmitted], abs=1e-4)


# The posts stand in a guide and on top of it. Nothing is lossy, and the two sides are found apart.
def test_energy_balances_with_atoms_in_two_layers(project):
    cell = {"layers": layers((-250, 0, "nitride")), "incidences": [wave(160, 0, "s")],
            "layout": listed({}, {"position": [200, 200, -225]})}
    for run in runs_of(project, cell, ranks=2):
        assert run["accuracy_met"] and run["absorbed_in_layers"] == 0
        assert run["transmitted"] + run["reflected"] == pytest.approx(1, abs=2e-3)


# The face between the two polymers parts nothing but the atom.
@pytest.mark.parametrize("shape", [{}, {"shape": "box", "size": [170, 90, 200], "radius": None, "height": None}])
def test_a_cut_at_a_face_changes_nothing(project, shape):
    cell = {"atoms": {"ball": None, "post": merged(CELL["atoms"]["post"], shape)}, "incidences": [wave(20, 30)],
            "outputs": POINTS}
    [whole] = runs_of(project, {**cell, "layers": layers((-100, 0, "nitride"), (0, 300, "polymer"))})
    [cut] = runs_of(project, {**cell, "layers": layers((-100, 0, "nitride"), (0, 80, "twin"), (80, 300, "polymer"))})
    assert_alike(cut, whole, 5e-3)
    table = project.folder / "atoms.csv"
    assert execute([project.tools / "metavie", "export", project.case_file, "--csv", table]).returncode == 0
    assert ",200" in table.read_text() and ",80" not in table.read_text()


TETRAHEDRON = ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 -110 -90 -70\n2 130 -60 -50\n"
               "3 0 140 -60\n4 0 0 150\n$EndNodes\n$Elements\n1\n1 4 1 7 1 2 3 4\n$EndElements\n")


@pytest.mark.parametrize("shape", [
    {"shape": "sphere", "radius": 100}, {"shape": "ellipsoid", "size": [220, 150, 180]},
    {"shape": "mesh", "file": "atom.msh"}], ids=lambda one: one["shape"])
def test_nor_does_a_cut_through_a_sphere_an_ellipsoid_or_a_mesh(project, shape):
    (project.folder / "atom.msh").write_text(TETRAHEDRON)
    cell = {"atoms": {"ball": None, "post": {"material": "titania", **shape}}, "outputs": POINTS,
            "layout": listed({"position": [0, 0, 120]}), "incidences": [wave(20, 30)]}
    [whole] = runs_of(project, {**cell, "layers": layers((0, 300, "polymer"))})
    [cut] = runs_of(project, {**cell, "layers": layers((0, 150, "twin"), (150, 300, "polymer"))})
    assert_alike(cut, whole, 5e-3)


def test_energy_balances_for_a_half_buried_sphere(project):
    ball = {"shape": "sphere", "radius": 100, "material": "titania"}
    [run] = runs_of(project, {"atoms": {"ball": None, "post": ball}})
    assert run["accuracy_met"] and run["transmitted"] + run["reflected"] == pytest.approx(1, abs=2e-3)
    assert "half buried" in project.results()["warnings"][0]


# A lossy film's share is the rest of the currents' work. The jump of the flux across it is a check from outside.
def test_a_half_buried_post_and_its_film_absorb_what_the_orders_lack(project):
    steps = np.arange(8) * 50
    grid = [[int(x), int(y), z] for z in (-150, 420) for x in steps for y in steps]
    [run] = runs_of(project, {"layers": layers((0, 120, "resist")), "outputs": {"points": grid}})
    flux = np.cross(point_fields(run), point_fields(run, "H").conj()).real[:, 2].reshape(2, -1).mean(axis=1) / GLASS
    assert run["accuracy_met"] and run["absorbed"] == 0 and run["absorbed_in_layers"] > 0.03
    assert flux[0] - flux[1] == pytest.approx(run["absorbed_in_layers"], abs=3e-3)


def test_a_change_of_a_layer_keeps_the_mesh_and_shows_in_the_plan_and_the_report(project):
    runs_of(project, {"layers": layers((-50, 0, "nitride"))})
    runs_of(project, {"layers": layers((-70, 0, "nitride"))})
    assert remade(project.results())[0] == "assemble"
    assert "Layer from z = -70 to 0: nitride" in execute([project.tools / "metavie", "plan", project.case_file]).stdout
    assert "with 1 layer" in (project.out / "report.html").read_text()


# A film of the substrate's own index but for a trace takes every path of a stack, and must change no figure.
def test_a_focus_under_a_beam_is_the_same_through_a_film_that_is_not_there(project):
    ring = [{"position": [330 * np.cos(angle), 330 * np.sin(angle), 0]} for angle in np.arange(6) * np.pi / 3]
    lens = {"periodic": None, "layout": listed(*ring),
            "incidences": [{**wave(0), "aperture_radius": 600}],
            "outputs": {"focal_planes": [{"name": name, "point": [0, 0, z], "aperture_radius": 600}
                                         for name, z in (("above", 900), ("below", -1200))],
                        "far_field": {"cones": [{"name": "back", "direction": [0, 0, -1], "half_angle_degrees": 30}]}}}
    [plain], [filmed] = (runs_of(project, {**lens, **more}) for more in ({}, {"layers": layers((-200, 0, "twin"))}))
    for key in ("transmitted", "reflected"):
        assert filmed[key] == pytest.approx(plain[key], abs=1e-3)
    assert filmed["cones"][0]["share"] == pytest.approx(plain["cones"][0]["share"], abs=1e-3)
    assert filmed["guided"] == pytest.approx(0, abs=1e-4)
    for one, other in zip(filmed["focal_planes"], plain["focal_planes"]):
        assert one["intensity"] == pytest.approx(other["intensity"], rel=5e-3)
