"""The regular waves about one centre that the outgoing waves of another make, directly and by way of the half-space.

Above or below its centre, an outgoing wave is the integral of A_n(u) exp(i u . r) q dq d(phi) / (2 pi kz) over the
lateral wavenumber q (Weyl's identity). Each of those plane waves is carried to the receiver, and expanded there.
"""
from dataclasses import dataclass

import numpy as np
from scipy.special import jv, roots_laguerre, roots_legendre

from .harmonics import Array, patterns, turned, wave_count, waves

PANEL_NODES, PANEL_WEIGHTS = roots_legendre(16)
RADIANS_IN_PANEL = 14  # Sixteen nodes integrate an oscillation of this length to 1e-14.


@dataclass(frozen=True)
class Centre:
    position: Array
    degree: int


def normal_wavenumber(permittivity: complex, lateral: Array) -> Array:
    root = np.sqrt(permittivity - lateral ** 2 + 0j)
    return np.where(root.imag < 0, -root, root)


def fresnel(first: complex, second: complex, lateral: Array) -> tuple[Array, Array]:
    """The reflection of E_theta and of E_phi, for a wave in the first of two permittivities."""
    kz_first, kz_second = normal_wavenumber(first, lateral), normal_wavenumber(second, lateral)
    return ((second * kz_first - first * kz_second) / (second * kz_first + first * kz_second),
            (kz_first - kz_second) / (kz_first + kz_second))


def summed_over_plane_waves(received: Array, sent: Array, degrees: tuple[int, int], by_step: dict[int, Array]) -> Array:
    """The sum of received[n] sent[n'] by_step[m' - m] over the last axis. Steps that are not given add nothing."""
    rows, columns = (waves(degree).orders for degree in degrees)
    block = np.zeros((len(rows), len(columns)), complex)
    senders = [(m, np.flatnonzero(columns == m)) for m in range(-degrees[1], degrees[1] + 1)]
    parts = [sent[chosen].T for _, chosen in senders]
    for order in range(-degrees[0], degrees[0] + 1):
        receivers = np.flatnonzero(rows == order)
        receiving = received[receivers]
        for (m, chosen), part in zip(senders, parts):
            if m - order in by_step:
                block[receivers[:, None], chosen] = (receiving * by_step[m - order]) @ part
    return block


