"""A periodic cell against laws and closed forms. Errors are held to the promise of docs/accuracy.md, or tighter."""
import numpy as np
import pytest

from cells import CELL, GLASS, PITCH, WAVELENGTH, complex_array, jones, listed, order_fields, point_fields, wave
from fourier_pillars import Pillars
from harness import errors_of, merged, remade

SKEW = {"vectors": [[520, 30], [170, 470]]}
FIN = {"shape": "box", "size": [200, 90, 150], "radius": None, "height": None}
PAIR = listed({"position": [-90, -40, 0], "radius": 70}, {"position": [130, 110, 0]})
POINTS = {"points": [[30, -70, 420], [1250, 900, 300], [200, 200, 100], [50, 20, -150]]}


def runs_of(project, patch, ranks=1):
    project.write_case({**CELL, **patch})
    return project.solve(ranks)["runs"]


def with_post(**keys):
    return {"ball": None, "post": merged(CELL["atoms"]["post"], keys)}


@pytest.mark.parametrize("substrate, atoms", [
    ({"index": GLASS}, with_post(**FIN)), (None, with_post()), ({"index": [0.3, 3]}, with_post())])
def test_energy_balances(project, substrate, atoms):
    is_opaque = isinstance(substrate and substrate["index"], list)
    waves = [wave(140, 25), wave(160, 200, "s"), *[wave(50, 70)] * (not is_opaque)]
    for run in runs_of(project, {"periodic": SKEW, "substrate": substrate, "atoms": atoms, "incidences": waves,
                                 "materials": {"titania": {"index": [2.4, 0.05]}}}):
        shares = [run[key] for key in ("transmitted", "reflected", "absorbed", "absorbed_in_layers")]
        assert run["accuracy_met"] and run["absorbed"] > 0.005
        assert (run["transmitted"] == 0) == (run["absorbed_in_layers"] > 0) == is_opaque
        assert sum(shares) == pytest.approx(1, abs=2e-3) and run["energy_balance"] == pytest.approx(1 - sum(shares))
        assert sum(order["efficiency"] for order in run["orders"]) == pytest.approx(sum(shares[:2]))


# The oracle's own error is its change from a third of the terms. The largest pillar is on a steep resonance.
def test_tall_pillars_agree_with_a_fourier_modal_method(project):
    radii = [60, 100, 120]
    runs = runs_of(project, {"wavelength": 532, "substrate": {"index": 1.46}, "periodic": {"square": 300},
                             "atoms": with_post(height=600), "sweep": {"atoms.post.radius": radii}})
    for radius, run in zip(radii, runs):
        coarse, fine = (Pillars(radius, highest).transmitted_field() for highest in (14, 24))
        assert abs(fine - coarse) < 0.025 and run["accuracy_met"]
        assert abs(order_fields(run)["transmitted", 0, 0][0] - fine) < 0.005 + abs(fine - coarse)


def test_every_propagating_order_is_listed_with_its_direction(project):
    [run] = runs_of(project, {"periodic": SKEW, "incidences": [wave(35, 20)]})
    steps = WAVELENGTH * np.linalg.inv(np.array(SKEW["vectors"], float)).T
    incident = GLASS * np.sin(np.radians(35)) * np.array([np.cos(np.radians(20)), np.sin(np.radians(20))])
    expected = {(side, m, n): lateral for side, index in (("transmitted", 1), ("reflected", GLASS))
                for m in range(-5, 6) for n in range(-5, 6)
                if np.hypot(*(lateral := (incident + [m, n] @ steps) / index)) < 1}
    assert len(expected) > 4 and set(order_fields(run)) == set(expected)
    for order in run["orders"]:
        assert order["direction"][:2] == pytest.approx(expected[order["side"], *order["order"]])
        assert abs(complex_array(order["E"]) @ order["direction"]) < 1e-9


