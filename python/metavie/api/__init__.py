"""What `import metavie` offers. It drives the `metavie` command through files: docs/python.md."""
from .atoms import (Box, Cap, Cross, Cylinder, Ellipse, Ellipsoid, Layer, Material, Mesh, Polygon, RegularPolygon,
                    Sphere)
from .case import Case, Compression, Fabrication, MeshSettings, Metrics, Periodic, Solver, Steps
from .commands import export, optimize, plan, run
from .exceptions import Error, InputError, NotConverged, RunWarning
from .goals import (Amplitude, ConePower, Design, DiscPower, FieldOverlap, GaussianOverlap, Intensity, Linear, Order,
                    Targets, Variable)
from .layouts import (Arrays, ConstantPhase, Deflector, Gds, GdsLayer, Item, Items, Lattice, Lens, Phase, PhaseTable,
                      Region, Table, Vogel, Vortex)
from .light import Cone, Dipole, FarField, FocalPlane, Focus, Gaussian, Outputs, Plane, PlaneWave, TMatrix, Volume
from .problem import DesignProblem, GradientCheck
from .result import Optimization, Result, load

__all__ = [
    "Amplitude", "Arrays", "Box", "Cap", "Case", "Compression", "Cone", "ConePower", "ConstantPhase", "Cross",
    "Cylinder", "Deflector", "Design", "DesignProblem", "Dipole", "DiscPower", "Ellipse", "Ellipsoid", "Error",
    "Fabrication", "FarField", "FieldOverlap", "FocalPlane", "Focus", "Gaussian", "GaussianOverlap", "Gds", "GdsLayer",
    "GradientCheck", "InputError", "Intensity", "Item", "Items", "Lattice", "Layer", "Lens", "Linear", "Material",
    "Mesh", "MeshSettings", "Metrics", "NotConverged", "Optimization", "Order", "Outputs", "Periodic", "Phase",
    "PhaseTable", "Plane", "PlaneWave", "Polygon", "Region", "RegularPolygon", "Result", "RunWarning", "Solver",
    "Sphere", "Steps", "TMatrix", "Table", "Targets", "Variable", "Vogel", "Volume", "Vortex", "export", "load",
    "optimize", "plan", "run"
]
