"""A small periodic cell, and ways to read its results."""
import numpy as np

PITCH, WAVELENGTH, GLASS = 400, 600, 1.5


def wave(polar, azimuth=0, polarization="p"):
    return {"name": f"{polarization} {polar} {azimuth}", "kind": "plane_wave", "polar_degrees": polar,
            "azimuth_degrees": azimuth, "polarization": polarization}


def listed(*items):
    """A patch for the layout, from each atom's keys."""
    return {"kind": "list", "atom": None, "count": None, "spacing": None,
            "items": [{"atom": "post", "position": [0, 0, 0], **item} for item in items]}


# A patch for the small case.
CELL = {"wavelength": WAVELENGTH, "substrate": {"index": GLASS},
        "materials": {"glass": None, "titania": {"index": 2.4}},
        "atoms": {"ball": None, "post": {"shape": "cylinder", "radius": 90, "height": 200, "material": "titania"}},
        "layout": listed({}), "periodic": {"square": PITCH}, "incidences": [wave(0)], "outputs": None,
        "accuracy": 0.01, "mesh": None}


def complex_array(pairs):
    return np.array(pairs) @ [1, 1j]


def order_fields(run):
    return {(order["side"], *order["order"]): complex_array(order["E"]) for order in run["orders"]}


def point_fields(run, name="E"):
    return complex_array([point[name] for point in run["points"]])


def jones(run, side, basis="linear"):
    return complex_array(run["jones"][side][basis])
