"""The paper's scheme, solvers and metrics, as a user reaches them."""
import json

import h5py
import numpy as np
import pytest
from scipy.linalg import block_diag

from harness import ARTIFACTS, cross_sections, execute, remade

SPIRAL = {"layout": {"count": 12}, "solver": {"tolerance": 1e-8}}


def test_every_scheme_and_solver_gives_the_answer_of_lu(project):
    """LAPACK's LU of the Galerkin matrix is the reference; the limit is the quadrature's tolerance."""
    def solve(compression, method, ranks):
        project.write_case({**SPIRAL, "compression": compression, "solver": {"method": method, "tolerance": 1e-8}})
        return cross_sections(project.solve(ranks))

    exact = solve({"scheme": "none"}, "lu", 1)
    pairwise = {"scheme": "pairwise", "tolerance": 1e-5}
    for variant in [({"scheme": "none"}, "gmres", 2), ({"scheme": "none"}, "lu", 4), (pairwise, "gmres", 3),
                    (pairwise, "bicgstab", 2), ({**pairwise, "factorization": "cross"}, "gmres", 1),
                    ({"tolerance": 1e-5, "preconditioner": "none"}, "gmres", 2)]:
        assert solve(*variant) == pytest.approx(exact, rel=1e-4), variant


def test_raw_blocks_add_up_to_the_self_block_and_keep_loops_free_of_charge(solved):
    solved.write_case({"metrics": {"raw_blocks": True}})
    assert remade(solved.solve(2))[0] == "assemble"
    with h5py.File(solved.out / ARTIFACTS["assemble"]) as file:
        r, l, d = (file[f"raw/{name}"][:] for name in "RLD")
        z = r - file["raw/wavenumber"][()] ** 2 * l + d
        count, loops = file["raw/first_unknown"][1], file["families/0/basis/counts"][1, 0]
        parities = file["families/0/basis/parities"][:, 0]
        flat = [file[f"families/0/self_blocks/{number}"][0] for number in range(8)]
    blocks = [block.reshape(round(block.size ** 0.5), -1) for block in flat]
    by_class = np.argsort(parities, kind="stable")
    # The self block takes an eighth of the integrals, and mirrors them; the quadrature is right to about 1e-3 here.
    assert np.linalg.norm(z[by_class][:, by_class] - block_diag(*blocks)) < 1e-3 * np.linalg.norm(z[:count, :count])
    np.testing.assert_allclose(z, z.T, atol=1e-9)
    assert not d[:loops].any() and not r[:count, count:].any()
    # Every function couples to the other atoms, though symmetry leaves single entries at zero.
    assert d[loops:count, count:].any() and l[:count, count:].any(axis=0).all() and l[:count, count:].any(axis=1).all()


def test_the_balance_worked_out_for_some_ranks_is_that_of_running_them(project):
    project.write_case({**SPIRAL, "compression": {"scheme": "pairwise"}, "metrics": {"ranks": [3]}})
    run = project.solve(1)["runs"][0]
    assert len(run["metrics"]["residual_history"]) == run["solver"]["iterations"] + 1
    project.write_case({**SPIRAL, "compression": {"scheme": "pairwise"}, "metrics": True})
    results = project.solve(3)
    assert remade(results) == ["solve", "postproc"]
    assert results["runs"][0]["metrics"]["balance"][0]["bytes"] == run["metrics"]["balance"][1]["bytes"]


def test_the_accuracies_are_the_same_on_two_ranks(project):
    project.write_case({"compression": {"scheme": "pairwise", "tolerance": 0.01}, "mesh": {"order": 1},
                        "solver": {"tolerance": 1e-8},
                        "metrics": {"product_accuracy": True, "solution_accuracy": True}})
    alone = project.solve(1)["runs"][0]["metrics"]
    project.out = project.folder / "shared"
    shared = project.solve(2)["runs"][0]["metrics"]
    for key in ("product_accuracy", "solution_accuracy"):
        assert 1 < alone[key] < 7 and shared[key] == pytest.approx(alone[key], abs=0.05)


def test_the_small_experiments_run_and_resume(build_dir, tmp_path):
    command = [build_dir / "bin" / "metavie", "paper", "--small", "--out", tmp_path, "--ranks", "1"]
    done = execute(command)
    assert done.returncode == 0, done.stderr
    assert len(list((tmp_path / "figures").glob("*.png"))) == 7
    assert "| pairwise-12 |" in (tmp_path / "tables.md").read_text()

    def metric(name, key):
        return json.loads((tmp_path / "results" / f"{name}.json").read_text())["runs"][0]["metrics"][key]

    assert metric("pairwise-at-1e-01", "gain") > metric("pairwise-at-1e-03", "gain")
    assert metric("pairwise-at-1e-03", "product_accuracy") > 3  # Each block meets the tolerance.
    assert metric("lu-3", "solution_accuracy") > 3.5  # The dense blocks' quadrature is right to about 1e-4.

    (tmp_path / "results" / "dense-3.json").unlink()
    assert [line for line in execute(command).stdout.splitlines() if line.startswith("running")] == ["running dense-3"]
