"""One sphere's response (Bohren and Huffman, "Absorption and Scattering of Light by Small Particles")."""
import numpy as np
from scipy.special import spherical_jn, spherical_yn

from .harmonics import Array, waves


def riccati(function: Array, degree: Array, z: Array) -> Array:
    """z f(z) and its derivative, stacked."""
    value = function(degree, z)
    return np.array([z * value, value + z * function(degree, z, derivative=True)])


def mie_coefficients(size: Array, index: complex, degree: Array, hollow: float = 0) -> tuple[Array, Array]:
    """a_n and b_n: equation 4.53, or 8.2 for a core of vacuum with `hollow` times the radius."""
    psi = riccati(spherical_jn, degree, size)
    xi = psi + 1j * riccati(spherical_yn, degree, size)

    def coefficient(contrast: complex) -> Array:
        """Across a surface, the logarithmic derivative inside is `contrast` times that in vacuum."""
        inside = riccati(spherical_jn, degree, index * size + 0j)
        if hollow:
            core = riccati(spherical_jn, degree, hollow * size)
            regular, singular = (riccati(f, degree, index * hollow * size + 0j) for f in (spherical_jn, spherical_yn))
            slope = contrast * core[1] / core[0]
            share = (slope * regular[0] - regular[1]) / (slope * singular[0] - singular[1])
            inside = inside - share * riccati(spherical_yn, degree, index * size + 0j)
        slope = inside[1] / inside[0] / contrast
        return (slope * psi[0] - psi[1]) / (slope * xi[0] - xi[1])

    return coefficient(index), coefficient(1 / index)


def response(size: float, index: complex, hollow: float, degree: int) -> Array:
    """The diagonal of the T-matrix: each outgoing wave over the regular one that excites it."""
    a, b = mie_coefficients(size, index, np.arange(1, degree + 1), hollow)
    every = waves(degree)
    return -np.where(every.electric, a[every.degrees - 1], b[every.degrees - 1])
