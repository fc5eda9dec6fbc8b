"""The case as a whole, and its settings: docs/case-file.md."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ..arrays import Array
from .atoms import Layer, Material, Shape
from .goals import Design, Target, Targets
from .layouts import Arrays, Layout
from .light import Dipole, Outputs, Wave
from .part import Numbers, Part, Rows, Unit


@dataclass(slots=True)
class Steps(Part):
    """So many even values, with both ends."""
    from_: float
    to: float
    count: int


@dataclass(slots=True, kw_only=True)
class Periodic(Part):
    """The layout is one cell of this lattice. Give its two `vectors`, or one pitch."""
    vectors: Rows | None = None
    square: float | None = None
    hexagonal: float | None = None


@dataclass(slots=True, kw_only=True)
class Fabrication(Part):
    """Biases and seeded random errors of the atoms."""
    size_bias: float | None = None
    height_bias: float | None = None
    size_deviation: float | None = None
    position_deviation: float | None = None
    seed: int | None = None


@dataclass(slots=True, kw_only=True)
class MeshSettings(Part):
    """They override what `accuracy` chooses."""
    order: int | None = None
    refinement: int | None = None
    preset: Literal["paper"] | None = None


@dataclass(slots=True, kw_only=True)
class Compression(Part):
    """These too override what `accuracy` chooses."""
    scheme: Literal["nested", "pairwise", "none"] | None = None
    tolerance: float | None = None
    factorization: Literal["qr", "cross"] | None = None
    preconditioner: Literal["automatic", "block_diagonal", "recursive", "none"] | None = None
    symmetry: bool | None = None


@dataclass(slots=True, kw_only=True)
class Solver(Part):
    """Of the iteration."""
    method: Literal["gmres", "bicgstab", "lu"] | None = None
    tolerance: float | None = None
    max_iterations: int | None = None
    checkpoint_seconds: float | None = None


@dataclass(slots=True, kw_only=True)
class Metrics(Part):
    """What a run measures of itself: docs/metrics.md."""
    ranks: int | Sequence[int] | None = None
    product_accuracy: bool | None = None
    solution_accuracy: bool | None = None
    count_pairwise: float | Numbers | None = None
    raw_blocks: bool | None = None


@dataclass(slots=True, kw_only=True)
class Case(Part):
    """All that a run needs. `dataclasses.replace(case, ...)` gives a variant. Paths start at the current folder.

    With one kind of atom, the layout may be a bare array: of positions, or with named columns.
    """
    unit: Unit
    wavelength: float | Numbers | Steps
    materials: Mapping[str, Material]
    layout: Layout | Arrays | Array
    incidences: Sequence[Wave | Dipole]
    atoms: Mapping[str, Shape] | None = None
    background: Material | None = None
    substrate: Material | None = None
    layers: Sequence[Layer] | None = None
    periodic: Periodic | None = None
    sweep: Mapping[str, Numbers | Rows | Steps] | None = None
    fabrication: Fabrication | None = None
    outputs: Outputs | None = None
    objective: Target | Targets | None = None
    design: Design | None = None
    accuracy: float | None = None
    mesh: MeshSettings | None = None
    compression: Compression | None = None
    solver: Solver | None = None
    metrics: Metrics | bool | None = None
