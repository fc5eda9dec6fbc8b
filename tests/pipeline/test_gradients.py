"""Gradients against central differences of runs that know of no design, and objectives against the other outputs."""
import numpy as np
import pytest

from cells import CELL, WAVELENGTH, jones, listed, point_fields, wave
from harness import errors_of, remade
from mie import mie_scattering

STEP = 1.5  # In nm, or in degrees.
FOCUS = {"kind": "intensity", "point": [80, 30, 900]}
POSTS = [{"position": [0, 0, 0], "radius": 90}, {"position": [310, 60, 0], "radius": 70}]
ARRAY = {**CELL, "periodic": None, "layout": listed(*POSTS), "incidences": [wave(20, 30)], "objective": FOCUS}
PERIODIC = {**ARRAY, "periodic": {"vectors": [[760, 0], [100, 330]]}}
BEAM = {**wave(10, 30), "kind": "gaussian", "waist": 500, "focus": [100, 0, 0]}
DIPOLE = {"name": "emitter", "kind": "dipole", "position": [150, 0, 260], "moment": [1e6, 0, 5e5]}
MODE = {"kind": "gaussian", "focus": [100, 50, 700], "waist": 650, "direction": [0.2, 0.1, 1]}
PATHS = {"x": "position.0", "y": "position.1", "size_x": "size.0", "size_y": "size.1"}


def value_in(item, path):
    key, _, place = path.partition(".")
    return item[key][int(place)] if place else item[key]


def central_differences(project, case, paths):
    """For each of an item's paths, the slopes by every atom. All the shifted layouts are the points of one sweep."""
    items = case["layout"]["items"]
    keys = [f"layout.items.{number}.{path}" for path in paths for number in range(len(items))]
    start = np.array([value_in(item, path) for path in paths for item in items], dtype=float)
    steps = [(start + way * STEP * change).tolist() for change in np.eye(len(keys)) for way in (1, -1)]
    project.write_case({**case, "accuracy": min(0.005, case["accuracy"]), "sweep": {",".join(keys): steps}})
    values = np.array([run["objective"] for run in project.solve()["runs"]])
    return ((values[::2] - values[1::2]) / (2 * STEP)).reshape(len(paths), -1)


def assert_keeps_its_promise(project, case, variables, paths=None, ranks=1):
    """The bound is that of docs/accuracy.md, with no allowance for the differences' own error."""
    project.write_case({**case, "design": {"vary": dict.fromkeys(variables, {})}})
    [run] = project.solve(ranks)["runs"]
    assert run["accuracy_met"]
    expected = central_differences(project, case, paths or [PATHS.get(name, name) for name in variables])
    for name, slopes in zip(variables, expected):
        floor = abs(run["objective"]) / (360 if name == "angle" else WAVELENGTH)
        assert np.linalg.norm(slopes) > 0.1 * floor, name  # Or a gradient of 0 would pass.
        error = np.linalg.norm(run["gradient"][name] - slopes) / max(np.linalg.norm(slopes), floor)
        assert error < 3 * case["accuracy"], (name, run["gradient"][name], slopes)


def write_mode_file(path, waist=650, step=150, unit=""):
    """A Gaussian about the origin, polarised along x."""
    axis = np.arange(-16, 17) * step
    scale = 1e-3 if unit else 1
    path.write_text(f"x{unit},y{unit},Ex_re\n" + "".join(
        f"{x * scale},{y * scale},{np.exp(-(x * x + y * y) / waist ** 2)}\n" for x in axis for y in axis))


