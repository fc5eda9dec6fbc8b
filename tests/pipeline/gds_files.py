"""Flat GDSII files on a grid of 1 nm, with their figures on layer 1. A figure is a closed list of points."""
import math
import struct


def rectangle(length, width):
    return [(0, 0), (length, 0), (length, width), (0, width), (0, 0)]


def circle(radius, centre, corners=32):
    return [(centre[0] + radius * math.cos(math.tau * i / corners),
             centre[1] + radius * math.sin(math.tau * i / corners)) for i in range(corners + 1)]


def record(code, data=b""):
    data += b"\0" * (len(data) % 2)
    return struct.pack(">HH", 4 + len(data), code) + data


def boundary(points):
    closed = points + points[:1] * (points[-1] != points[0])
    xy = b"".join(struct.pack(">ii", round(x), round(y)) for x, y in closed)
    return record(0x0800) + record(0x0D02, b"\0\1") + record(0x0E02, b"\0\0") + record(0x1003, xy) + record(0x1100)


def gds_file(figures, cell="TOP"):
    units = bytes.fromhex("3e4189374bc6a7f0 3944b82fa09b5a54")
    return (record(0x0002, struct.pack(">h", 600)) + record(0x0305, units) + record(0x0502, bytes(24))
            + record(0x0606, cell.encode()) + b"".join(map(boundary, figures)) + record(0x0700) + record(0x0400))
