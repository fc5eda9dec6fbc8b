"""`metavie plan`, and the files that a case names."""
import json
import math

import pytest

from harness import ARTIFACTS, SMALL_CASE, STAGES, cross_sections, errors_of, execute, remade

TABLE = "wavelength (nm),n,k\n500,1.4,0.0\n700,{},0.2\n"
FROM_FILE = {"materials": {"glass": {"index": None, "file": "glass.csv"}}}
CORNERS = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]


def plan(project, *options):
    return execute([project.tools / "metavie", "plan", project.case_file, *options])


def planned(project, *options):
    return json.loads(plan(project, "--json", *options).stdout)


def write_tetrahedron(path, size):
    facets = ["facet normal 0 0 0\nouter loop\n"
              + "".join(f"vertex {x * size} {y * size} {z * size}\n" for x, y, z in CORNERS[:i] + CORNERS[i + 1:])
              + "endloop\nendfacet\n" for i in range(4)]
    path.write_text("solid t\n" + "".join(facets) + "endsolid t\n")


def test_the_plan_gives_exact_volumes_and_the_values_used_and_writes_nothing(project):
    (project.folder / "glass.csv").write_text(TABLE.format(1.6))
    project.write_case(FROM_FILE)
    found = planned(project)
    assert (found["atoms"], found["kinds"]) == (3, 1)
    assert found["volume"] == pytest.approx(3 * 4 / 3 * math.pi * 40 ** 3)
    assert found["materials"]["glass"][0]["index"] == pytest.approx([1.5, 0.1])  # Halfway between the rows.
    assert "index 1.5 + 0.1i" in plan(project).stdout
    assert not project.out.exists()
    assert found["unknowns"] == project.solve()["unknowns"]  # The case fixes the order.


# docs/method.md: cells and harmonics follow a metal's close neighbour; on cells a narrow gap takes a Galerkin block.
def test_the_plan_foresees_what_a_narrow_gap_between_metals_costs(project):
    def plan_for(gap, **atom):
        items = [{"atom": "ball", "position": [x, 0, 0]} for x in (0, 200 + gap)]
        project.write_case({"materials": {"gold": {"permittivity": [-9.4, 1.5]}, "glass": None},
                            "atoms": {"ball": {"radius": 100, "material": "gold", **atom}}, "accuracy": None,
                            "layout": {**dict.fromkeys(SMALL_CASE["layout"]), "kind": "list", "items": items},
                            "mesh": None})
        return planned(project)

    assert plan_for(4)["unknowns"] > 4 * plan_for(100)["unknowns"]
    cubes = plan_for(20, shape="box", radius=None, size=[200, 200, 200])
    assert cubes["stages"]["compress"]["peak_bytes"] > 16 * (cubes["unknowns"] / 2) ** 2  # A block, in double.


# docs/method.md: a metal's edges converge slowly; samples in atoms take a finer skeleton.
def test_the_plan_charges_for_a_metals_edges_and_for_samples_among_atoms(project):
    def plan_for(**patch):
        block = {"shape": "box", "radius": None, "size": [110, 110, 60], "material": "gold"}
        project.write_case({"materials": {"gold": {"permittivity": [-9.4, 1.5]}, "glass": None}, "accuracy": None,
                            "atoms": {"ball": block}, "layout": {"spacing": 300}, "mesh": None, **patch})
        return planned(project)

    def postproc_bytes(z):
        plane = {"name": "p", "origin": [-600, -600, z], "u": [1200, 0, 0], "v": [0, 1200, 0], "samples": [50, 50]}
        return plan_for(outputs={"planes": [plane]})["stages"]["postproc"]["rank_bytes"]

    assert plan_for()["unknowns"] > 2 * plan_for(materials={"gold": {"permittivity": 4}, "glass": None})["unknowns"]
    assert postproc_bytes(30) > postproc_bytes(900) + 5e7


def test_the_plan_foresees_the_order_that_a_run_settles_at(project):
    unknowns = []
    for accuracy in (0.1, 0.001):
        project.write_case({"materials": {"glass": {"index": 2.4}}, "atoms": {"ball": {"radius": 120}},
                            "layout": {"count": 1}, "accuracy": accuracy, "mesh": None})
        unknowns.append(project.solve()["unknowns"])
        assert planned(project)["unknowns"] == unknowns[-1]
    assert unknowns[0] < unknowns[1]


