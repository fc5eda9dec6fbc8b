"""Output folders written from formulas, so that large lenses and long sweeps need no solve."""
import json

import h5py
import numpy as np
from scipy.special import j1

from harness import STAGES
from metavie.exports import update_exports

FOCAL_LENGTH, APERTURE, PITCH = 9000, 0.45, 350
BEAM = {"kind": "apertured_wave", "width": 4550, "position": [0, 0, 0], "direction": [0, 0, 1],
        "polarization": [[1, 0], [0, 0], [0, 0]]}


def write_artifact(path, settings, datasets):
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in {"provenance/settings": np.bytes_(json.dumps(settings)), **datasets}.items():
            file[name] = values
    with path.open("r+b") as file:
        file.write(json.dumps({"code_version": "0.2.0", "checksum": path.stat().st_mtime_ns, "seconds": 1,
                               "peak_bytes": 1}).encode() + b"\n")


def ring(outer, inner=0.0, height=600):
    """Four curved cells around the z axis."""
    z, turn, radius = np.meshgrid(*[np.linspace(0, 1, 9)] * 3, indexing="ij")
    places = [(inner + (outer - inner) * radius) * np.exp(0.5j * np.pi * (turn + cell)) for cell in range(4)]
    return {"nodes": np.array([np.stack([at.real, at.imag, height * z], -1).reshape(-1, 3) for at in places]),
            "vertices": [[(corner & 5) + 8 * ((cell + (corner >> 1 & 1)) % 4) for corner in range(8)]
                         for cell in range(4)]}


def fin(length, width, height=600):
    corners = [[(corner >> axis & 1) - (0.5, 0.5, 0)[axis] for axis in range(3)] for corner in range(8)]
    return {"nodes": np.array([corners]) * [length, width, height], "vertices": [list(range(8))]}


def mesh_of(meshes, kinds, positions, angles=0.0, mesh_of_shape=None, stretch=None):
    """Of format 2. By default each mesh is one shape, as it stands."""
    mesh_of_shape = np.arange(len(meshes)) if mesh_of_shape is None else mesh_of_shape
    return {**{f"meshes/{m}/{name}": values for m, mesh in enumerate(meshes) for name, values in mesh.items()},
            "shapes/mesh": mesh_of_shape,
            "shapes/stretch": np.ones((len(mesh_of_shape), 3)) if stretch is None else np.array(stretch, float),
            "kinds/shape": np.arange(len(mesh_of_shape)), "atoms/kind": kinds,
            "atoms/position": np.array(positions, float), "atoms/angle": angles + np.zeros(len(kinds)),
            "atoms/gap": np.full(len(kinds), 50.0)}


def in_format_1(mesh):
    """With cells of its own for each shape."""
    datasets = {name: values for name, values in mesh.items() if not name.startswith(("meshes/", "shapes/"))}
    for s, (m, stretch) in enumerate(zip(mesh["shapes/mesh"], mesh["shapes/stretch"])):
        datasets[f"shapes/{s}/vertices"] = mesh[f"meshes/{m}/vertices"]
        datasets[f"shapes/{s}/nodes"] = mesh[f"meshes/{m}/nodes"] * stretch
    return datasets


def lens_mesh(across, sizes=16):
    """Pillars whose radius follows the phase of a lens."""
    x, y = (PITCH * (np.indices((across, across)).reshape(2, -1) - (across - 1) / 2))
    x, y = np.array([x, y])[:, np.hypot(x, y) <= PITCH * across / 2]
    focal_length = FOCAL_LENGTH * across / 26
    phase = (focal_length - np.hypot(np.hypot(x, y), focal_length)) / 600 % 1
    kinds = np.argsort(np.argsort(phase, kind="stable")) * sizes // len(x)
    stretch = np.linspace([0.4, 0.4, 1], [1, 1, 1], sizes)
    return {**mesh_of([ring(150)], kinds, np.stack([x, y, 0 * x], 1), 0.0, np.zeros(sizes, int), stretch),
            "solids": [f"cylinder radius {150 * factor} height 600" for factor in stretch[:, 0]]}


def beam(points, wavelength):
    """A Gaussian beam, polarised along x, with its waist at the focus."""
    x, y, z = np.moveaxis(points, -1, 0)
    k, rayleigh = 2 * np.pi / wavelength, 1300
    q = z - FOCAL_LENGTH - 1j * rayleigh
    return (12 * rayleigh / q * np.exp(1j * k * (z + (x ** 2 + y ** 2) / (2 * q))))[..., None] * [1, 0, 0.1j]


def grid(number, name, origin, axes, samples, incidences, wavelength=600):
    w, v, u = np.meshgrid(*(np.linspace(0, 1, count) for count in samples[::-1]), indexing="ij")
    field = beam(origin + np.stack([u, v, w], -1) @ np.array(axes), wavelength)
    fields = np.array([(1 + i) * field for i in range(incidences)])
    datasets = {"name": np.bytes_(name.encode()), "origin": np.array(origin, float), "axes": np.array(axes, float),
                "E": fields, "H": np.roll(fields, 1, axis=-1)}
    return {f"grids/{number}/{key}": values for key, values in datasets.items()}


