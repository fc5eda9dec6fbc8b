"""The section on what was solved, from the settings that the artifacts record."""
import cmath
from typing import Any

import numpy as np

from ..arrays import Array, settings_of
from .light import complex_vector, incidence_cells
from .markup import complex_number, first_of, note, number, table, text, vector
from .study import Study

MOST_ROWS = 12
SHAPE_NAMES = {"mesh": "mesh file"}


def span(values: Array, unit: str, digits: int = 8) -> str:
    distinct = np.unique(values)
    if len(distinct) == 1:
        return f"{number(distinct[0], digits)}{unit}"
    return (f"{number(distinct[0], digits)} to {number(distinct[-1], digits)}{unit} "
            f"<small>({len(distinct):,} values)</small>")


def capped(header: list[str], rows: list[list[str]], count: int, nouns: str) -> str:
    return table(header, rows, "words") + first_of(MOST_ROWS, count, nouns)


def size_words(study: Study, members: Array) -> str:
    """Of atoms of one type of shape. A size that only some have is 0 in the others; a mesh file has its extent."""
    atoms, unit = study.atoms, f" {study.unit}"
    sizes = [atoms.solids[shape].sizes for shape in np.unique(atoms.shape[members])]
    names = dict.fromkeys(name for one in sizes for name in one)
    spans = {name: np.array([one.get(name, 0) for one in sizes]) for name in names} or dict(
        zip(("size x", "size y", "height"), np.unique(atoms.extent[members], axis=0).T))
    words = [f"{name} {span(values, unit, 8 if names else 4)}" for name, values in spans.items()]
    leans = np.array([atoms.solids[shape].sidewall_degrees for shape in np.unique(atoms.shape[members])])
    if leans.any():
        words.append(f"walls leaning by {span(leans, '°')}")
    if atoms.angle[members].any():
        words.append(f"angle {span(np.degrees(atoms.angle[members]).round(6), '°')}")
    return ", ".join(words)


def atoms_table(study: Study) -> str:
    """A row for each type of shape in each material."""
    atoms = study.atoms
    groups: dict[tuple[str, ...], int] = {}
    kinds = [(atoms.solids[kind["shape"]], kind["material"]) for kind in study.mesh_settings["kinds"]]
    group_of_kind = np.array([groups.setdefault((solid.shape, *dict.fromkeys([own, *solid.materials])), len(groups))
                              for solid, own in kinds])
    rows = []
    for (shape, *materials), group in list(groups.items())[:MOST_ROWS]:
        if not len(members := np.flatnonzero(group_of_kind[atoms.kind] == group)):
            continue
        rows.append([f"{text(SHAPE_NAMES.get(shape, shape))} of {' + '.join(map(text, materials))}",
                     f"{len(members):,}", size_words(study, members)])
    return capped(["Atoms", "Count", "Sizes"], rows, len(groups), "shapes and materials")


def index_words(permittivity: list[list[float]]) -> str:
    """Of a number, or of the nine entries of a tensor."""
    entries = np.array([complex(real, imaginary + 0.0) for real, imaginary in permittivity])
    diagonal = entries[::4]
    if np.count_nonzero(entries) > np.count_nonzero(diagonal):
        return "permittivity " + "<br>".join(map(complex_vector, entries.reshape(3, 3)))
    indices = [complex_number(cmath.sqrt(value), 5) for value in diagonal]
    return indices[0] if len(set(indices)) == 1 else ", ".join(map("{} along {}".format, indices, "xyz"))


def indices_in(settings: Any) -> list[tuple[str, str]]:
    return [("<i>Background</i>", number(settings["background_index"], 5)),
            ("<i>Substrate (z &lt; 0)</i>", index_words([settings["substrate"]]) if settings["substrate"] else "none"),
            *((f"<i>Layer ({number(one['z'][0])} &lt; z &lt; {number(one['z'][1])})</i> {text(one['material'])}",
               index_words([one["permittivity"]])) for one in settings.get("layers", [])),
            *((text(name), index_words(value)) for name, value in list(settings["permittivities"].items())[:MOST_ROWS])]


def materials_table(study: Study) -> str:
    """At the leading wavelength, and at the ends of a sweep."""
    wavelengths = [run["wavelength"] for run in study.runs[::study.points * study.incidences]]
    places = list(dict.fromkeys([study.lead, int(np.argmin(wavelengths)), int(np.argmax(wavelengths))]))
    settings = [settings_of(study.first_at(place).blocks) for place in places]
    rows = [[cells[0][0], *(words for _, words in cells)] for cells in zip(*map(indices_in, settings))]
    header = ["Medium", *(f"Index at {number(wavelengths[place], 6)} {study.unit}" for place in places)]
    return capped(header, rows, len(settings[0]["permittivities"]), "materials")


def incidences_table(study: Study) -> str:
    incidences = settings_of(study.leading.solution)["incidences"][:study.incidences]
    rows = [[text(one["name"]), *incidence_cells(one, study.unit)] for one in incidences[:MOST_ROWS]]
    return capped(["Incidence", "Source", "Travels along", "Polarisation"], rows, len(incidences), "incidences")


def aperture_words(aperture: list[float], unit: str) -> str:
    radius, *centre = aperture
    return f"radius {number(radius, 8)} {unit}, about {vector(centre, 8)} {unit}"


def geometry_table(study: Study) -> str:
    position, unit = study.atoms.position, study.unit
    rows = [["Atoms’ positions", ", ".join(
        f"{axis} {' to '.join(dict.fromkeys([number(values.min(), 6), number(values.max(), 6)]))} {unit}"
        for axis, values in zip("xyz", position.T))]]
    if vectors := study.first_scene.get("vectors"):
        rows.append(["Lattice vectors", " and ".join(vector(one[:2], 6) for one in vectors) + f" {unit}"])
    if cells := study.leading.values.get("unit_cell"):
        rows.append(["Phase that the cells’ table covers", f"{number(cells['phase_covered_degrees'], 3)}°"])
    outputs = settings_of(study.leading.fields)
    if outputs.get("focus"):
        lowest, highest, radius = outputs["focus"]
        rows += [["Lens aperture", aperture_words(outputs.get("focus_aperture", [radius, 0, 0]), unit)],
                 ["Focus sought", f"within that radius, from z = {number(lowest, 8)} to {number(highest, 8)} {unit}"]]
    rows += [[f"Aperture of “{text(plane['name'])}”", aperture_words(plane["aperture"], unit)]
             for plane in outputs.get("focal_planes", [])[:MOST_ROWS]]
    return table(["Geometry", ""], rows, "words")


def sweep_table(study: Study) -> str:
    rows = [[text(key), span(np.array(values), "")] for axis in study.axes
            for key, values in zip(axis["keys"], axis["values"])]
    return table(["Swept", "Values"], rows, "words") + note(
        "The tables below, and the layout, are those of the sweep’s first point.") if rows else ""


def inputs_section(study: Study) -> str:
    return (sweep_table(study) + atoms_table(study) + geometry_table(study) + materials_table(study)
            + incidences_table(study))
