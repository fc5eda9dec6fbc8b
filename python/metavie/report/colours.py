"""Colour scales, and images of values in them."""
import base64
import struct
import zlib
from dataclasses import dataclass

import numpy as np

from ..arrays import Array

BLANK = 255  # The transparent entry of every palette; the levels are those below it.
LINES = ["#1f63b5", "#e0711c", "#1b9470", "#c23a5b", "#7b55b8", "#8a6a2f", "#1aa3c4", "#566170"]


def palette(*stops: str) -> Array:
    anchors = np.array([list(bytes.fromhex(stop)) for stop in stops])
    places = np.linspace(0, len(stops) - 1, BLANK)
    return np.stack([np.interp(places, range(len(stops)), channel) for channel in anchors.T], 1).round().astype("u1")


# Lightness is monotonic along each (on either side of zero for the last two), so that they also read in grey.
GLOW = palette("06051a", "2a1260", "671c7a", "a62c68", "dc4c42", "f68622", "fbc43c", "fffbd0")
OCEAN = palette("5558d9", "2f94e0", "22bfb8", "6fdc7a", "cdea52", "fff59a")
EMBER = palette("553a8f", "b03f8a", "ee6548", "fcb040", "fff6c2")
CYCLE = palette("2a1a3e", "4a74b8", "e6e2e0", "c2604a", "2a1a3e")  # For a phase, whose ends meet.
SIGNED = palette("14356e", "4a8ac4", "f7f7f5", "dd7450", "7c1226")


def png_address(levels: Array, colours: Array) -> str:
    """A data: address of a PNG with a palette. The first row is drawn first, at the origin of the image."""
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    rows = np.pad(levels.astype("u1"), ((0, 0), (1, 0)))  # Each row starts with its filter: none.
    png = (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">II5B", *levels.shape[::-1], 8, 3, 0, 0, 0))
           + chunk(b"PLTE", colours.tobytes() + b"\xff" * 3) + chunk(b"tRNS", b"\xff" * BLANK + b"\0")
           + chunk(b"IDAT", zlib.compress(rows.tobytes(), 5)) + chunk(b"IEND", b""))
    return "data:image/png;base64," + base64.b64encode(png).decode()


def peak_of(values: Array) -> float:
    """The largest finite magnitude, or 1 if there is none to scale by."""
    return float(np.abs(values).max(initial=0, where=np.isfinite(values))) or 1.0


@dataclass(frozen=True)
class ColourScale:
    colours: Array
    low: float
    high: float
    label: str
    gamma: float = 1  # Below 1, faint values take more of the colours.

    def levels(self, values: Array) -> Array:
        fraction = np.clip((values - self.low) / (self.high - self.low or 1), 0, 1) ** self.gamma
        return np.where(np.isnan(fraction), BLANK, np.round(fraction * (BLANK - 1))).astype("u1")

    def image(self, values: Array) -> str:
        return png_address(self.levels(values), self.colours)