def lens_fields(wavelength, incidences, atoms, plane):
    def airy(radius):
        argument = 2 * np.pi * APERTURE / wavelength * np.abs(radius) + 1e-9
        return (2 * j1(argument) / argument) ** 2

    x, z = np.linspace(-2000, 2000, 65), np.linspace(4500, 13500, 81)
    polar, azimuth = np.linspace(0, 180, 37), np.arange(0, 360, 5.0)
    lobe = np.exp(-(polar / 28) ** 4) + 0.1 * np.cos(np.radians(3 * polar))
    edges = [[9000, 0, 0], [0, 0, 13000], [0, 0, 0]]
    each = {"focus/x": x, "focus/y": x, "focus/spot": 150 * airy(np.hypot(x / 1.08, x[:, None])), "focus/airy": airy(x),
            "focus/axial": 150 * airy(x / 1.08) * np.sinc((z[:, None] - FOCAL_LENGTH) / 3000) ** 2,
            "far_field/amplitude": np.outer(lobe, 2 + np.cos(np.radians(2 * azimuth)))[..., None] * [1e4, 1e3j, 0],
            "atoms/absorption": 40.0 + 30 * np.sin(np.arange(atoms) / 7)}
    return {**{name: [values] * incidences for name, values in each.items()}, "focus/z": z, "far_field/polar": polar,
            "far_field/azimuth": azimuth,
            **(grid(0, plane, [-4500, 0, 700], edges, (91, 181, 1), incidences) if plane else {})}


def lens_run(wavelength, name):
    detuning = ((wavelength - 600) / 150) ** 2
    return {"wavelength": wavelength, "incidence": name, "accuracy_met": True, "energy_balance": 2e-5,
            "error_estimate": 4e-3, "solver": {"converged": True, "iterations": 40, "residual": 9e-5},
            "powers": {"extinction": 1.2e8, "absorption": 2e4, "scattering": 1.1998e8, "scattering_upward": 1.1e8,
                       "scattering_downward": 0.0998e8},
            "incident_power": 6.5e7, "transmitted": 0.91 - detuning / 9, "reflected": 0.08 + detuning / 9,
            "directivity": {"value": 21.5, "direction": [0, 0, 1]}, "points": [], "far_field": [],
            "focus": {"found": True, "position": [0, 0, FOCAL_LENGTH * 600 / wavelength], "fwhm": [741.0, 686.0],
                      "efficiency": 0.78 / (1 + detuning), "strehl_ratio": 0.93 / (1 + detuning),
                      "peak_intensity": 150.0, "numerical_aperture": APERTURE}}


def resolved_case(wavelengths):
    artifacts = [{"stage": "mesh-array", "path": "mesh.h5", "point": 0}]
    for place, wavelength in enumerate(wavelengths):
        parent = "mesh.h5"
        for stage, name in (("assemble", "blocks"), ("solve", "solution"), ("postproc", "fields")):
            artifacts.append({"stage": stage, "path": f"wavelength-{wavelength}/{name}.h5", "parent": parent,
                              "wavelength": str(wavelength), "point": 0})
            parent = artifacts[-1]["path"]
        artifacts[-1].update(points=[0], wavelength_place=place)
    return {"wavelengths": list(wavelengths), "sweep": [], "notes": [], "warnings": [], "artifacts": artifacts}


class MadeUpLens:
    """Change `results` or call `write_fields`, and then `export`."""

    def __init__(self, out, wavelengths=(600,), names=("x",), mesh=None, material="titania", plane="xz",
                 substrate=(2.13, 0)):
        self.out, self.folder = out, out / f"wavelength-{wavelengths[0]}"
        mesh = dict(mesh or lens_mesh(26))
        atoms = len(mesh["atoms/kind"])
        (out / ".snakemake").mkdir(parents=True)
        kinds = [{"material": material, "shape": int(shape)} for shape in mesh["kinds/shape"]]
        shapes = [{"solid": solid} for solid in mesh.pop("solids", ["mesh 0"] * len(kinds))]
        write_artifact(out / "mesh.h5", {"accuracy": 0.01, "kinds": kinds, "shapes": shapes}, mesh)
        tensor = [[5.76 * entry, 0] for entry in np.eye(3).ravel()]
        write_artifact(self.folder / "blocks.h5",
                       {"substrate": substrate, "background_index": 1, "permittivities": {material: tensor}}, {})
        write_artifact(self.folder / "solution.h5", {"incidences": [{**BEAM, "name": name} for name in names]}, {
            f"incidences/{i}/residual_history": np.logspace(0, -2, 41 + i) ** 2 for i in range(len(names))})
        self.write_fields(lens_fields(wavelengths[0], len(names), atoms, plane))
        for wavelength in wavelengths[1:]:
            (out / f"wavelength-{wavelength}").mkdir()
            for name in ("blocks.h5", "solution.h5", "fields.h5"):
                (out / f"wavelength-{wavelength}" / name).hardlink_to(self.folder / name)
        self.case = resolved_case(wavelengths)
        self.results = {"unit": "nm", "atoms": atoms, "unknowns": 800 * atoms, "warnings": [],
                        "runs": [lens_run(wavelength, name) for wavelength in wavelengths for name in names],
                        "stages": {stage: {"seconds": 3.0 ** i, "peak_bytes": 2e8 * (1 + i), "reused": False}
                                   for i, stage in enumerate(STAGES)}}

    def write_fields(self, datasets, settings=None):
        write_artifact(self.folder / "fields.h5", settings or {}, datasets)

    def export(self, title="lens", lead=0):
        update_exports(self.case, self.out, self.results, title, lead)
        return self.out / "report.html"