# Reciprocity: a wave that is sent back along an order gives the first wave's reverse the same share.
def test_the_orders_are_reciprocal(project):
    cell = {"periodic": SKEW, "layout": PAIR, "materials": {"titania": {"index": [2.4, 0.1]}}}
    forward = runs_of(project, {**cell, "incidences": [wave(20, 30, "p"), wave(20, 30, "s")]})
    chosen = [place for place, order in enumerate(forward[0]["orders"]) if order["side"] == "transmitted"]
    assert len(chosen) > 1
    back = [{"name": f"{place} {state}", "kind": "plane_wave", "polarization": state,
             "direction": [-part for part in forward[0]["orders"][place]["direction"]]} for place in chosen
            for state in "ps"]
    backward = runs_of(project, {**cell, "incidences": back})
    assert remade(project.results()) == ["solve", "postproc"]
    for number, place in enumerate(chosen):
        order = forward[0]["orders"][place]["order"]
        returned = [one["efficiency"] for run in backward[2 * number:2 * number + 2] for one in run["orders"]
                    if (one["side"], one["order"]) == ("transmitted", order)]
        assert sum(returned) == pytest.approx(sum(run["orders"][place]["efficiency"] for run in forward), abs=2e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_supercell_of_copies_equals_its_cell(project, ranks):
    light = {"incidences": [wave(25, 40)], "outputs": POINTS}
    [cell] = runs_of(project, light)
    copies = listed(*({"position": [PITCH * i, PITCH * j, 0]} for i in range(3) for j in range(2)))
    [large] = runs_of(project, {**light, "layout": copies,
                                "periodic": {"vectors": [[3 * PITCH, 0], [0, 2 * PITCH]]}}, ranks)
    expected = {(side, 3 * m, 2 * n): field for (side, m, n), field in order_fields(cell).items()}
    for key, field in order_fields(large).items():
        assert field == pytest.approx(expected.pop(key, np.zeros(3)), abs=4e-3), key
    assert not expected
    assert point_fields(large) == pytest.approx(point_fields(cell), abs=4e-3)


def test_a_shift_of_the_atom_only_turns_the_phases_of_the_orders(project):
    shift, cell = np.array([1130, -275]), {"periodic": SKEW, "incidences": [wave(150, 10, "s")]}
    [centred] = runs_of(project, cell)
    [moved] = runs_of(project, {**cell, "layout": listed({"position": [*shift.tolist(), 0]})})
    turns = np.linalg.solve(np.array(SKEW["vectors"], float).T, shift)
    assert len(centred["orders"]) > 2
    for (side, *order), field in order_fields(centred).items():
        assert order_fields(moved)[side, *order] == pytest.approx(field * np.exp(-2j * np.pi * (turns @ order)),
                                                                  abs=1e-3)


# Fresnel's coefficients: Born and Wolf, Principles of Optics, section 1.5.2.
def test_a_vanishing_atom_gives_the_bare_surface(project):
    angles = (0, 30, 60, 140)
    runs = runs_of(project, {"atoms": with_post(radius=1, height=1),
                             "incidences": [wave(angle, 0, state) for angle in angles for state in "sp"]})
    for angle, s, p in zip(angles, runs[::2], runs[1::2]):
        near, far = (GLASS, 1) if angle < 90 else (1, GLASS)
        cos_near, cos_far = abs(np.cos(np.radians(angle))), np.sqrt(1 - (near / far * np.sin(np.radians(angle))) ** 2
                                                                    + 0j)
        r_s = (near * cos_near - far * cos_far) / (near * cos_near + far * cos_far)
        r_p = (far * cos_near - near * cos_far) / (far * cos_near + near * cos_far)
        assert [s["reflected"], p["reflected"], s["transmitted"]] == pytest.approx(
            [abs(r_s) ** 2, abs(r_p) ** 2, 1 - abs(r_s) ** 2], abs=1e-5)
        assert order_fields(s)["reflected", 0, 0] == pytest.approx([0, r_s, 0], abs=1e-5)
        assert (s["jones"]["transmitted"] is None) == (angle == 60)
        if angle != 60:
            assert order_fields(s)["transmitted", 0, 0] == pytest.approx([0, 1 + r_s, 0], abs=1e-5)


def test_the_middle_of_a_large_array_under_a_wide_beam_has_the_field_of_the_cell(project):
    cell = {"periodic": {"square": 300}, "outputs": {"points": [[0, 0, 300], [150, 150, 100], [100, 0, -100]]}}
    [periodic] = runs_of(project, cell)
    differences = []
    for count in (7, 31):
        [finite] = runs_of(project, {
            **cell, "periodic": None, "incidences": [{**wave(0), "kind": "gaussian", "waist": 100 * count}],
            "layout": {**listed(), "items": None, "kind": "lattice", "atom": "post", "pitch": 300,
                       "counts": [count, count]}})
        differences.append(np.abs(point_fields(finite) - point_fields(periodic)).max())
    assert differences[1] < min(0.03, differences[0] / 4)


def test_the_jones_matrix_of_a_turned_fin_is_the_turned_matrix(project):
    cell = {"atoms": with_post(**FIN), "periodic": {"hexagonal": PITCH}}
    [straight] = runs_of(project, cell)
    [turned] = runs_of(project, {**cell, "layout": listed({"angle": 60})})
    cos, sin = np.cos(np.pi / 3), np.sin(np.pi / 3)
    turn, own = np.array([[cos, -sin], [sin, cos]]), jones(straight, "transmitted")
    assert abs(own[0, 0] - own[1, 1]) > 0.05
    assert jones(turned, "transmitted") == pytest.approx(turn @ own @ turn.T, abs=3e-3)
    # The geometric phase: twice the angle, on the light that changes its hand.
    assert jones(turned, "transmitted", "circular")[1, 0] == pytest.approx(
        jones(straight, "transmitted", "circular")[1, 0] * np.exp(2j * np.pi / 3), abs=3e-3)
    assert straight["transmission"] == pytest.approx(abs(own[0, 0]) ** 2)


def test_on_a_wood_anomaly_the_answer_is_the_limit(project):
    runs = runs_of(project, {"substrate": None, "periodic": {"square": WAVELENGTH},
                             "wavelength": [WAVELENGTH * (1 + step) for step in (0, -1e-8, 1e-8)]})
    for run in runs:
        assert run["accuracy_met"] and abs(run["energy_balance"]) < 2e-3
        assert order_fields(run)["reflected", 0, 0] == pytest.approx(order_fields(runs[0])["reflected", 0, 0], abs=5e-3)


# A lossless grating with one order on each side reflects all light on its guided-mode resonance (Wang and Magnusson,
# Applied Optics 32, 2606), so the peak is 1 and every error shows on the flanks.
def test_the_promise_holds_on_a_guided_mode_resonance(project):
    cell = {"substrate": None, "atoms": with_post(radius=100, height=100), "wavelength": 450,
            "sweep": {"periodic.square": {"from": 380, "to": 440, "count": 61}}}
    tight = runs_of(project, {**cell, "accuracy": 5e-4})
    assert max(run["reflected"] for run in tight) > 0.9 and min(run["reflected"] for run in tight) < 0.3
    for run, truth in zip(runs_of(project, cell), tight):
        assert run["accuracy_met"] and run["reflected"] == pytest.approx(truth["reflected"], abs=0.01)


@pytest.mark.parametrize("patch, words", [
    ({"periodic": {"square": 180}}, ["layout.items[0]", "its own image"]),
    ({"periodic": {"square": 150}}, ["layout.items[0]", "its own image"]),
    ({"layout": listed({}, {"position": [300, 0, 0]})}, ["atom", "image"]),
    ({"periodic": {"vectors": [[400, 0], [-800, 0]]}}, ["periodic.vectors", "parallel"]),
    ({"incidences": [{**wave(0), "aperture_radius": 2000}]}, ["incidences[0]", "a beam"]),
    ({"incidences": [{"name": "d", "kind": "dipole", "position": [0, 0, 900], "moment": [1, 0, 0]}]}, ["a dipole"]),
    ({"outputs": {"focus": {"z": [900, 1900], "aperture_radius": 900}}}, ["outputs.focus", "orders"])])
def test_what_a_cell_cannot_have_is_refused_before_any_work(project, patch, words):
    project.write_case({**CELL, **patch})
    done = project.run()
    [error] = errors_of(done)
    assert done.returncode == 2 and not project.out.exists() and all(word in error for word in words), error
