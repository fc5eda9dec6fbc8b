"""Materials, layers and shapes: docs/case-file.md, layers.md and shapes.md. Lengths are in the case's unit."""
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .part import ComplexNumbers, File, Numbers, Part, Rows, Unit


@dataclass(slots=True)
class Material(Part):
    """It has an `index` n + ik, a `permittivity`, a tensor or a `file`; and perhaps a conductivity, in S/m."""
    index: complex | None = None
    _: KW_ONLY
    permittivity: complex | None = None
    permittivity_tensor: Sequence[ComplexNumbers] | ComplexNumbers | None = None
    file: File | None = None
    unit: Unit | Literal["angstrom", "eV"] | None = None
    columns: Sequence[str] | None = None
    missing_k: float | None = None
    conductivity: float | None = None
    conductivity_tensor: Rows | None = None
    gain: bool | None = None


@dataclass(slots=True)
class Layer(Part):
    """A film of a named material, between the two heights `z`."""
    z: Numbers
    material: str


@dataclass(slots=True)
class Cap(Part):
    """Another material on top of an extrusion."""
    height: float
    material: str


@dataclass(slots=True, kw_only=True)
class Shape(Part):
    material: str | None = None


@dataclass(slots=True, kw_only=True)
class Extrusion(Shape):
    sidewall_degrees: float | None = None
    caps: Sequence[Cap] | None = None


@dataclass(slots=True)
class Sphere(Shape):
    """Its position is its centre. Within `inner_radius` it is hollow, or of `inner_material`."""
    TAG = {"shape": "sphere"}
    radius: float
    inner_radius: float | None = None
    inner_material: str | None = None


@dataclass(slots=True)
class Ellipsoid(Shape):
    """`size` has its three whole axes."""
    TAG = {"shape": "ellipsoid"}
    size: Numbers


@dataclass(slots=True)
class Cylinder(Extrusion):
    """A pillar, or with `inner_radius` a ring. Like every extrusion, it stands on its position."""
    TAG = {"shape": "cylinder"}
    radius: float
    height: float
    inner_radius: float | None = None
    inner_material: str | None = None


@dataclass(slots=True)
class Box(Extrusion):
    """A fin, whose `size` is along its own x, y and z."""
    TAG = {"shape": "box"}
    size: Numbers
    corner_radius: float | None = None


@dataclass(slots=True)
class Ellipse(Extrusion):
    """`size` has its two whole axes, and its height."""
    TAG = {"shape": "ellipse"}
    size: Numbers


@dataclass(slots=True)
class Cross(Extrusion):
    """Two bars within the box `size`."""
    TAG = {"shape": "cross"}
    size: Numbers
    arm_width: float


@dataclass(slots=True)
class RegularPolygon(Extrusion):
    """`radius` reaches its corners."""
    TAG = {"shape": "regular_polygon"}
    sides: int
    radius: float
    height: float


@dataclass(slots=True)
class Polygon(Extrusion):
    """An outline of [x, y] corners, perhaps with holes."""
    TAG = {"shape": "polygon"}
    vertices: Rows
    height: float
    holes: Sequence[Rows] | None = None


@dataclass(slots=True)
class Mesh(Shape):
    """A Gmsh or STL file. `materials` names that of each physical volume, or None to leave it out."""
    TAG = {"shape": "mesh"}
    file: File
    scale: float | None = None
    unit: Unit | None = None
    materials: Mapping[str, str | None] | None = None
