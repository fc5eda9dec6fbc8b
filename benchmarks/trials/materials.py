"""Refractive indices by wavelength in nm, from the tables of refractiveindex.info, joined by straight lines."""
import numpy as np

from comparison.cases import Json

GLASS, TITANIA = 1.46, 2.4  # Round figures for fused silica and amorphous titania.
MEASURED: dict[str, dict[float, complex]] = {
    # Johnson and Christy, Phys. Rev. B 6, 4370 (1972).
    "gold": {413.3: 1.46 + 1.958j, 450.9: 1.38 + 1.914j, 471.4: 1.31 + 1.849j, 495.9: 1.04 + 1.833j,
             520.9: 0.62 + 2.081j, 548.6: 0.43 + 2.455j, 582.1: 0.29 + 2.863j, 616.8: 0.21 + 3.272j,
             659.5: 0.14 + 3.697j, 704.5: 0.13 + 4.103j, 756.0: 0.14 + 4.542j, 892.0: 0.17 + 5.663j},
    "silver": {342.5: 0.14 + 1.142j, 354.2: 0.10 + 1.419j, 367.9: 0.07 + 1.657j, 381.5: 0.05 + 1.864j,
               413.3: 0.05 + 2.275j, 450.9: 0.04 + 2.657j, 495.9: 0.05 + 3.093j, 548.6: 0.06 + 3.586j,
               616.8: 0.06 + 4.152j, 704.5: 0.04 + 4.838j, 892.0: 0.04 + 6.312j},
    # Green, Sol. Energy Mater. Sol. Cells 92, 1305 (2008). Its k beyond 1200 nm, below 1e-6, is left out.
    "silicon": {450: 4.691 + 0.0863j, 500: 4.294 + 0.0442j, 550: 4.077 + 0.0280j, 600: 3.940 + 0.0199j,
                700: 3.772 + 0.0105j, 800: 3.675 + 0.0054j, 900: 3.614 + 0.0022j, 1000: 3.572 + 0.0005j,
                1200: 3.520, 1450: 3.485}}
METALS = ("gold", "silver")


def index_at(name: str, wavelength: float) -> complex:
    table = MEASURED[name]
    if not min(table) <= wavelength <= max(table):
        raise ValueError(f"{name} is listed from {min(table)} to {max(table)} nm, not at {wavelength}")
    return complex(np.interp(wavelength, list(table), np.array(list(table.values()))))


def as_material(index: complex) -> Json:
    return {"index": [round(index.real, 5), round(index.imag, 5)]}
