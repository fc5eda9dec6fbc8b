"""atom.tmat.h5, read as the format's description (arXiv 2408.10727) tells."""
import h5py
import meshio
import numpy as np
import pytest
from scipy.special import factorial, lpmv

from harness import WAVE, errors_of, remade
from mie import mie_coefficients

ALONE = {"mesh": None, "layout": {"kind": "list", "atom": None, "count": None, "spacing": None}}


def vector_harmonics(degrees, orders, direction):
    """X_lm, with a row for each; the derivative is by central differences."""
    polar, azimuth = np.arccos(direction[2]), np.arctan2(direction[1], direction[0])
    before, legendre, after = (lpmv(orders, degrees, np.cos(polar + step)) for step in (-1e-6, 0, 1e-6))
    scale = 1j * np.exp(1j * orders * azimuth) * np.sqrt(
        (2 * degrees + 1) / (4 * np.pi * degrees * (degrees + 1)) * factorial(degrees - orders)
        / factorial(degrees + orders))
    around = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    return (np.outer(scale * 1j * orders * legendre / np.sin(polar), np.cross(around, direction))
            - np.outer(scale * (after - before) / 2e-6, around))


def far_patterns(file, direction):
    """Each outgoing wave far away, over exp(ikr) / (kr)."""
    degrees, is_electric = file["modes/l"][()], file["modes/polarization"][()] == b"electric"
    x = vector_harmonics(degrees, file["modes/m"][()], direction)
    return (-1j) ** (degrees[:, None] + 1) * np.where(is_electric[:, None], 1j * np.cross(direction, x), x)


def test_a_spheres_matrix_holds_mies_coefficients_at_each_wavelength_and_leaves_when_not_asked_for(project):
    case = {**ALONE, "wavelength": [500, 1500], "background": {"index": 1.33}, "accuracy": 0.001,
            "materials": {"glass": {"index": [2.5, 0.2]}}, "atoms": {"ball": {"radius": 80}},
            "layout": {**ALONE["layout"], "items": [{"atom": "ball", "position": [300, -100, 50], "angle": 20}]}}
    project.write_case({**case, "outputs": {"t_matrix": True}})
    project.solve(ranks=2)
    with h5py.File(project.out / "atom.tmat.h5") as file:
        assert (file.attrs["storage_format_version"], file["vacuum_wavelength"].attrs["unit"]) == ("v1", "nm")
        assert file["embedding/relative_permittivity"][()] == pytest.approx([1.33 ** 2] * 2)
        assert file["scatterer/material/relative_permittivity"][()] == pytest.approx([(2.5 + 0.2j) ** 2] * 2)
        assert list(file["modes/polarization"][:2]) == [b"electric", b"magnetic"]
        for wavelength, found in zip(file["vacuum_wavelength"], file["tmatrix"], strict=True):
            a, b = mie_coefficients(file["modes/l"][()], 2 * np.pi * 1.33 * 80 / wavelength, (2.5 + 0.2j) / 1.33)
            expected = np.diag(-np.where(file["modes/polarization"][()] == b"electric", a, b))
            assert np.linalg.norm(found - expected) < 0.001 * np.linalg.norm(expected)  # The case's accuracy.
        (project.folder / "atom.msh").write_bytes(file["scatterer/geometry/mesh.msh"][()])
    assert np.linalg.norm(meshio.read(project.folder / "atom.msh").points, axis=1).max() == pytest.approx(80, rel=1e-3)

    project.write_case(case)
    assert remade(project.solve()) == ["postproc"]
    assert not (project.out / "atom.tmat.h5").exists()


# A sphere's matrix is the same under any phases of the waves. This atom has no symmetry, and is not reciprocal.
def test_the_matrix_of_a_crooked_atom_gives_the_far_field_that_the_run_finds(project):
    arriving, polarization = np.array([2, 1, 2]) / 3, np.array([1, 0, -1]) / 2 ** 0.5
    leaving = np.array([[-0.6, 0.64, 0.48], [0.36, -0.48, -0.8]])
    project.write_case({
        **ALONE, "mesh": {"order": 2},
        "materials": {"glass": {"index": None,
                                "permittivity_tensor": [[4, [0, 1], 0.5], [[0, -1], 3, 0], [0.5, 0, 5]]}},
        "atoms": {"ball": {"shape": "polygon", "radius": None, "height": 100,
                           "vertices": [[-90, -60], [90, -40], [30, 60], [-70, 10]]}},
        "layout": {**ALONE["layout"], "items": [{"atom": "ball", "position": [0, 0, -50], "angle": 35}]},
        "incidences": [{**WAVE, "direction": list(arriving), "polarization": list(polarization)}],
        "outputs": {"t_matrix": {"atom": 0, "degree": 7}, "far_field": {"directions": leaving.tolist()}}})
    [run] = project.solve()["runs"]
    with h5py.File(project.out / "atom.tmat.h5") as file:
        assert file["tmatrix"].shape == (1, 126, 126)
        assert file["scatterer/material/relative_permittivity"].shape == (1, 3, 3)
        outgoing = file["tmatrix"][0] @ (4 * np.pi / 1j * far_patterns(file, arriving).conj() @ polarization)
        for direction, found in zip(leaving, run["far_field"]):
            expected = np.array(found["amplitude"]) @ [1, 1j]
            amplitude = outgoing @ far_patterns(file, direction) * 600 / (2 * np.pi)
            assert np.linalg.norm(amplitude - expected) < 1e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize("patch, words", [
    ({"substrate": {"index": 1.5}, "outputs": {"t_matrix": True},
      "layout": {**ALONE["layout"], "items": [{"atom": "ball", "position": [0, 0, 50]}]}}, "leave out the substrate"),
    ({"outputs": {"t_matrix": {"atom": 3}}}, "outputs.t_matrix.atom = 3"),
    ({"outputs": {"t_matrix": {"degree": 31}}}, "outputs.t_matrix.degree = 31"),
])
def test_a_matrix_that_cannot_be_had_is_refused(project, patch, words):
    project.write_case(patch)
    done = project.run()
    assert done.returncode == 2 and words in errors_of(done)[0]
