#!/usr/bin/python3
"""An oracle for a square array of round, lossless pillars on a substrate, lit from within that along the normal.

It is a Fourier modal method with the disc's exact coefficients and a radial field of normals (Popov and Neviere, JOSA A
18, 2886), which shares nothing with the solver. The two mirror planes leave a quarter of the terms.
"""
import argparse
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import block_diag, eig, inv, solve
from scipy.special import j1

Parity = tuple[int, int]  # Of the coefficients, under the mirrors in x and in y.
Coefficients = Callable[[Any, Any], Any]
EX, EY, EZ, HZ = (1, 1), (-1, -1), (-1, 1), (1, -1)
NORMALS_PIXELS = 1024


@dataclass(frozen=True)
class Pillars:
    radius: float
    highest_order: int  # About pi times its square is the number of terms.
    pitch: float = 300
    height: float = 600
    wavelength: float = 532
    index: float = 2.4
    substrate: float = 1.46

    def _orders(self, parity: Parity) -> Any:
        m, n = np.mgrid[parity[0] < 0:self.highest_order + 1, parity[1] < 0:self.highest_order + 1]
        return np.stack([m, n], axis=-1)[np.hypot(m, n) <= self.highest_order]

    def _product(self, coefficients: Coefficients, result: Parity, factor: Parity) -> Any:
        """Multiplication by a function of the cell."""
        rows, columns = self._orders(result), self._orders(factor)
        images = [(factor[0] if x < 0 else 1) * (factor[1] if y < 0 else 1)
                  * coefficients(rows[:, :1] - x * columns[:, 0], rows[:, 1:] - y * columns[:, 1])
                  for x in (1, -1) for y in (1, -1)]
        return sum(images) * np.where(columns == 0, 0.5, 1).prod(axis=1)

    def _wavenumbers(self, axis: int, result: Parity, factor: Parity) -> Any:
        rows = self._orders(result)
        return (rows[:, None] == self._orders(factor)).all(axis=2) * rows[:, [axis]] * self.wavelength / self.pitch

    def _disc(self, inside: float, parity: Parity) -> Any:
        def coefficients(m: Any, n: Any) -> Any:
            x = np.maximum(2 * np.pi * self.radius / self.pitch * np.hypot(m, n), 1e-12)
            return (inside - 1) * 2 * np.pi * (self.radius / self.pitch) ** 2 * j1(x) / x + ((m == 0) & (n == 0))
        return self._product(coefficients, parity, parity)

    def _normals(self) -> Any:
        """The projector onto the radius at the rim. It fades toward the axis and toward the cell's edge."""
        places = np.fft.fftfreq(NORMALS_PIXELS, 1 / self.pitch)
        x, y = np.meshgrid(places, places, indexing="ij")
        distance = np.maximum(np.hypot(x, y), 1e-30)
        window = np.sin(np.pi / 2 * np.interp(distance, [0, self.radius, self.pitch / 2], [0, 1, 0])) ** 2

        def part(values: Any, result: Parity, factor: Parity) -> Any:
            spectrum = np.fft.fft2(values * window / distance ** 2).real / values.size
            return self._product(lambda m, n: spectrum[m, n], result, factor)
        return np.block([[part(x * x, EX, EX), part(x * y, EX, EY)], [part(x * y, EY, EX), part(y * y, EY, EY)]])

    def transmitted_field(self) -> complex:
        """The zero order's Ex with its phase at the pillars' foot, for a unit wave."""
        permittivity, normals = self.index ** 2, self._normals()
        mean = block_diag(*(self._disc(permittivity, parity) for parity in (EX, EY)))
        jump = mean - block_diag(*(inv(self._disc(1 / permittivity, parity)) for parity in (EX, EY)))
        along = np.vstack([self._wavenumbers(0, EX, EZ), self._wavenumbers(1, EY, EZ)])
        across = np.vstack([self._wavenumbers(1, EX, HZ), -self._wavenumbers(0, EY, HZ)])
        curl, one = across @ across.T, np.eye(len(along))
        to_h = mean - (jump @ normals + normals @ jump) / 2 - curl
        squares, e = eig((one - along @ solve(self._disc(permittivity, EZ), along.T)) @ to_h)
        kz = np.sqrt(squares + 0j)
        kz = np.where(kz.imag < -1e-9 * np.abs(kz), -kz, kz)
        h, delay = to_h @ e / kz, 2j * np.pi * self.height / self.wavelength
        orders = np.vstack([self._orders(EX), self._orders(EY)])
        lateral = ((orders * self.wavelength / self.pitch) ** 2).sum(axis=1)
        below, above = ((n * n * one - curl) / np.sqrt(n * n - lateral + 0j) for n in (self.substrate, 1))
        climb = np.exp(delay * kz)
        returned = -solve(above @ e + h, (above @ e - h) * climb)
        upward = solve(below @ e + h + ((below @ e - h) * climb) @ returned, 2 * below[:, 0])
        return complex(e[0] @ (climb * upward + returned @ upward) * np.exp(-delay))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("radius", type=float)
    parser.add_argument("highest_orders", type=int, nargs="+")
    options = parser.parse_args()
    for highest in options.highest_orders:
        field = Pillars(options.radius, highest).transmitted_field()
        print(f"order {highest}: E = {field:.4f}, transmitted {abs(field) ** 2 / Pillars.substrate:.4f}", flush=True)