def test_the_stages_of_a_sweep_add_up_to_the_plan_and_shrink_on_each_of_more_ranks(project):
    project.write_case({"wavelength": [600, 610, 620], "layout": {"count": 400}})
    few, many = (planned(project, "--ranks", ranks) for ranks in ("1", "8"))
    mesh, *others = (many["stages"][stage] for stage in STAGES)
    assert [stage["ranks"] for stage in (mesh, *others)] == [1, 8, 8, 8, 8]
    assert many["seconds"] == pytest.approx(mesh["seconds"] + 3 * sum(stage["seconds"] for stage in others))
    assert many["peak_bytes"] == max(stage["peak_bytes"] for stage in others)
    for stage in others:  # The largest rank holds at least the mean, but for rounding to whole bytes.
        assert stage["peak_bytes"] / 8 - 1 <= stage["rank_bytes"] < stage["peak_bytes"]
    assert many["stages"]["solve"]["rank_bytes"] < few["stages"]["solve"]["rank_bytes"]


def test_the_plan_foresees_a_symmetry(project):
    def solve_bytes(**compression):
        lattice = {"kind": "lattice", "count": None, "spacing": None, "pitch": 300, "counts": [100, 100]}
        project.write_case({"materials": {"glass": {"index": 2.4}}, "layout": lattice, "mesh": None, "accuracy": None,
                            "atoms": {"ball": {"shape": "cylinder", "radius": 100, "height": 600}},
                            "compression": compression})
        return planned(project)["stages"]["solve"]["fitted"]["peak_bytes"]["factor"]

    assert solve_bytes(symmetry=False) == pytest.approx(4 * solve_bytes())


def test_the_plan_takes_the_orders_that_assemble_found(project):
    def unknowns_with(blocks):
        done = execute([project.tools / "metavie-mesh-array", "--case", project.case_file, "--resolve", "--plan=1",
                        f"--orders={project.out / blocks}"])
        return errors_of(done) or json.loads(done.stdout)["unknowns"]

    project.write_case({"atoms": {"ball": {"shape": "box", "radius": None, "size": [50, 60, 70]}}})
    at_order_two = project.solve()["unknowns"]
    project.write_case({"atoms": {"ball": {"shape": "box", "radius": None, "size": [50, 60, 70]}},
                        "mesh": {"order": 3}})
    assert unknowns_with(ARTIFACTS["assemble"]) == at_order_two < planned(project)["unknowns"]
    assert "mesh.h5" in unknowns_with(ARTIFACTS["mesh-array"])[0]
    project.write_case({"layout": {"count": 4}})
    assert "is not this case's blocks.h5" in unknowns_with(ARTIFACTS["assemble"])[0]


def test_a_run_stops_when_the_orders_that_assemble_found_need_too_much_memory(project):
    # Near its resonance, the cube needs a higher order than the plan guesses. The plane puts the peak after assemble.
    plane = {"name": "p", "origin": [0, 0, 900], "u": [900, 0, 0], "v": [0, 900, 0], "samples": [800, 800]}
    project.write_case({"materials": {"glass": {"index": 4.9}}, "layout": {"count": 1}, "mesh": None, "accuracy": 0.06,
                        "atoms": {"ball": {"shape": "box", "radius": None, "size": [150, 150, 150]}},
                        "outputs": {"planes": [plane]}})
    allowed = 1.01 * planned(project, "--ranks", "1")["peak_bytes"] / 1e9
    done = execute([*project.command(), "--memory", str(allowed)])
    assert done.returncode == 2 and "at the orders that assemble found" in errors_of(done)[0]
    assert (project.out / ARTIFACTS["assemble"]).exists() and not (project.out / ARTIFACTS["compress"]).exists()


@pytest.mark.parametrize("patch, words", [
    ({**FROM_FILE, "wavelength": 701}, "glass.csv"),
    ({"layout": {"spacing": 20}}, "touch or overlap"),
    ({"mesh": {"order": 8, "refinement": 4}}, "the limit is"),
])
def test_the_plan_refuses_what_a_run_would(project, patch, words):
    (project.folder / "glass.csv").write_text(TABLE.format(1.6))
    project.write_case(patch)
    for done in (plan(project), project.run()):
        assert done.returncode == 2 and words in errors_of(done)[0]


def test_editing_a_named_file_reruns_what_depends_on_it(project):
    (project.folder / "glass.csv").write_text(TABLE.format(1.6))
    write_tetrahedron(project.folder / "atom.stl", 60)
    project.write_case({**FROM_FILE, "atoms": {"ball": {"shape": "mesh", "file": "atom.stl", "radius": None}}})
    before = cross_sections(project.solve(2))
    (project.folder / "glass.csv").write_text(TABLE.format(1.61))
    assert remade(project.solve())[0] == "assemble"
    write_tetrahedron(project.folder / "atom.stl", 30)
    results = project.solve()
    assert remade(results)[0] == "mesh-array"
    # A small atom absorbs in proportion to its volume.
    assert cross_sections(results)[0] == pytest.approx(before[0] / 8, rel=0.05)
