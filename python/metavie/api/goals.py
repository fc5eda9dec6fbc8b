"""Objectives and designs: docs/optimization.md."""
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .part import ComplexNumbers, File, Numbers, Part, Side


@dataclass(slots=True, kw_only=True)
class Target(Part):
    wavelength: float | None = None
    incidence: str | None = None
    weight: float | None = None


@dataclass(slots=True, kw_only=True)
class PolarizedTarget(Target):
    polarization: ComplexNumbers | Literal["co", "cross"] | None = None


@dataclass(slots=True)
class Intensity(PolarizedTarget):
    """E squared at a point."""
    TAG = {"kind": "intensity"}
    point: Numbers


@dataclass(slots=True)
class DiscPower(PolarizedTarget):
    """The power through a level disc."""
    TAG = {"kind": "disc"}
    center: Numbers
    radius: float


@dataclass(slots=True)
class ConePower(PolarizedTarget):
    """The far field's power about a direction."""
    TAG = {"kind": "cone"}
    direction: Numbers
    half_angle_degrees: float


@dataclass(slots=True)
class GaussianOverlap(PolarizedTarget):
    """The power that goes into a Gaussian beam."""
    TAG = {"kind": "gaussian"}
    focus: Numbers
    waist: float
    direction: Numbers


@dataclass(slots=True)
class FieldOverlap(Target):
    """The power that goes into the field of a file."""
    TAG = {"kind": "field"}
    file: File
    origin: Numbers


@dataclass(slots=True)
class Order(PolarizedTarget):
    """The efficiency of a periodic cell's order [m, n]."""
    TAG = {"kind": "order"}
    side: Side
    order: Sequence[int]


@dataclass(slots=True)
class Amplitude(PolarizedTarget):
    """1 less the squared distance of an order's amplitude from `value`."""
    TAG = {"kind": "amplitude"}
    side: Side
    order: Sequence[int]
    value: complex


@dataclass(slots=True)
class Linear(Target):
    """The real part of a weighted sum of fields. A DesignProblem makes these for you."""
    TAG = {"kind": "linear"}
    points: Sequence[Mapping[str, Any]] | None = None
    orders: Sequence[Mapping[str, Any]] | None = None


@dataclass(slots=True)
class Targets(Part):
    """Their weighted mean, or the worst."""
    targets: Sequence[Target]
    combine: Literal["mean", "worst"] | None = None


@dataclass(slots=True)
class Variable(Part):
    """It keeps to its `range`, and `within` so much of each atom's start."""
    range: Numbers | None = None
    within: float | None = None


@dataclass(slots=True)
class Design(Part):
    """What may change of every atom, by the names of a table's columns."""
    vary: Mapping[str, Variable]
    min_gap: float | None = None
    grid: float | None = None