OF_AN_ARRAY = {
    "point": {"objective": {**FOCUS, "polarization": [1, [0, 1], 0.5]}},
    "point in the gap": {"objective": {**FOCUS, "point": [170, 40, 120]}},
    "disc": {"objective": {"kind": "disc", "center": [200, 0, 900], "radius": 300}},
    "disc below": {"objective": {"kind": "disc", "center": [0, 100, -700], "radius": 250, "polarization": [1, [0, 1]]}},
    "cone": {"objective": {"kind": "cone", "direction": [1, 0, -1], "half_angle_degrees": 30, "polarization": "co"}},
    "cone of a beam": {"objective": {"kind": "cone", "direction": [0.2, 0, 1], "half_angle_degrees": 15},
                       "incidences": [BEAM]},
    "mode": {"objective": MODE},
    "mode of a dipole": {"objective": {**MODE, "direction": [0, 0.3, -1], "focus": [0, 0, -200]},
                         "incidences": [DIPOLE]},
    "field": {"objective": {"kind": "field", "file": "mode.csv", "origin": [200, -100, 500]}, "incidences": [BEAM]},
    "in layers": {"materials": {**CELL["materials"], "nitride": {"index": 2}, "resist": {"index": [1.6, 0.02]}},
                  "layers": [{"z": [-150, 0], "material": "nitride"}, {"z": [0, 300], "material": "resist"}],
                  "background": {"index": 1.33}},
}
OF_A_CELL = {
    "order": {"objective": {"kind": "order", "side": "transmitted", "order": [-1, 0]}},
    "amplitude": {"objective": {"kind": "amplitude", "side": "reflected", "order": [0, 0], "value": [0.3, -0.8],
                                "polarization": [1, 1]}},
    "point": {},
}


@pytest.mark.parametrize("name", OF_AN_ARRAY)
def test_each_objective_of_an_array_has_its_gradient(project, name):
    write_mode_file(project.folder / "mode.csv")
    assert_keeps_its_promise(project, {**ARRAY, **OF_AN_ARRAY[name]}, ["radius", "x"], ranks=2 if name == "disc" else 1)


@pytest.mark.parametrize("name", OF_A_CELL)
def test_each_objective_of_a_cell_has_its_gradient(project, name):
    assert_keeps_its_promise(project, {**PERIODIC, **OF_A_CELL[name]}, ["radius", "x"], ranks=1 + (name == "order"))


def pair_of(shape, first, second, z=0, **patch):
    """Two atoms of a shape, each with its own keys, in vacuum unless the patch says otherwise."""
    items = [{"position": [0, 0, z], **first}, {"position": [330, 70, z], **second}]
    atom = {"shape": shape, "material": "titania", **first}
    atom.pop("angle", None)
    return {**ARRAY, "substrate": None, "atoms": {"ball": None, "post": atom}, "layout": listed(*items), **patch}


GLASS = {"substrate": CELL["substrate"]}
FINS = ({"size": [190, 100, 150], "angle": 20}, {"size": [170, 90, 150], "angle": 75})
VARIABLES = {
    "pillars": (pair_of("cylinder", {"radius": 90, "height": 200, "sidewall_degrees": 3},
                        {"radius": 70, "height": 200}, **GLASS), ["height", "y"]),
    "rings": (pair_of("cylinder", {"radius": 110, "inner_radius": 50, "height": 150},
                      {"radius": 110, "inner_radius": 60, "height": 150}), ["inner_radius"]),
    "floating balls": (pair_of("sphere", {"radius": 100}, {"radius": 90}, z=108, **GLASS), ["radius"]),
    "fins": (pair_of("box", *FINS, **GLASS), ["size_x", "size_y", "angle", "x"]),
    "fins that only turn": (pair_of("box", FINS[0], {**FINS[0], "angle": 75}), ["angle", "y"]),
    "crosses": (pair_of("cross", *({**fin, "arm_width": 60} for fin in FINS)), ["arm_width"]),
    "round corners": (pair_of("box", *({**fin, "corner_radius": 35} for fin in FINS)), ["corner_radius"]),
}


@pytest.mark.parametrize("name", VARIABLES)
def test_each_variable_has_its_gradient(project, name):
    assert_keeps_its_promise(project, *VARIABLES[name])


