"""Fields above a substrate, from what the peers give: dipoles, or the field on a plane. Time is exp(-i omega t)."""
from typing import Any

import numpy as np

from .cases import Json

Z = np.array([0.0, 0.0, 1.0])


def as_point(field: Any) -> Json:
    return {"E": [[float(component.real), float(component.imag)] for component in field]}


def transmitted_wave(k: float, below: float, z: float) -> Any:
    """E above the bare substrate, of index `below`, under a unit wave from inside it that is polarised along y."""
    return np.array([0, 2 * below / (below + 1) * np.exp(1j * k * z), 0])


def dipole_field(k: float, point: Any, sites: Any, moments: Any) -> Any:
    """In Gaussian units, as ADDA stores its dipoles (Jackson, equation 9.18)."""
    r = np.linalg.norm(point - sites, axis=1)[:, None]
    n = (point - sites) / r
    along = n * (n * moments).sum(1)[:, None]
    return (np.exp(1j * k * r) / r * (k * k * (moments - along)
                                      + (1j * k * r - 1) / r ** 2 * (moments - 3 * along))).sum(0)


def reflected_dipole_field(k: float, below: float, point: Any, sites: Any, moments: Any) -> Any:
    """The reflection of the same field, as a sum of plane waves. The sites are on a grid, and the point well above."""
    axes, slots = zip(*(np.unique(sites[:, axis].round(6), return_inverse=True) for axis in range(3)))
    grid = np.zeros((*map(len, axes), 3), complex)
    grid[slots] = moments
    nodes, weights = np.polynomial.legendre.leggauss(96)  # type: ignore[no-untyped-call]
    nodes, weights, depth = (nodes + 1) / 2, weights / 2, 25 / point[2]
    azimuths = np.arange(96) * 2 * np.pi / 96
    outward = np.c_[np.cos(azimuths), np.sin(azimuths), 0 * azimuths]
    s = np.cross(Z, outward)
    total = np.zeros(3, complex)
    for kz, weight in zip(np.r_[k * nodes, 1j * depth * nodes], np.r_[k * weights, -1j * depth * weights]):
        q, kz_below = np.sqrt(k * k - kz * kz).real, np.sqrt((below ** 2 - 1) * k * k + kz * kz + 0j)
        sheet = np.einsum("ijlc,l->ijc", grid, np.exp(1j * kz * axes[2]))
        spectrum = np.einsum("ai,aj,ijc->ac", np.exp(-1j * q * outward[:, :1] * axes[0]),
                             np.exp(-1j * q * outward[:, 1:2] * axes[1]), sheet, optimize=True)
        up, down = (q * Z - kz * outward) / k, (q * Z + kz * outward) / k
        r_s, r_p = (kz - kz_below) / (kz + kz_below), (below ** 2 * kz - kz_below) / (below ** 2 * kz + kz_below)
        waves = r_s * s * (s * spectrum).sum(1)[:, None] + r_p * up * (down * spectrum).sum(1)[:, None]
        total += 1j * k * k * weight * (np.exp(1j * (q * outward @ point + kz * point[2]))[:, None] * waves).mean(0)
    return total


def field_above_plane(k: float, point: Any, x: Any, y: Any, tangential: Any) -> Any:
    """E or H at a point above z = 0, from its x and y components on an even grid there: `tangential[:, i, j]`.

    This is the plane-wave expansion, summed in closed form: 2 curl of the integral of (z x E) g (Smythe's formula).
    """
    dx, dy, dz = point[0] - x[:, None], point[1] - y, point[2]
    r = np.sqrt(dx * dx + dy * dy + dz * dz)
    kernel = (1 - 1j * k * r) * np.exp(1j * k * r) / r ** 3 * ((x[1] - x[0]) * (y[1] - y[0]) / (2 * np.pi))
    along_x, along_y = kernel * tangential
    return np.array([dz * along_x.sum(), dz * along_y.sum(), -(dx * along_x + dy * along_y).sum()])
