"""Users' functions of the fields, against central differences and against the built-in objectives."""
import numpy as np
import pytest
from scipy.optimize import minimize

import metavie as mv
from cells import wave
from harness import SMALL_CASE, merged
from test_gradients import ARRAY, FOCUS, PERIODIC

pytestmark = pytest.mark.usefixtures("importable")
DESIGN = {"vary": {"radius": {"range": [50, 110]}, "x": {"within": 20}}}
BOUND = 0.03  # The promise of docs/accuracy.md.


def case_of(patch=ARRAY, **more):
    return merged(SMALL_CASE, {**patch, "design": DESIGN, **more})


def intensity(fields):
    return float(np.sum(abs(fields) ** 2)), 2 * fields


def mixed(fields):
    """Every value counts, with a phase of its own."""
    weights = np.exp(1j * np.random.default_rng(1).uniform(0, 6, fields.shape))
    return float(np.log(1 + abs(np.sum(weights * fields)) ** 2))


@pytest.mark.parametrize("case, asked", [
    (case_of(wavelength=[600, 650], incidences=[wave(20, 30), wave(160)]),
     {"points": [[0, 0, 900], [200, 50, 1300], [170, 40, 120], [0, 100, -800]]}),
    (case_of(), {"points": [[0, 0, 900], [200, 50, 1300]], "magnetic": True}),
    (case_of(PERIODIC), {"orders": [("transmitted", (-1, 0)), ("reflected", (0, 0))]}),
    (case_of(PERIODIC), {"points": [[0, 0, 900], [200, 50, 700]]}),
], ids=["points", "magnetic", "orders", "points over a cell"])
def test_any_function_gets_its_gradient(tmp_path, case, asked):
    check = mv.DesignProblem(case, tmp_path / "out", ranks=1, **asked).check_gradient(mixed, directions=1)
    assert check.error < BOUND and abs(check.differences[0]) > 1e-4


@pytest.fixture(scope="module")
def problem(tmp_path_factory, importable):
    return mv.DesignProblem(case_of(), tmp_path_factory.mktemp("problem"), points=[FOCUS["point"]], ranks=1)


@pytest.fixture(scope="module")
def built_in(tmp_path_factory, importable):
    found = mv.run(case_of(), tmp_path_factory.mktemp("built-in"), ranks=1, progress=False)
    return found.results["objective"], np.concatenate([found.gradient[name].values.ravel() for name in ("x", "radius")])


def test_an_intensity_is_the_built_in_one_and_a_wrong_cotangent_fails_the_check(problem, built_in):
    value, gradient = problem.objective(intensity)(problem.start)
    assert problem.variables == ["x", "radius"] and problem.bounds == [(-20, 20), (290, 330), (50, 110), (50, 110)]
    assert value == pytest.approx(built_in[0], rel=1e-3) and gradient == pytest.approx(built_in[1], rel=1e-2, abs=1e-6)
    assert problem.check_gradient(lambda fields: (intensity(fields)[0], fields), directions=1).error > 0.3


def test_scipy_minimises_it_and_the_layout_runs(problem, built_in, tmp_path):
    def dimness(fields):
        return -100 * intensity(fields)[0]

    found = minimize(problem.objective(dimness), problem.start, jac=True, bounds=problem.bounds, options={"maxiter": 2})
    best = mv.run(problem.write_case(found.x, tmp_path / "best"), tmp_path / "out", ranks=1, progress=False)
    assert best.results["objective"] == pytest.approx(-found.fun / 100, rel=1e-2) and -found.fun > 101 * built_in[0]


def test_wrong_values_are_refused(problem):
    with pytest.raises(mv.InputError, match="shape"):
        problem.fields([1, 2])
    with pytest.raises(mv.InputError, match=r"items\[1\].*greater than 0"):
        problem.fields([0, 310, 90, -5])


def test_pytorch_differentiates_it(problem, built_in):
    torch = pytest.importorskip("torch")
    x = torch.tensor(problem.start, requires_grad=True)
    (problem.for_torch()(x).abs() ** 2).sum().backward()
    assert x.grad.numpy() == pytest.approx(built_in[1], rel=1e-2, abs=1e-6)


def test_jax_differentiates_it(problem, built_in):
    jax = pytest.importorskip("jax")
    fields = problem.for_jax()
    gradient = jax.jit(jax.grad(lambda x: (abs(fields(x)) ** 2).sum()))(problem.start)
    assert np.asarray(gradient) == pytest.approx(built_in[1], rel=1e-2, abs=1e-6)
