"""An oracle for spheres in vacuum, over at most a half-space, by multipoles. It shares no code with metavie.

Lengths are times the wavenumber of vacuum, and time is exp(-i omega t). harmonics.py defines the waves.
"""