def along_z(degrees: tuple[int, int], distance: float) -> Array:
    """The integrand is a polynomial in kz times exp(i kz distance), so Gauss and Laguerre's rule is exact."""
    nodes, weights = roots_laguerre(sum(degrees) // 2 + 2)
    kz = 1 + 1j * nodes / distance
    received, sent = (np.hstack(patterns(degree, kz, np.sqrt(1 - kz * kz))) for degree in degrees)
    weights = 4 * np.pi * np.exp(1j * distance) / (1j * distance) * weights
    return summed_over_plane_waves(received, sent, degrees, {0: np.tile(weights, 2)})


def direct(receiver: Centre, source: Centre) -> Array:
    x, y, z = offset = receiver.position - source.position
    direction = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    block = along_z((receiver.degree, source.degree), float(np.linalg.norm(offset)))
    block = turned(block, receiver.degree, *direction)
    return turned(block.conj().T, source.degree, *direction).conj().T


def sommerfeld_path(permittivity: complex, distance: float, height: float, degree: int) -> tuple[Array, Array]:
    """Nodes q and weights: beneath the branch points and the plasmon's pole, then along the real axis."""
    clear = 1 + max(1, np.sqrt(permittivity).real, np.sqrt(permittivity / (permittivity + 1)).real)
    depth = min(0.4, 2 / (distance + height))  # Bessel's functions grow as exp(depth distance).
    edges = [0, *(np.linspace(depth, clear, int(clear / (2.5 * depth)) + 2) - 1j * depth), clear + depth]
    while edges[-1] < clear + (30 + 2 * degree) / height:  # Where q^degree exp(-q height) has died away.
        edges.append(edges[-1] + min(edges[-1] - clear + 1, RADIANS_IN_PANEL / (distance + height)))
    halves = np.diff(edges)[:, None] / 2
    return (np.array(edges[:-1])[:, None] + halves * (1 + PANEL_NODES)).ravel(), (halves * PANEL_WEIGHTS).ravel()


def azimuthal_integrals(phases: Array, azimuth: float, most: int) -> dict[int, Array]:
    """The mean of exp(i step phi + i phase cos(phi - azimuth)) over phi, for each step in order."""
    if not phases.any():
        return {0: np.ones(len(phases))}
    on_axis = phases.imag == 0
    bessel = np.empty((most + 1, len(phases)), complex)
    for part, arguments in ((on_axis, phases[on_axis].real), (~on_axis, phases[~on_axis])):  # Real ones are quicker.
        bessel[:, part] = jv(np.arange(most + 1)[:, None], arguments)
    return {step: 1j ** abs(step) * np.exp(1j * step * azimuth) * bessel[abs(step)] for step in range(-most, most + 1)}


def by_substrate(receiver: Centre, source: Centre, permittivity: complex) -> Array:
    """What is reflected to a receiver above z = 0, or transmitted to one below."""
    (x, y, _), z = receiver.position - source.position, receiver.position[2]
    degrees, distance = (receiver.degree, source.degree), np.hypot(x, y)
    q, weights = sommerfeld_path(permittivity, distance, abs(z) + source.position[2], sum(degrees))
    kz, (p, s) = normal_wavenumber(1, q), fresnel(1, permittivity, q)
    if z >= 0:
        polar, azimuthal = patterns(receiver.degree, kz, q)
        travel = np.exp(1j * kz * (z + source.position[2]))
    else:
        index, kz_below = np.sqrt(permittivity), normal_wavenumber(permittivity, q)
        polar, azimuthal = patterns(receiver.degree, -kz_below / index, q / index)
        travel, p, s = np.exp(1j * (kz * source.position[2] - kz_below * z)), (1 + p) / index, 1 + s
    weights = 4 * np.pi * weights * travel * q / kz
    integrals = azimuthal_integrals(q * distance, np.arctan2(y, x), sum(degrees))
    return summed_over_plane_waves(np.hstack([polar * (p * weights), azimuthal * (s * weights)]),
                                   np.hstack(patterns(source.degree, -kz, q)), degrees,
                                   {step: np.tile(values, 2) for step, values in integrals.items()})


def reciprocal(block: Array, degrees: tuple[int, int]) -> Array:
    """The block with source and receiver exchanged, since conj(A_lm(-u)) = -(-1)^(l + m) A_l,-m(u)."""
    rows, columns = map(waves, degrees)
    row_signs, column_signs = ((-1) ** (one.degrees + one.orders) for one in (rows, columns))
    opposite = np.ix_(*(np.arange(len(one.orders)) - 2 * one.orders for one in (rows, columns)))
    return (row_signs[:, None] * block[opposite] * column_signs).T


class Coupling:
    """Keeps its blocks, which repeat in a lattice."""

    def __init__(self, substrate: complex | None) -> None:
        self.substrate = substrate
        self.known: dict[tuple[float, ...], Array] = {}

    def __call__(self, receiver: Centre, source: Centre) -> Array:
        """A centre's own direct wave is left out."""
        offset = receiver.position - source.position
        key = (receiver.degree, source.degree, *offset.round(11), 0 if self.substrate is None else source.position[2])
        if key not in self.known:
            block = np.zeros((wave_count(receiver.degree), wave_count(source.degree)), complex)
            if offset.any() and (self.substrate is None or receiver.position[2] >= 0):
                block += direct(receiver, source)
            if self.substrate is not None:
                block += by_substrate(receiver, source, self.substrate)
            self.known[key] = block
        return self.known[key]
