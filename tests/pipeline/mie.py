"""Mie's series for a lone sphere."""
import numpy as np
from scipy.special import spherical_jn, spherical_yn


def mie_coefficients(degree, size, index):
    """a and b (Bohren and Huffman, equation 4.53)."""
    def riccati(bessel, z):
        return z * bessel(degree, z), bessel(degree, z) + z * bessel(degree, z, derivative=True)
    psi, chi, inner = (np.array(riccati(*pair)) for pair in
                       ((spherical_jn, size), (spherical_yn, size), (spherical_jn, index * size)))
    xi = psi + 1j * chi
    return [(weight * inner[0] * psi[1] - psi[0] * inner[1]) / (weight * inner[0] * xi[1] - xi[0] * inner[1])
            for weight in (index, 1 / index)]


def mie_scattering(radius, wavelength, index):
    """The cross section in vacuum (Bohren and Huffman, equation 4.61)."""
    degrees, k = np.arange(1, 20), 2 * np.pi / wavelength
    a, b = mie_coefficients(degrees, k * radius, index)
    return 2 * np.pi / k ** 2 * np.sum((2 * degrees + 1) * (abs(a) ** 2 + abs(b) ** 2))
