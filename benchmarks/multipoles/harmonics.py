"""Vector spherical waves, as sums of plane waves.

With pi = m P / sin and tau = dP / d(theta), both over sqrt(l (l + 1)), and Y_lm = P exp(i m phi), the patterns

    A_magnetic = (pi e_theta + i tau e_phi) exp(i m phi),    A_electric = (tau e_theta + i pi e_phi) exp(i m phi)

are orthonormal on the sphere. The regular wave n is the mean of A_n(u) exp(i u . r) over all directions u. The outgoing
wave is A_n exp(i r) / (i r) far away, so that coefficients c radiate |c|^2, in units of a unit wave's irradiance.
"""
import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any

# E at the centre from the three regular electric waves of degree 1. All other waves vanish there.
CENTRE_FIELD = np.array([[0, 0, 0, 1, 0, -1], [0, 0, 0, -1j, 0, -1j], [0, 0, 0, 0, 2 ** 0.5, 0]]) / (12 * np.pi) ** 0.5


@dataclass(frozen=True)
class Waves:
    """All waves up to a degree: by degree l, magnetic before electric, then by order m."""
    degrees: Array
    orders: Array
    electric: Array


def wave_count(degree: int) -> int:
    return 2 * degree * (degree + 2)


@functools.cache
def waves(degree: int) -> Waves:
    table = np.array([(n, m, kind) for n in range(1, degree + 1) for kind in (0, 1) for m in range(-n, n + 1)])
    return Waves(table[:, 0], table[:, 1], table[:, 2] == 1)


def legendre_over_sine(degree: int, cos: Array, sin: Array) -> Array:
    """P / sin at [l, m, direction], for m >= 1 and with the phase of Condon and Shortley."""
    table = np.zeros((degree + 1, degree + 1, len(cos)), complex)
    table[1, 1] = -np.sqrt(3 / (8 * np.pi))
    for n in range(2, degree + 1):
        m = np.arange(1, n)[:, None]
        step_back = np.sqrt(((n - 1) ** 2 - m * m) / (4 * (n - 1) ** 2 - 1))
        table[n, 1:n] = np.sqrt((4 * n * n - 1) / (n * n - m * m)) * (cos * table[n - 1, 1:n]
                                                                      - step_back * table[n - 2, 1:n])
        table[n, n] = -np.sqrt(1 + 0.5 / n) * sin * table[n - 1, n - 1]
    return table


def patterns(degree: int, cos: Array, sin: Array) -> tuple[Array, Array]:
    """The theta part of each A_n, and its phi part over i, at phi = 0, as [wave, direction].

    Both are real for a real direction, so they also give the conjugate pattern, continued to evanescent waves.
    """
    table = legendre_over_sine(degree, cos, sin)
    polar, azimuthal = [], []
    for n in range(1, degree + 1):
        m, norm = np.arange(1, n + 1)[:, None], np.sqrt(n * (n + 1))
        this, lower = table[n, 1:n + 1] / norm, table[n - 1, 1:n + 1] / norm
        pi, tau = m * this, n * cos * this - np.sqrt((2 * n + 1) * (n * n - m * m) / (2 * n - 1)) * lower
        all_pi = [(-(-1) ** m * pi)[::-1], np.zeros((1, len(cos))), pi]
        all_tau = [((-1) ** m * tau)[::-1], sin * table[n, 1:2], tau]
        polar += all_pi + all_tau
        azimuthal += all_tau + all_pi
    return np.vstack(polar), np.vstack(azimuthal)


def plane_wave_coefficients(degree: int, cos: complex, sin: complex, azimuth: float, p: complex, s: complex) -> Array:
    """The regular waves in a plane wave with the field p e_theta + s e_phi at the centre: 4 pi conj(A_n) . E."""
    polar, azimuthal = patterns(degree, np.array([cos]), np.array([sin]))
    return 4 * np.pi * np.exp(-1j * waves(degree).orders * azimuth) * (p * polar[:, 0] - 1j * s * azimuthal[:, 0])


def dipole_coefficients(moment: Array) -> Array:
    """The outgoing waves of degree 1 that make up (1 + grad grad) g moment."""
    return 1j * CENTRE_FIELD.conj().T @ moment


@functools.cache
def spin_about_y(degree: int) -> tuple[Array, Array]:
    """The eigenvalues and eigenvectors of the angular momentum J_y."""
    m = np.arange(-degree, degree)
    raising = np.diag(np.sqrt((degree - m) * (degree + m + 1)), -1)
    values, vectors = np.linalg.eigh((raising - raising.T) / 2j)
    return values, vectors


def turned(coefficients: Array, degree: int, polar: float, azimuth: float) -> Array:
    """The fields in the columns, turned so that +z goes to this direction, by Wigner's D of each degree."""
    result = np.empty(coefficients.shape, complex)
    for n in range(1, degree + 1):
        values, vectors = spin_about_y(n)
        tilt = (vectors * np.exp(-1j * polar * values)) @ vectors.conj().T
        wigner = np.exp(-1j * azimuth * np.arange(-n, n + 1))[:, None] * tilt
        for first in (wave_count(n - 1), wave_count(n - 1) + 2 * n + 1):
            result[first:first + 2 * n + 1] = wigner @ coefficients[first:first + 2 * n + 1]
    return result
