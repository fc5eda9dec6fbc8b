"""A user's own objective: the fields as a function of a design's variables, with its vector-Jacobian product."""
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from .case_files import AnyCase, case_file_of, plain
from .commands import run
from .exceptions import InputError
from .part import File, Side
from .process import Progress, call, flags
from .result import Result
from .run_grid import complex_of

# It takes the fields, and gives a real number; or that, and its cotangent.
Function = Callable[[Array], Any]


class GradientCheck(NamedTuple):
    """Slopes along a few directions. `error` is their largest difference, over the gradient's length."""
    adjoint: Array
    differences: Array
    error: float


def cotangent_by_differences(function: Function, fields: Array) -> Array:
    """It costs no solve."""
    step, moved, cotangent = 1e-6 * (np.abs(fields).max() or 1), fields.copy(), np.zeros_like(fields)
    for place in np.ndindex(fields.shape):
        for way in (1, 1j):
            for sign in (1, -1):
                moved[place] = fields[place] + sign * way * step
                cotangent[place] += sign * way * float(function(moved)) / (2 * step)
        moved[place] = fields[place]
    return cotangent


class DesignProblem:
    """The fields at `points`, or of a periodic cell's `orders`, as a function of the variables of a case's `design`.

    x is flat: every atom's first variable, then their second, in the order of `variables`. The fields are complex, by
    wavelength, incidence, point or order, and component. Those are Ex, Ey and Ez; with `magnetic`, H follows. An order
    is (side, (m, n)), and is so scaled that its squared length is its efficiency. The other options are run()'s.
    """

    def __init__(self, case: AnyCase, out: File, *, points: ArrayLike | None = None,
                 orders: Sequence[tuple[Side, Sequence[int]]] | None = None, magnetic: bool = False,
                 ranks: int | None = None, library: File | None = None, profile: File | None = None,
                 progress: Progress = False) -> None:
        if (points is None) == (orders is None) or (magnetic and points is None):
            raise InputError("a DesignProblem takes either points, perhaps with magnetic, or orders")
        self._out, self._names = Path(out).absolute(), "EH" if magnetic else "E"
        self._points = None if points is None else np.atleast_2d(np.asarray(points, dtype=float))
        self._orders = [{"side": side, "order": plain(order)} for side, order in orders or []]
        self._options: dict[str, Any] = {"ranks": ranks, "library": library, "profile": profile, "progress": progress}
        self._solved: tuple[bytes, Result] | None = None
        with case_file_of(case, self._out) as file:
            self._case_file = file
            described = self._write(self._out / ".design")
        self.variables = [one["name"] for one in described]
        self.start = np.array([one["start"] for one in described], dtype=float).ravel()
        self.bounds = [ends for one in described for ends in zip(*(one.get(end, [None] * len(one["start"]))
                                                                   for end in ("low", "high")))]
        """As scipy.optimize takes them. Within them, the atoms keep the design's `min_gap`."""
        self.shape = self.fields(self.start).shape
        """Of the fields."""

    def unpack(self, x: ArrayLike) -> dict[str, Array]:
        """By variable."""
        if np.shape(x) != self.start.shape:
            raise InputError(f"x has the shape {np.shape(x)}; give it that of start, {self.start.shape}")
        return dict(zip(self.variables, np.asarray(x, dtype=float).reshape(len(self.variables), -1)))

    def write_case(self, x: ArrayLike, folder: File) -> Path:
        """The case with these values, whole in that folder, for run() or export(). Returns its file."""
        values = self._out / ".design/values.json"
        values.write_text(json.dumps(plain(self.unpack(x))))
        self._write(Path(folder), values)
        return Path(folder, "case.json").absolute()

    def fields(self, x: ArrayLike) -> Array:
        """One solve, unless x is the last one."""
        runs = self._forward(x).runs
        if self._points is None:
            fields = [[scale * complex_of(order["E"]) for order, scale in self._orders_of(run)] for run in runs]
        else:
            fields = [[complex_of([part for name in self._names for part in point[name]]) for point in run["points"]]
                      for run in runs]
        return np.reshape(fields, (len({run["wavelength"] for run in runs}), -1, *np.shape(fields)[1:]))

    def vjp(self, x: ArrayLike, cotangent: ArrayLike) -> Array:
        """The gradient by x of a real f(fields), from its cotangent df/dRe + i df/dIm. That of |E|^2 is 2 E."""
        weights = np.conj(np.asarray(cotangent, dtype=complex))
        if weights.shape != self.shape or not np.isfinite(weights).all():
            raise InputError(f"the cotangent has the shape {weights.shape}; give finite numbers in {self.shape}")
        if not (size := np.abs(weights).max()):
            return np.zeros_like(self.start)
        targets = [self._target(run, own / size)
                   for run, own in zip(self._forward(x).runs, weights.reshape(-1, *self.shape[2:])) if own.any()]
        gradient = self._run(x, objective={"targets": targets}).results["gradient"]
        return np.asarray(np.concatenate([gradient[name] for name in self.variables]) * size * len(targets))

    def objective(self, function: Function) -> Callable[[ArrayLike], tuple[float, Array]]:
        """x's value and gradient, for scipy.optimize.minimize(jac=True). A missing cotangent is differenced."""
        def value_and_gradient(x: ArrayLike) -> tuple[float, Array]:
            answer = function(fields := self.fields(x))
            if not isinstance(answer, tuple):
                answer = answer, cotangent_by_differences(function, fields)
            value, cotangent = answer
            return float(value), self.vjp(x, cotangent)
        return value_and_gradient

    def check_gradient(self, function: Function, x: ArrayLike | None = None, *, directions: int = 2,
                       step: float | None = None) -> GradientCheck:
        """Against central differences, along the gradient and in seeded random directions.

        No length moves by more than `step`, by default a 400th of the wavelength, and no angle by more than 1 degree.
        """
        def value_at(point: Array) -> float:
            answer = function(self.fields(point))
            return float(answer[0] if isinstance(answer, tuple) else answer)

        x = self.start if x is None else np.asarray(x, dtype=float)
        length = step or min(run["wavelength"] for run in self._forward(x).runs) / 400
        units = np.repeat([1 if name == "angle" else length for name in self.variables], len(x) // len(self.variables))
        slopes = self.objective(function)(x)[1] * units
        ways = np.random.default_rng(0).uniform(-1, 1, (directions, len(x)))
        if slopes.any():
            ways[0] = slopes / np.abs(slopes).max()
        sizes = np.linalg.norm(ways, axis=1)
        differences = np.array([value_at(x + way * units) - value_at(x - way * units) for way in ways]) / (2 * sizes)
        adjoint = ways @ slopes / sizes
        scale = max(np.linalg.norm(slopes), np.abs(differences).max(), np.finfo(float).tiny)
        return GradientCheck(adjoint, differences, float(np.abs(adjoint - differences).max() / scale))

    def for_torch(self) -> Callable[[Any], Any]:
        """fields(), on PyTorch's tensors and with its autograd."""
        from .autodiff import torch_function
        return torch_function(self.fields, self.vjp)

    def for_jax(self) -> Callable[[Any], Any]:
        """fields(), for JAX's grad and jit."""
        from .autodiff import jax_function
        return jax_function(self.fields, self.vjp, self.shape)

    def _write(self, folder: Path, values: Path | None = None) -> Any:
        words = ["--resolve", *flags(case=self._case_file, write=folder, values=values)]
        return json.loads(call("metavie-optimize", words).output)["variables"]

    def _run(self, x: ArrayLike, **goal: Any) -> Result:
        """The design is in both solves, so that the second needs only the adjoint."""
        file = self.write_case(x, self._out / ".design")
        case = {key: value for key, value in json.loads(file.read_bytes()).items() if key != "objective"}
        file.write_text(json.dumps(case | plain({
            "design": {"vary": dict.fromkeys(self.variables, {})},
            "outputs": {} if self._points is None else {"points": self._points}, **goal})))
        return run(file, self._out, **self._options)

    def _forward(self, x: ArrayLike) -> Result:
        key = np.asarray(x, dtype=float).tobytes()
        if not self._solved or self._solved[0] != key:
            self._solved = key, self._run(x)
        return self._solved[1]

    def _orders_of(self, run: Any) -> list[tuple[Any, float]]:
        """Each with the factor from its E to its amplitude."""
        found = []
        for wanted in self._orders:
            order = next((one for one in run.get("orders", []) if wanted.items() <= one.items()), None)
            if order is None:
                raise InputError(f"orders: the {wanted['side']} order {wanted['order']} does not leave under "
                                 f"{run['incidence']} at {run['wavelength']:g}; name one that does, of a periodic cell")
            found.append((order, float(np.sqrt(order["efficiency"]) / (np.linalg.norm(order["E"]) or 1))))
        return found

    def _target(self, run: Any, weights: Array) -> dict[str, Any]:
        if self._points is None:
            terms = {"orders": [{**wanted, "E": scale * row}
                                for wanted, (_, scale), row in zip(self._orders, self._orders_of(run), weights)]}
        else:
            terms = {"points": [{"position": point, **dict(zip(self._names, row.reshape(-1, 3)))}
                                for point, row in zip(self._points, weights) if row.any()]}
        return {"kind": "linear", "wavelength": run["wavelength"], "incidence": run["incidence"], **terms}
