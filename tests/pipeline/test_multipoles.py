"""The benchmarks' oracle for spheres, against closed forms and the stored answers of Mie's series and MSTM."""
import numpy as np
import pytest

from comparison.cases import case_of, expected_of
from multipoles.coupling import Centre, Coupling, reciprocal
from multipoles.scene import scene_of
from multipoles.solver import solve
from trials.errors import largest_error
from trials.oracle import settled_answer


def solved(case, degree):
    scene = scene_of(case)
    return solve(scene, [degree] * len(scene.spheres))


def lone_sphere(index, radius, height, incidence, **more):
    return {"wavelength": 600, "accuracy": 0.01, "materials": {"m": {"index": index}},
            "atoms": {"a": {"shape": "sphere", "radius": radius, "material": "m"}},
            "layout": {"kind": "list", "items": [{"atom": "a", "position": [0, 0, height]}]},
            "incidences": [{"name": "light", **incidence}], **more}


# The stored Mie figures have six digits. MSTM's limits are the allowances that are stored with its answers.
@pytest.mark.parametrize("name, limit", [("sphere-gold", 1e-5), ("sphere-silicon", 1e-5), ("shell-gold", 1e-4),
                                         ("vogel-10", 1e-4), ("sphere-on-glass", 1e-3)])
def test_it_gives_the_stored_answer_of_mie_or_mstm(name, limit):
    for run, expected in zip(solved(case_of(name), 9), expected_of(name)["runs"], strict=True):
        assert largest_error(run, expected)[1] < limit


@pytest.mark.parametrize("moment", [[0, 0, 1], [1, [0, 1], 0]])
def test_a_dipole_above_a_mirror_has_the_power_of_itself_and_its_image(moment):
    """The closed forms of image theory. A permittivity of -1e10 is a mirror to 1e-5, and the sphere is a speck."""
    dipole = {"kind": "dipole", "position": [0, 0, 130], "moment": moment}
    (run,) = solved(lone_sphere(1.01, 1, 900, dipole, substrate={"permittivity": [-1e10, 1]}), 1)
    x = 2 * 130 * 2 * np.pi / 600
    near = np.sin(x) / x ** 3 - np.cos(x) / x ** 2
    assert run["purcell_factor"] == pytest.approx(1 + 3 * near if moment[2] else 1 - 1.5 * (np.sin(x) / x - near), 1e-4)


def test_a_speck_in_an_evanescent_wave_absorbs_as_rayleigh_and_fresnel_say():
    """4 pi k a^3 Im[(eps - 1) / (eps + 2)] |E|^2 (Bohren and Huffman, chapter 5), to (k a)^2 = 1e-4."""
    wave = {"kind": "plane_wave", "direction": [0.8, 0, 0.6], "polarization": [0, 1, 0]}
    (run,) = solved(lone_sphere([2, 0.5], 1, 50, wave, substrate={"index": 2}), 2)
    k, decay, eps = 2 * np.pi / 600, np.sqrt(1.6 ** 2 - 1), (2 + 0.5j) ** 2
    intensity = abs(2 * 1.2 / (1.2 + 1j * decay)) ** 2 * np.exp(-2 * k * decay * 50)
    absorbed = 4 * np.pi * k * ((eps - 1) / (eps + 2)).imag * intensity
    assert run["cross_sections"]["absorption"] == pytest.approx(absorbed / 2, 1e-3)


def test_all_that_is_scattered_above_a_mirror_goes_upward():
    wave = {"kind": "plane_wave", "direction": [0.6, 0, -0.8], "polarization": [0, 1, 0]}
    (run,) = solved(lone_sphere([2, 0.1], 90, 140, wave, substrate={"permittivity": [-1e10, 1]}), 7)
    assert run["cross_sections"]["scattering_upward"] == pytest.approx(run["cross_sections"]["scattering"], 1e-4)


def test_the_field_meets_the_conditions_at_the_surface_of_the_substrate():
    """Tangential E and normal D are continuous."""
    dipole = {"kind": "dipole", "position": [100, 30, 90], "moment": [1, [0, 1], 2]}
    points = {"points": [[150, -80, 1e-6], [150, -80, -1e-6]]}
    (run,) = solved(lone_sphere(3, 60, 80, dipole, substrate={"permittivity": [-9, 1.5]}, outputs=points), 5)
    above, below = (np.array(point["E"]) @ [1, 1j] for point in run["points"])
    np.testing.assert_allclose(above, below * [1, 1, -9 + 1.5j], rtol=1e-6)


def test_the_reciprocal_of_a_block_is_the_block_the_other_way():
    one, other = Centre(np.array([0.3, -1, 1.2]), 3), Centre(np.array([2, 1.5, 2.1]), 4)
    coupling = Coupling(15 + 0.2j)
    np.testing.assert_allclose(reciprocal(coupling(one, other), (3, 4)), coupling(other, one), atol=1e-9)


def test_a_settled_answer_is_within_its_own_error_of_a_far_higher_degree():
    case = lone_sphere([0.2, 3.3], 50, 0, {"kind": "dipole", "position": [0, 30, 70], "moment": [0, 1, 1]})
    (run,) = settled_answer(case)["runs"]
    assert largest_error(run, solved(case, 34)[0])[1] < run["own_error"] <= 1e-5


def test_a_series_that_does_not_settle_gives_no_answer():
    """A metal sphere that touches silicon has no bound on its field."""
    wave = {"kind": "plane_wave", "direction": [0.8, 0, -0.6], "polarization": [0.6, 0, 0.8]}
    assert settled_answer(lone_sphere([0.055, 4], 50, 50, wave, substrate={"index": 3.9})) is None


def test_other_shapes_are_refused():
    with pytest.raises(ValueError, match="only spheres"):
        scene_of(case_of("pillar"))