# Silicon on both flanks of its magnetic resonance, and gold.
@pytest.mark.parametrize("index, radius", [(3.9 + 0.02j, 70), (3.9 + 0.02j, 78), (0.25 + 3.08j, 60)])
@pytest.mark.parametrize("accuracy", [0.01, 0.001])
def test_a_spheres_gradient_is_the_derivative_of_mies_series(project, index, radius, accuracy):
    project.write_case({"materials": {"glass": {"index": [index.real, index.imag]}}, "layout": {"count": 1},
                        "atoms": {"ball": {"radius": radius}}, "mesh": None, "accuracy": accuracy, **varying(radius={}),
                        "objective": {"kind": "cone", "direction": [0, 0, 1], "half_angle_degrees": 180}})
    results = project.solve()
    less, more = (mie_scattering(radius + step, WAVELENGTH, index) for step in (-1e-3, 1e-3))
    assert results["objective"] == pytest.approx((less + more) / 2, rel=accuracy)
    assert results["gradient"]["radius"] == pytest.approx([(more - less) / 2e-3], rel=3 * accuracy)


def test_an_ellipsoid_grows_about_its_centre(project):
    assert_keeps_its_promise(project, pair_of("ellipsoid", *FINS), ["height"], ["size.2"])


def test_widths_are_the_sizes_that_they_stand_for(project):
    def gradient(case, name):
        project.write_case({**case, "design": {"vary": dict.fromkeys(name.split(), {})}})
        return np.sum(list(project.solve()["gradient"].values()), axis=0)

    assert 2 * gradient(ARRAY, "diameter") == pytest.approx(gradient(ARRAY, "radius"), rel=1e-6)
    squares = pair_of("box", {"size": [120, 120, 150]}, {"size": [120, 120, 150]})
    assert gradient(squares, "side") == pytest.approx(gradient(squares, "size_x size_y"), rel=1e-4)


def test_a_symmetric_lens_has_the_gradient_of_the_whole(project):
    lens = {**ARRAY, "layout": {"kind": "lattice", "atom": "post", "pitch": 300, "counts": [4, 3], "count": None,
                                "spacing": None}, "incidences": [wave(0)], "design": {"vary": {"radius": {}, "x": {}}}}
    gradients = []
    for symmetry in (True, False):
        project.write_case({**lens, "compression": {"symmetry": symmetry}})
        gradients.append(np.array(list(project.solve(2)["gradient"].values())))
    assert gradients[0] == pytest.approx(gradients[1], abs=5e-3 * np.abs(gradients[1]).max())


def test_objectives_are_the_figures_of_the_outputs(project):
    cone = {"direction": [0.2, 0, 1], "half_angle_degrees": 15}
    outputs = {"points": [FOCUS["point"]], "far_field": {"cones": [{"name": "c", **cone}]},
               "focal_planes": [{"name": "p", "point": [200, 0, 900], "aperture_radius": 900, "discs": [300]}]}
    targets = [FOCUS, OF_AN_ARRAY["disc"]["objective"], {"kind": "cone", **cone}]
    project.write_case({**ARRAY, "outputs": outputs, "incidences": [{**BEAM, "name": name} for name in "abc"],
                        "objective": {"targets": [{**one, "incidence": name} for one, name in zip(targets, "abc")]}})
    point, disc, in_cone = project.solve()["runs"]
    assert point["objective"] == pytest.approx(np.linalg.norm(point_fields(point)) ** 2, rel=1e-4)
    assert disc["objective"] == pytest.approx(disc["focal_planes"][0]["discs"][0]["power"], rel=1e-3)
    assert in_cone["objective"] == pytest.approx(in_cone["cones"][0]["power"], rel=1e-4)


def test_an_amplitude_is_an_entry_of_the_jones_matrix(project):
    project.write_case({**PERIODIC, "incidences": [wave(0)], "objective": {
        "kind": "amplitude", "side": "transmitted", "order": [0, 0], "value": [0, 1]}})
    [run] = project.solve()["runs"]
    assert run["objective"] == pytest.approx(1 - abs(jones(run, "transmitted")[0, 0] - 1j) ** 2)


