"""The light that comes in, and what is asked of the light that goes out: docs/case-file.md and figures.md."""
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .part import ComplexNumbers, Numbers, Part, Rows


@dataclass(slots=True)
class Wave(Part):
    name: str
    polarization: ComplexNumbers | Literal["p", "s"]
    _: KW_ONLY
    direction: Numbers | None = None
    polar_degrees: float | None = None
    azimuth_degrees: float | None = None


@dataclass(slots=True)
class PlaneWave(Wave):
    """Of unit amplitude. Give its `direction` of travel, or `polar_degrees` from +z."""
    TAG = {"kind": "plane_wave"}
    aperture_radius: float | None = None


@dataclass(slots=True)
class Gaussian(Wave):
    """A beam, whose field has fallen to 1/e at the radius `waist`."""
    TAG = {"kind": "gaussian"}
    waist: float
    focus: Numbers | None = None


@dataclass(slots=True)
class Dipole(Part):
    """Its `moment` is p / eps0."""
    TAG = {"kind": "dipole"}
    name: str
    position: Numbers
    moment: ComplexNumbers


@dataclass(slots=True)
class Plane(Part):
    """E and H on a grid from `origin` along the whole edges `u` and `v`."""
    name: str
    origin: Numbers
    u: Numbers
    v: Numbers
    samples: Sequence[int]


@dataclass(slots=True)
class Volume(Part):
    """As a plane, with a third edge."""
    name: str
    origin: Numbers
    u: Numbers
    v: Numbers
    w: Numbers
    samples: Sequence[int]


@dataclass(slots=True)
class Focus(Part):
    """The brightest spot between the two heights `z`."""
    z: Numbers
    aperture_radius: float
    center: Numbers | None = None


@dataclass(slots=True)
class FocalPlane(Part):
    """Efficiencies, the MTF, the Strehl ratio and the wavefront, at a `point` or in the plane `z`."""
    name: str
    _: KW_ONLY
    point: Numbers | None = None
    z: float | None = None
    aperture_radius: float | None = None
    center: Numbers | None = None
    discs: Numbers | None = None
    radius: float | None = None
    frequencies: Numbers | None = None


@dataclass(slots=True)
class Cone(Part):
    """The far field's power about a direction."""
    name: str
    direction: Numbers
    half_angle_degrees: float


@dataclass(slots=True, kw_only=True)
class FarField(Part):
    """`samples` counts the pattern's polar and azimuthal angles."""
    samples: Sequence[int] | None = None
    directions: Rows | None = None
    cones: Sequence[Cone] | None = None


@dataclass(slots=True)
class TMatrix(Part):
    """Of the atom with that number, up to that multipole."""
    atom: int | None = None
    degree: int | None = None


@dataclass(slots=True, kw_only=True)
class Outputs(Part):
    """What to find beyond the powers and the pattern."""
    points: Rows | None = None
    planes: Sequence[Plane] | None = None
    volumes: Sequence[Volume] | None = None
    focus: Focus | None = None
    focal_planes: Sequence[FocalPlane] | None = None
    polarization: ComplexNumbers | Literal["incident", "linear", "circular"] | None = None
    far_field: FarField | None = None
    currents: bool | None = None
    t_matrix: TMatrix | bool | None = None
