"""The schema for editors says what the reader of case files does. The reader's messages tell what it takes."""
import copy
import json
import re
from functools import cache, reduce

import jsonschema
import pytest

from gds_files import circle, gds_file, rectangle
from harness import REPOSITORY, SMALL_CASE, WAVE, execute, merged

SCHEMA_FILE = REPOSITORY / "schema" / "case.schema.json"
SCHEMA = json.loads(SCHEMA_FILE.read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
NONSENSE = "qqqqqqqq"

TENSOR = [[2, 0, 0], [0, 3, 0], [0, 0, 4]]
GRID = {"origin": [0, 0, 900], "u": [9, 0, 0], "v": [0, 9, 0]}
TILTED = {"kind": "plane_wave", "polar_degrees": 9, "azimuth_degrees": 9, "polarization": "p"}
FILES = {
    "n.csv": "wl (nm),n\n400,1.3\n800,1.4\n",
    "t.csv": "0,0\n900,0\n",
    "cells.csv": "radius,t_xx.re,t_xx.im,t_xy.re,t_xy.im,t_yx.re,t_yx.im,t_yy.re,t_yy.im\n40,1,0,0,0,0,0,1,0\n",
    "phase.csv": "x,y,phase (deg)\n-900,-900,0\n900,900,9\n",
    "mode.csv": "x,y,Ex_re\n0,0,1\n0,900,1\n900,0,1\n900,900,1\n",
    "a.msh": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n"
             "$Elements\n1\n1 4 1 7 1 2 3 4\n$EndElements\n",
}
GDS = gds_file([rectangle(90, 40), circle(50, (200, 0)) + circle(20, (200, 0))[::-1]], cell="T")
MEASURED = {"file": "n.csv", "unit": "nm", "columns": ["wavelength", "n"], "missing_k": 0}
MASK_LAYERS = [{"layer": 1, "height": 9, "material": "glass", "min_size": 9, "max_size": 900}]
WALLS = {"sidewall_degrees": 1, "caps": [{"height": 9, "material": "glass"}]}
SHAPES = {
    "sphere": {"radius": 40, "inner_radius": 9, "inner_material": "glass"},
    "cylinder": {"radius": 40, "height": 50},
    "box": {"size": [9, 9, 9], "corner_radius": 2, **WALLS},
    "ellipse": {"size": [9, 9, 9]},
    "ellipsoid": {"size": [9, 9, 9]},
    "cross": {"size": [9, 9, 9], "arm_width": 2},
    "regular_polygon": {"sides": 5, "radius": 9, "height": 9},
    "polygon": {"vertices": [[0, 0], [90, 0], [0, 90]], "holes": [[[9, 9], [20, 9], [9, 20]]], "height": 9},
    "mesh": {"file": "a.msh", "scale": 9, "unit": "nm", "materials": {"7": "glass"}},
}


def with_layout(**layout):
    return {**SMALL_CASE, "layout": layout}


def with_targets(case, *targets):
    return {**case, "objective": {"combine": "worst", "targets": [
        {**target, "wavelength": 600, "incidence": "x", "weight": 2} for target in targets]}}


def with_variables(shape, *names):
    return {**SMALL_CASE, "atoms": {"ball": {"shape": shape, "material": "glass", **SHAPES[shape]}},
            "design": {"vary": dict.fromkeys(names, {})}}


# Between them they use every key.
CASES = [
    merged(SMALL_CASE, {
        "$schema": "case.schema.json", "format_version": 1, "wavelength": {"from": 500, "to": 600, "count": 2},
        "layers": [{"z": [-30, -10], "material": "film"}],
        "background": {"index": 1.1}, "substrate": {"index": 1.5}, "layout": {"z": 99, "shift": "center"},
        "materials": {"a": {"permittivity": 2, "conductivity": 1, "gain": True}, "b": MEASURED,
                      "c": {"permittivity_tensor": TENSOR, "conductivity_tensor": TENSOR}, "film": {"index": 2}},
        "atoms": {shape: {"shape": shape, "material": "glass", **keys} for shape, keys in SHAPES.items()},
        "incidences": [{**WAVE, "aperture_radius": 900},
                       {**WAVE, "name": "g", "kind": "gaussian", "waist": 900, "focus": [0, 0, 0]},
                       {"name": "d", "kind": "dipole", "position": [0, 0, 900], "moment": [1, 0, 0]}],
        "outputs": {"planes": [{**GRID, "name": "p", "samples": [2, 2]}],
                    "volumes": [{**GRID, "name": "v", "w": [0, 0, 9], "samples": [2, 2, 2]}],
                    "focus": {"z": [900, 990], "aperture_radius": 900, "center": [0, 9]}, "currents": True,
                    "focal_planes": [{"name": "p", "point": [0, 0, 900], "aperture_radius": 900, "center": [0, 9],
                                      "discs": [90], "radius": 900, "frequencies": [0.001]}, {"name": "z", "z": 900}],
                    "polarization": "circular", "t_matrix": False,
                    "far_field": {"samples": [3, 3], "directions": [[0, 0, 1]],
                                  "cones": [{"name": "c", "direction": [0, 0, 1], "half_angle_degrees": 9}]}},
        "mesh": {"refinement": 2},
        "compression": {"scheme": "pairwise", "tolerance": 0.1, "factorization": "qr", "preconditioner": "none",
                        "symmetry": False},
        "solver": {"method": "gmres", "tolerance": 0.1, "max_iterations": 9, "checkpoint_seconds": 60},
        "metrics": {"ranks": [2], "count_pairwise": [0.1], "product_accuracy": True, "solution_accuracy": True,
                    "raw_blocks": False}}),
    merged(SMALL_CASE, {"wavelength": [500, 600], "background": {"permittivity": 2}, "mesh": {"preset": "paper"},
                        "substrate": {"permittivity": 2, "conductivity": 0}, "layout": {"z": 99},
                        "metrics": {"ranks": 2, "count_pairwise": 0.1}}),
    merged(SMALL_CASE, {"background": MEASURED, "substrate": MEASURED, "layout": {"z": 99}, "metrics": True}),
    merged(SMALL_CASE, {"outputs": {"t_matrix": {"atom": 0, "degree": 3}, "polarization": [1, [0, 1]]}}),
    with_layout(kind="lattice", atom="ball", pattern="square", pitch=200, counts=[3, 3], aperture_radius=900, z=0,
                shift=[9, 9]),
    with_layout(kind="list", items=[{"atom": "ball", "position": [500 * i, 0, 0], "angle": 9, "material": "glass",
                                     "shape": shape, **keys} for i, (shape, keys) in enumerate(SHAPES.items())],
                shift=[9, 9, 9]),
    with_layout(kind="table", file="t.csv", atom="ball", columns=["x", "y"], unit="nm", z=0, shift="center"),
    with_layout(kind="gds", file="l.gds", cell="T", z=0, shift="center",
                layers=[{"layer": 1, "datatype": 0, "height": 9, "material": "glass", "z": 0, "corner_radius": 9,
                         "inner_material": "glass", **WALLS}]),
    *(with_layout(kind="gds", file="l.gds", layers=MASK_LAYERS, region=region)
      for region in ({"x": [0, 900], "y": [-90, 90]}, {"center": [0, 0], "radius": 900})),
    with_layout(kind="phase", atom="ball", table="cells.csv", where={"radius": 40}, pattern="square", pitch=200,
                aperture_radius=300, vary="size", polarization=[1, 0], side="transmitted", wavelength=600, z=0,
                shift=[9, 9],
                profile=[{"kind": "lens", "focus": [0, 0, 900]},
                         {"kind": "deflector", "angle_degrees": 9, "azimuth_degrees": 9},
                         {"kind": "vortex", "charge": 1}, {"kind": "table", "file": "phase.csv"}],
                cross_profile={"kind": "constant", "degrees": 9}),
    with_layout(kind="phase", atom="ball", table="cells.csv", pitch=200, aperture_size=[400, 200],
                profile={"kind": "constant", "degrees": 9}),
    {**SMALL_CASE, "incidences": [{**TILTED, "name": "t"}, {**TILTED, "name": "g", "kind": "gaussian", "waist": 900}]},
    {**SMALL_CASE, "sweep": {"layout.spacing": {"from": 150, "to": 160, "count": 2}, "accuracy": [0.1]}},
    {**SMALL_CASE,
     "fabrication": {"size_bias": 1, "height_bias": 0, "size_deviation": 1, "position_deviation": 1, "seed": 9}},
    *({**SMALL_CASE, "periodic": lattice}
      for lattice in ({"vectors": [[900, 0], [0, 900]]}, {"square": 900}, {"hexagonal": 900})),
    {**SMALL_CASE, "objective": {"kind": "intensity", "point": [0, 0, 900], "polarization": [1, 0, 0]},
     "design": {"vary": {"radius": {"range": [30, 50], "within": 9}}, "min_gap": 9, "grid": 2}},
    with_targets(SMALL_CASE, {"kind": "intensity", "point": [0, 0, 900], "polarization": "co"},
                 {"kind": "disc", "center": [0, 0, 900], "radius": 90, "polarization": "cross"},
                 {"kind": "cone", "direction": [0, 0, 1], "half_angle_degrees": 9, "polarization": [1, 0]},
                 {"kind": "gaussian", "focus": [0, 0, 900], "waist": 900, "direction": [0, 0, 1], "polarization": "co"},
                 {"kind": "field", "file": "mode.csv", "origin": [0, 0, 900]},
                 {"kind": "linear", "points": [{"position": [0, 0, 900], "E": [1, 0, 0], "H": [0, 1, 0]}]}),
    with_targets({**SMALL_CASE, "periodic": {"square": 900}},
                 {"kind": "order", "side": "reflected", "order": [0, 0], "polarization": "co"},
                 {"kind": "linear", "orders": [{"side": "reflected", "order": [0, 0], "E": [1, 0, 0]}]},
                 {"kind": "amplitude", "side": "reflected", "order": [0, 0], "value": [0, 1], "polarization": "co"}),
    with_variables("sphere", "x", "y", "diameter", "inner_radius"), with_variables("sphere", "inner_diameter"),
    with_variables("box", "angle", "side", "height", "corner_radius"),
    with_variables("cross", "size_x", "size_y", "arm_width"),
]


def rules_for(rule, value):
    """The rule, and those that it refers to or chooses for this value."""
    def holds(other):
        return VALIDATOR.evolve(schema=other).is_valid(value)

    yield rule
    if "$ref" in rule:
        yield from rules_for(reduce(dict.get, rule["$ref"].split("/")[1:], SCHEMA), value)
    for chosen in [*filter(holds, rule.get("anyOf", [])),
                   *(branch["then"] for branch in rule.get("allOf", []) if holds(branch["if"]))]:
        yield from rules_for(chosen, value)


def walk(value, rule=SCHEMA, path=()):
    """The path, the value and the rule, for every rule that bears on a value within this one."""
    for each in rules_for(rule, value):
        yield path, value, each
        if isinstance(value, dict):
            for key, member in value.items():
                if inner := each.get("properties", {}).get(key, each.get("additionalProperties")):
                    yield from walk(member, inner, (*path, key))
        elif isinstance(value, list) and "items" in each:
            for i, item in enumerate(value):
                yield from walk(item, each["items"][i] if isinstance(each["items"], list) else each["items"],
                                (*path, i))


@cache
def all_uses():
    return [(case, path, value, rule) for case in CASES for path, value, rule in walk(case)]


def uses_of(keyword):
    """A case, a path and a value for each rule with this keyword, once for each key that leads to it."""
    found = {}
    for case, path, value, rule in all_uses():
        if keyword in rule:
            found.setdefault((id(rule), *[key for key in path if isinstance(key, str)][-1:]), (case, path, value, rule))
    return found.values()


def changed(document, path, value):
    if not path:
        return value
    result = copy.copy(document)
    result[path[0]] = changed(document[path[0]], path[1:], value)
    return result


def declared_properties(part):
    if isinstance(part, dict):
        yield from part.get("properties", {}).items()
        part = [member for key, member in part.items() if key != "if"]
    for member in part if isinstance(part, list) else []:
        yield from declared_properties(member)


def listed_words(message):
    return set(re.findall(r'"([^"]+)"', message.partition("; use ")[2]))


@pytest.fixture
def refusal(project):
    """The reader's message for a case; empty if it takes the case."""
    for name, text in FILES.items():
        (project.folder / name).write_text(text)
    (project.folder / "l.gds").write_bytes(GDS)

    def of(case):
        project.case_file.write_text(json.dumps(case))
        done = execute([project.tools / "metavie-mesh-array", "--case", project.case_file, "--resolve"])
        assert done.returncode in (0, 2), done.stderr
        return done.stderr if done.returncode else ""
    return of


@pytest.mark.parametrize("example", sorted((REPOSITORY / "examples").glob("*.json")), ids=lambda path: path.name)
def test_the_examples_are_valid(example):
    jsonschema.validate(json.loads(re.sub(r"(^|\s)//.*", "", example.read_text())), SCHEMA)


def test_both_take_cases_that_use_every_key(refusal):
    for case in CASES:
        VALIDATOR.validate(case)
        assert refusal(case) == ""
    used = {id(rule) for *_, rule in all_uses()}
    assert [key for key, rule in declared_properties(SCHEMA) if id(rule) not in used] == []


def test_both_know_the_same_keys(refusal):
    for case, path, value, rule in uses_of("additionalProperties"):
        if rule["additionalProperties"] is False:
            message = refusal(changed(case, path, {**value, NONSENSE: 1}))
            # The schema cannot see which materials a layer uses.
            barred = {"permittivity_tensor", "conductivity_tensor", "gain"} if path == ("materials", "film") else set()
            assert listed_words(message) == set(rule["properties"]) - barred, (path, message)


def test_both_know_the_same_words(refusal):
    for case, path, _, rule in uses_of("enum"):
        assert listed_words(refusal(changed(case, path, NONSENSE))) == set(rule["enum"]), path


def test_both_require_the_same_keys(refusal):
    for case, path, value, _ in uses_of("required"):
        for key in value:
            shorter = changed(case, path, merged(value, {key: None}))
            place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in (*path, key))[1:]
            # A table's rows may name their atoms, which the schema cannot see. Of two keys that stand for each
            # other, the message names the first.
            if (value.get("kind"), key) not in (("table", "atom"),
                                                ("phase", "aperture_size")) and key != "polar_degrees":
                assert VALIDATOR.is_valid(shorter) == (f" {place}: missing" not in refusal(shorter)), place


def test_both_have_the_same_ranges(refusal):
    for case, path, _, rule in uses_of("maximum"):
        # A length is first read as any number, so only a value below its range draws the whole range.
        beyond = rule["minimum"] / 2 if 0 < rule["minimum"] < 1 else 2 * rule["maximum"]
        message = refusal(changed(case, path, beyond))
        stated = re.search(r"from (\S+) to (\S+)$", message)
        assert stated and [float(end) for end in stated.groups()] == [rule["minimum"], rule["maximum"]], message


def test_both_have_the_same_lengths_of_lists(refusal):
    for case, path, _, rule in uses_of("maxItems"):
        fewest, most = rule["minItems"], rule["maxItems"]
        # Where a lone value may stand for a list, only a list that is too long draws the message.
        message = refusal(changed(case, path, [] if fewest else [0] * (most + 1) if most <= 100 else 0))
        wanted = f"list of {most} values" if fewest == most else f"list of {fewest} to {most} values"
        assert wanted in message or (most == 2 and "[real, imaginary]" in message), (path, message)


def test_the_schema_is_installed(install, tmp_path):
    tools = install(tmp_path)
    assert (tools.parent / "share" / "metavie" / SCHEMA_FILE.name).read_text() == SCHEMA_FILE.read_text()
