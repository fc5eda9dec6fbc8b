"""solve refines what its estimate blames, and says why where it may not: docs/accuracy.md."""
import shutil

import h5py
import pytest

from harness import ARTIFACTS, WAVE, Project, cross_sections, remade

DIPOLE = {"name": "near", "kind": "dipole", "position": [0, 0, 60], "moment": [0, 0, 1]}
# A gold sphere, which the dipole is close to, and a glass post far from both.
SPHERE_AND_POST = {
    "materials": {"gold": {"permittivity": [-9.428, 1.513]}},
    "atoms": {"ball": {"radius": 50, "material": "gold"},
              "post": {"shape": "cylinder", "radius": 30, "height": 40, "material": "glass"}},
    "layout": {"kind": "list", "atom": None, "count": None, "spacing": None,
               "items": [{"atom": "ball", "position": [0, 0, 0]}, {"atom": "post", "position": [3000, 0, 0]}]},
    "accuracy": 0.01, "mesh": None,
}
# Mie's series for the sphere alone, to degree 40.
PURCELL_FACTOR = 27.69


def orders_in(project, stage):
    """Of the sphere and of the post."""
    with h5py.File(project.out / ARTIFACTS[stage]) as file:
        return [file[f"families/{family}/order"][0, 0] for family in file["family_of_atom"]]


@pytest.fixture(scope="module")
def refined(build_dir, tmp_path_factory):
    """Solved for a plane wave, and then in the same folder for the dipole."""
    project = Project(build_dir / "bin", tmp_path_factory.mktemp("refined"))
    project.write_case(SPHERE_AND_POST)
    assert project.solve()["runs"][0]["error"]["refinements"] == []
    project.write_case({**SPHERE_AND_POST, "incidences": [DIPOLE]})
    return project, project.run()


def test_a_new_incidence_keeps_the_operator_and_refines_the_atom_to_blame(refined):
    project, done = refined
    (run,) = project.results()["runs"]
    assert remade(project.results()) == ["solve", "postproc"]
    assert run["accuracy_met"] and run["purcell_factor"] == pytest.approx(PURCELL_FACTOR, rel=0.01)
    assert run["error"]["refinements"][0].startswith("the mesh of 1 atom")
    assert "refining the mesh of 1 atom" in done.stdout and "refined and solved again" in done.stdout
    (sphere, post), (finer_sphere, same_post) = orders_in(project, "assemble"), orders_in(project, "solve")
    assert finer_sphere > sphere and same_post == post
    assert "library: 1 of 2 families found" in (project.out / "wavelength-600/solve.log").read_text()


def test_new_outputs_of_a_refined_solution_rerun_only_postproc(refined, project):
    shutil.copytree(refined[0].out, project.out)
    project.write_case({**SPHERE_AND_POST, "incidences": [DIPOLE], "outputs": {"points": [[120, 0, 0]]}})
    results = project.solve()
    assert remade(results) == ["postproc"]
    assert results["runs"][0]["purcell_factor"] == pytest.approx(refined[0].results()["runs"][0]["purcell_factor"])
    assert results["runs"][0]["error"]["refinements"]


def test_only_the_incidences_that_miss_are_asked_for_their_causes(project):
    """On the sphere's axis, order 4 of its cells gains nothing over order 3, though it is 30 % off."""
    project.write_case({**SPHERE_AND_POST, "incidences": [WAVE, DIPOLE], "mesh": {"order": 4}})
    wave, dipole = project.solve()["runs"]
    assert wave["accuracy_met"] and "sources" not in wave["error"]
    assert not dipole["accuracy_met"] and max(dipole["error"]["sources"], key=dipole["error"]["sources"].get) == "mesh"


def test_two_ranks_refine_alike(refined, project):
    project.write_case({**SPHERE_AND_POST, "incidences": [DIPOLE]})
    (run,), (alone,) = project.solve(ranks=2)["runs"], refined[0].results()["runs"]
    assert run["error"]["refinements"] == alone["error"]["refinements"]
    assert run["error_estimate"] == pytest.approx(alone["error_estimate"], rel=0.1)


@pytest.mark.parametrize("patch, cause, setting", [
    ({"mesh": {"order": 1}}, "mesh", "mesh.order"),
    ({"mesh": None, "solver": {"tolerance": 0.3}}, "residual", "solver.tolerance"),
    ({"mesh": None, "compression": {"tolerance": 0.1}}, "compression", "compression.tolerance")])