# Two paraxial Gaussian beams of waists a and b, with one focus, share (2 a b / (a^2 + b^2))^2 of their power. A plane
# wave of unit irradiance gives a mode of waist b the power 2 pi b^2.
def test_a_mode_takes_the_share_of_gaussian_optics(project):
    write_mode_file(project.folder / "mode.csv", waist=3000, step=600, unit=" (um)")
    beam = {**wave(0), "kind": "gaussian", "waist": 4500, "focus": [0, 0, 500]}
    mode = {"kind": "gaussian", "focus": [0, 0, 500], "waist": 3000, "direction": [0, 0, 1]}
    field = {"kind": "field", "file": "mode.csv", "origin": [0, 0, 500]}
    waves = {"a": (beam, mode), "b": (beam, field), "c": (wave(0), mode), "d": (wave(0), field)}
    project.write_case({**ARRAY, "substrate": None, "layout": listed({"radius": 10, "height": 10}),
                        "incidences": [{**one, "name": name} for name, (one, _) in waves.items()],
                        "objective": {"targets": [{**one, "incidence": name} for name, (_, one) in waves.items()]}})
    of_beam = np.pi * 4500 ** 2 / 2 * (2 * 4500 * 3000 / (4500 ** 2 + 3000 ** 2)) ** 2
    assert [run["objective"] for run in project.solve()["runs"]] == pytest.approx(
        [of_beam, of_beam, 2 * np.pi * 3000 ** 2, 2 * np.pi * 3000 ** 2], rel=5e-3)


@pytest.mark.parametrize("combine", ["mean", "worst"])
def test_targets_combine_over_wavelengths_and_incidences(project, combine):
    targets = [{**FOCUS, "wavelength": 600, "weight": 3}, {**FOCUS, "wavelength": 650, "incidence": "s 0 0"}]
    case = {**ARRAY, "wavelength": [600, 650], "incidences": [wave(0), wave(0, 0, "s")],
            "outputs": {"points": [FOCUS["point"]]}, "design": {"vary": {"radius": {}}}}
    project.write_case({**case, "objective": FOCUS})
    plain = [project.solve()["runs"][place] for place in (0, 1, 3)]
    project.write_case({**case, "objective": {"targets": targets, "combine": combine}})
    results = project.solve()
    assert remade(results) == ["solve", "postproc"] and "objective" not in results["runs"][2]
    weights, values = np.array([3, 3, 1]), np.array([run["objective"] for run in plain])
    shares = weights / 7 if combine == "mean" else weights * (weights * values == min(weights * values))
    assert results["objective"] == pytest.approx(shares @ values, rel=1e-4)
    slopes = [run["gradient"]["radius"] for run in plain]
    assert results["gradient"]["radius"] == pytest.approx(shares @ slopes, rel=1e-2)
    assert 'id="gradients"' in (project.out / "report.html").read_text()


def test_an_objective_alone_reruns_only_postproc(project):
    project.write_case(ARRAY)
    first = project.solve()
    project.write_case({**ARRAY, "objective": {**FOCUS, "point": [0, 0, 500]}})
    second = project.solve()
    assert remade(second) == ["postproc"] and second["objective"] != first["objective"]
    assert "gradient" not in second["runs"][0]


def varying(**vary):
    return {"design": {"vary": vary}}


