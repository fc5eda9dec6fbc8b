"""Where the atoms stand: docs/layouts.md and design.md. `atom` is always a name from the case's `atoms`."""
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

from .atoms import Cap, Shape
from .part import ComplexNumbers, File, Numbers, Part, Side, Unit

Pattern = Literal["square", "hexagonal"]


@dataclass(slots=True, kw_only=True)
class Layout(Part):
    shift: Numbers | Literal["center"] | None = None


@dataclass(slots=True, kw_only=True)
class LevelLayout(Layout):
    z: float | None = None


@dataclass(slots=True)
class Vogel(LevelLayout):
    """A sunflower's spiral."""
    TAG = {"kind": "vogel"}
    atom: str
    count: int
    spacing: float


@dataclass(slots=True)
class Lattice(LevelLayout):
    """So many `counts` of sites along each side, or those within `aperture_radius`."""
    TAG = {"kind": "lattice"}
    atom: str
    pitch: float
    counts: Sequence[int] | None = None
    aperture_radius: float | None = None
    pattern: Pattern | None = None


@dataclass(slots=True)
class Item(Part):
    """One atom, turned by `angle` degrees. The keys of `own` replace those of the named atom."""
    atom: str
    position: Numbers = (0, 0, 0)
    angle: float | None = None
    own: Shape | Mapping[str, Any] | None = None

    def members(self) -> dict[str, Any]:
        given = Part.members(self)
        own = given.pop("own", {})
        return {**given, **(own.members() if isinstance(own, Part) else own)}


@dataclass(slots=True)
class Items(Layout):
    """A list of atoms."""
    TAG = {"kind": "list"}
    items: Sequence[Item]


@dataclass(slots=True)
class Table(LevelLayout):
    """A file of text, .npy or .npz with a row for each atom."""
    TAG = {"kind": "table"}
    file: File
    atom: str | None = None
    columns: Sequence[str] | None = None
    unit: Unit | None = None


class Arrays:
    """The columns of a table, as arrays that broadcast: Arrays("pillar", x=x, y=y, radius=radii).

    Lengths are in the case's unit, and angles in degrees. `atom` and `material` may be arrays of names.
    """

    def __init__(self, atom: ArrayLike, **columns: ArrayLike) -> None:
        self.columns = {**columns, "atom": atom}


@dataclass(slots=True)
class GdsLayer(Part):
    """How the figures of one layer of a mask are extruded."""
    layer: int
    height: float
    material: str
    _: KW_ONLY
    datatype: int | None = None
    z: float | None = None
    corner_radius: float | None = None
    sidewall_degrees: float | None = None
    caps: Sequence[Cap] | None = None
    inner_material: str | None = None
    min_size: float | None = None
    max_size: float | None = None


@dataclass(slots=True, kw_only=True)
class Region(Part):
    """The part of a mask that is kept: the ranges `x` and `y`, or a disc."""
    x: Numbers | None = None
    y: Numbers | None = None
    center: Numbers | None = None
    radius: float | None = None


@dataclass(slots=True)
class Gds(LevelLayout):
    """A GDSII mask."""
    TAG = {"kind": "gds"}
    file: File
    layers: Sequence[GdsLayer]
    cell: str | None = None
    region: Region | None = None


@dataclass(slots=True)
class Lens(Part):
    """The phase that brings the light to the point `focus`."""
    TAG = {"kind": "lens"}
    focus: Numbers


@dataclass(slots=True)
class Deflector(Part):
    """The phase of a tilted plane wave."""
    TAG = {"kind": "deflector"}
    angle_degrees: float
    azimuth_degrees: float | None = None


@dataclass(slots=True)
class Vortex(Part):
    """So many turns of the phase around the axis."""
    TAG = {"kind": "vortex"}
    charge: int


@dataclass(slots=True)
class ConstantPhase(Part):
    """It shifts which atoms are used."""
    TAG = {"kind": "constant"}
    degrees: float


@dataclass(slots=True)
class PhaseTable(Part):
    """A text file of x, y and phase."""
    TAG = {"kind": "table"}
    file: File


Term = Lens | Deflector | Vortex | ConstantPhase | PhaseTable


@dataclass(slots=True)
class Phase(LevelLayout):
    """At each site, the atom that best gives the `profile`. The `table` is the `table_file` of a cell's sweep."""
    TAG = {"kind": "phase"}
    atom: str
    pitch: float
    profile: Term | Sequence[Term]
    _: KW_ONLY
    table: File | None = None
    aperture_radius: float | None = None
    aperture_size: Numbers | None = None
    pattern: Pattern | None = None
    where: Mapping[str, float | str] | None = None
    cross_profile: Term | Sequence[Term] | None = None
    vary: Literal["size", "angle"] | None = None
    polarization: ComplexNumbers | None = None
    side: Side | None = None
    wavelength: float | None = None