def test_a_setting_that_prevents_refining_is_named(project, patch, cause, setting):
    project.write_case({"materials": {"glass": {"index": [3.5, 0.1]}}, "atoms": {"ball": {"radius": 85}},
                        "accuracy": 0.005, **patch})
    results = project.solve()
    (run,) = results["runs"]
    error = run["error"]
    assert not run["accuracy_met"] and error["refinements"] == []
    assert max(error["sources"], key=error["sources"].get) == cause
    assert error["limit"] == f"the {cause} is to blame, and the case sets {setting}"
    assert any(error["limit"] in warning for warning in results["warnings"])


def test_a_large_array_is_refined_for_its_near_field_once_that_is_sampled(project):
    lattice = {"materials": {"glass": {"index": 3}}, "mesh": None, "accuracy": 0.02,
               "atoms": {"ball": {"shape": "box", "radius": None, "size": [220, 90, 200]}},
               "layout": {"kind": "lattice", "count": None, "spacing": None, "pitch": 500, "counts": [11, 10]}}
    project.write_case({**lattice, "outputs": {"points": [[0, 0, 2000]]}})
    (run,) = project.solve()["runs"]
    assert run["accuracy_met"] and run["error"]["refinements"] == [] and run["error"]["near_field"] > 0.02
    project.write_case({**lattice, "outputs": {"points": [[0, 250, 270]]}})
    results = project.solve()
    (run,) = results["runs"]
    assert remade(results) == ["solve", "postproc"]
    assert run["accuracy_met"] and run["error"]["refinements"] and run["error"]["near_field"] < 0.02


# The limits of metavie's own runs with ever thinner cells at the edges, which settle to 0.1 %.
@pytest.mark.parametrize("wavelength, index, shape, scattering", [
    (560, [0.36, 2.6], {"shape": "cylinder", "radius": 50, "height": 30}, 5338),
    (650, [0.16, 3.6], {"shape": "box", "radius": None, "size": [100, 40, 30]}, 4780)])
def test_gold_with_edges_on_glass_is_within_its_estimate(project, wavelength, index, shape, scattering):
    project.write_case({"wavelength": wavelength, "materials": {"glass": {"index": index}}, "atoms": {"ball": shape},
                        "substrate": {"index": 1.52}, "incidences": [{**WAVE, "direction": [0, 0, -1]}],
                        "layout": {"kind": "lattice", "count": None, "spacing": None, "pitch": 300, "counts": [1, 1]},
                        "mesh": None, "accuracy": 0.05})
    (run,) = project.solve(ranks=2)["runs"]
    assert run["accuracy_met"]
    assert run["cross_sections"]["scattering"] == pytest.approx(scattering, rel=run["error_estimate"])


def test_gold_on_a_substrate_of_the_opposite_permittivity_is_told_to_stand_off(project):
    """Gold and silicon at 700 nm."""
    disc = {"wavelength": 700, "materials": {"glass": {"index": [0.13, 4.06]}}, "substrate": {"index": [3.77, 0.01]},
            "atoms": {"ball": {"shape": "cylinder", "radius": 50, "height": 30}}, "mesh": None, "accuracy": 0.01,
            "incidences": [{**WAVE, "direction": [0, 0, -1]}]}

    def run_at(height):
        project.write_case({**disc, "layout": {"kind": "list", "atom": None, "count": None, "spacing": None,
                                               "items": [{"atom": "ball", "position": [0, 0, height]}]}})
        return project.solve(ranks=2)["runs"][0]

    standing = run_at(0)
    assert not standing["accuracy_met"] and "lift the atoms by 1 nm" in standing["error"]["limit"]
    assert run_at(1)["accuracy_met"]


def test_a_point_in_a_gap_has_its_own_estimate_and_a_warning(project):
    gap = {"kind": "list", "atom": None, "count": None, "spacing": None,
           "items": [{"atom": "ball", "position": [x, 0, 0]} for x in (-44, 44)]}
    project.write_case({"materials": {"glass": {"index": [0.25, 3.1]}}, "layout": gap, "mesh": None, "accuracy": 0.02,
                        "incidences": [WAVE], "outputs": {"points": [[0, 0, 300], [0, 0, 0]]}})
    results = project.solve()
    (run,) = results["runs"]
    far, between = (point["error_estimate"] for point in run["points"])
    assert run["accuracy_met"] and far <= run["error_estimate"] < 0.02 < between
    assert any("outputs.points[1]" in warning for warning in results["warnings"])
    assert all(value > 0 for value in cross_sections(results))