REFUSALS = [
    ({"objective": {"kind": "order", "side": "reflected", "order": [0, 0]}}, ["objective.kind", "periodic"]),
    ({**PERIODIC, "objective": MODE}, ["objective.kind", "orders"]),
    ({**PERIODIC, "objective": {"kind": "order", "side": "transmitted", "order": [3, 0]}}, ["order", "not propagate"]),
    ({**PERIODIC, "objective": {**FOCUS, "point": [0, 0, 300]}}, ["objective.point", "beyond the atoms"]),
    ({"objective": {**FOCUS, "point": [0, 0, 100]}}, ["objective", "layout.items[0]"]),
    ({"objective": {**FOCUS, "wavelength": 532}}, ["objective.wavelength", "600"]),
    ({"objective": {**FOCUS, "incidence": "other"}}, ["objective.incidence", "other"]),
    ({"objective": {"kind": "disc", "center": [0, 0, 300], "radius": 100}}, ["objective.center", "beyond the atoms"]),
    ({"substrate": {"index": [3.9, 0.5]}, "incidences": [wave(180)], "objective": {**MODE, "direction": [0, 0, -1]}},
     ["objective.direction", "opaque"]),
    (varying(radius={"range": [80, 100]}), ["design.vary.radius.range", "layout.items[1]", "70"]),
    (varying(radius={"range": [40, 160]}), ["design.vary", "collide", "min_gap"]),
    (varying(radius={"range": [40, 120]}, x={"within": 45}), ["collide"]),
    ({**PERIODIC, "layout": listed({}), **varying(radius={"range": [40, 180]})}, ["an image of", "collide"]),
    ({"design": {"vary": {"radius": {"range": [40, 160]}}, "min_gap": 200}}, ["design.min_gap", "apart"]),
    (varying(radius={"within": 80}), ["layout.items[1]", "greater than 0"]),
    (varying(size_x={}), ["design.vary.size_x", "no atom"]),
    (varying(radius={}, diameter={}), ["same size"]),
    (varying(raduis={}), ["raduis", "radius"]),
    ({**VARIABLES["floating balls"][0], **varying(radius={"range": [80, 120]})}, ["face"]),
    ({**VARIABLES["rings"][0], **varying(inner_radius={"range": [40, 115]})}, ["inner radius"]),
    ({**varying(radius={}), "compression": {"scheme": "pairwise"}}, ["design", "compression.scheme"]),
]


@pytest.mark.parametrize("patch, words", REFUSALS)
def test_a_wrong_goal_is_refused_before_any_work(project, patch, words):
    project.write_case({**ARRAY, **patch})
    done = project.run()
    [error] = errors_of(done)
    assert done.returncode == 2 and all(word in error for word in words), error
    assert not project.out.exists()


def test_a_motion_along_the_gap_is_no_collision(project):
    side_by_side = listed({"radius": 140}, {"position": [0, 300, 0], "radius": 140})
    project.write_case({**ARRAY, "layout": side_by_side, **varying(x={"within": 50})})
    assert project.resolve()["atoms"] == 2


@pytest.mark.parametrize("text, words", [
    ("x,y,Ex_re\n0,0,1\n0,100,1\n100,0,1\n", "missing"), ("x,y,Ex_re\n0,0,1\n0,100,1\n100,0,1\n0,0,2\n", "line 2"),
    ("x,y,Ex_re\n0,0,0\n0,100,0\n100,0,0\n100,100,0\n", "0 everywhere"), ("x,y,Ex\n0,0,1\n0,100,1\n", "unknown column"),
    ("x,y,Ex_re\n" + "".join(f"{x},{y},1\n" for x in (0, 100, 230) for y in (0, 100)), "even steps"),
    *((f"x,y,Ex_re,z,{name}\n0,0,1,0,0\n0,100,1,0,0\n", "given twice") for name in ("Ex_re", "z")),
    ("x,y,Ex_re\n0,0,1\n0,0.1,1\n0.1,0,1\n0.1,0.1,1\n", "unit")])
def test_a_wrong_field_file_is_refused(project, text, words):
    (project.folder / "mode.csv").write_text(text)
    project.write_case({**ARRAY, **OF_AN_ARRAY["field"]})
    [error] = errors_of(project.run())
    assert "mode.csv" in error and words in error
