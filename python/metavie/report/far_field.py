"""The section on the far field: each hemisphere as a disc, two cuts, and the power in cones."""
import numpy as np

from ..arrays import Array, open_artifact, squared_norm
from ..results import Run, value_at
from .axes import COLOUR_BAR, THIRD, colour_bar, image_in, label_at, svg
from .charts import Curve, line_chart
from .colours import GLOW, ColourScale, peak_of
from .markup import definitions, figure, first_of, gallery, number, percent, table, text, vector
from .polarisation import PARTS, states_note
from .quantities import CONE
from .study import StoredRun, Study, substrate_of

DISC_PIXELS = 160
MOST_CONES = 24
RADIUS, CENTRE = 122, 140
SCALE = ColourScale(GLOW, -40, 0, "|f|² (dB from the peak)")


class Pattern:
    """Decibels on a grid of polar angles and evenly spaced azimuths from zero, in degrees."""

    def __init__(self, polar: Array, power: Array, peak: float) -> None:
        self.polar = polar
        self._decibels = 10 * np.log10(np.maximum(power / peak, 10 ** (SCALE.low / 10)))

    def at(self, polar: Array, azimuth: Array) -> Array:
        rows, columns = self._decibels.shape
        down, row = np.modf(np.interp(polar, self.polar, range(rows)))
        along, column = np.modf(azimuth % 360 * columns / 360)
        return np.asarray(sum(
            self._decibels[np.minimum(row + i, rows - 1).astype(int), (column.astype(int) + j) % columns]
            * (down if i else 1 - down) * (along if j else 1 - along) for i in (0, 1) for j in (0, 1)))


def disc(pattern: Pattern, upper: bool) -> str:
    """The radius is the angle from the pole. Both hemispheres have x to the right and y up."""
    x, y = np.meshgrid(*[np.linspace(-1, 1, DISC_PIXELS)] * 2)
    from_pole = 90 * np.minimum(np.hypot(x, y), 1)
    values = pattern.at(from_pole if upper else 180 - from_pole, np.degrees(np.arctan2(-y, x)))
    image = image_in(SCALE.image(values), [2 * RADIUS, 0, 0, 2 * RADIUS, -RADIUS, -RADIUS])
    rings = "".join(f'<circle r="{RADIUS * angle / 90:.1f}"/>' + label_at(3, 12 - RADIUS * angle / 90, f"{angle}°",
                                                                          "start") for angle in (30, 60))
    return svg(CENTRE + RADIUS + 14 + COLOUR_BAR, 2 * CENTRE - 8,
               f'<g transform="translate({CENTRE - 8} {CENTRE})"><g class="disc">{image}</g><g class="rings">{rings}'
               f'<path d="M{-RADIUS} 0H{RADIUS}M0 {-RADIUS}V{RADIUS}"/></g>{label_at(RADIUS + 8, 4, "x")}'
               f'{label_at(0, -RADIUS - 7, "y")}{colour_bar(SCALE, RADIUS + 28, -RADIUS, 2 * RADIUS)}</g>')


def cuts(patterns: dict[str, Pattern], widest: float) -> str:
    """The patterns are by the start of their curves' labels."""
    curves = []
    for label, pattern in patterns.items():
        polar = pattern.polar[pattern.polar <= widest]
        angles = np.concatenate([-polar[:0:-1], polar])
        curves += [Curve(label + name, angles, pattern.at(np.abs(angles), azimuth + 180.0 * (angles < 0)))
                   for name, azimuth in (("xz plane", 0), ("yz plane", 90))]
    return line_chart(curves, "angle from +z (°)", f"dB, cut off at {number(SCALE.low)}", THIRD)


def pattern_row(run: StoredRun, polar: Array, power: Array, caption: str) -> str:
    pattern, substrate = Pattern(polar, power, peak_of(power)), substrate_of(run)
    figures = [figure("Upper hemisphere", disc(pattern, True), "around +z" if has_lower(run) else "opaque substrate")]
    if has_lower(run):
        figures.append(figure("Lower hemisphere", disc(pattern, False),
                              "around −z" if substrate is None else "in the substrate"))
    return gallery([*figures, figure("Cuts", cuts({"": pattern}, 180 if has_lower(run) else 90), caption)])


def has_lower(run: StoredRun) -> bool:
    substrate = substrate_of(run)
    return substrate is None or (substrate.imag == 0 and substrate.real > 0)


def split_row(run: StoredRun, polar: Array, co: Array, cross: Array) -> str:
    """In the hemisphere that has the peak, and on the scale of the whole."""
    whole = np.nan_to_num(co + cross)
    upper = bool(polar[np.argmax(whole.max(axis=1))] <= 90)
    patterns = {name: Pattern(polar, power, peak_of(whole)) for name, power in (("co", co), ("cross", cross))}
    return gallery([*(figure(name.capitalize(), disc(pattern, upper), f"around {'+' if upper else '−'}z")
                      for name, pattern in patterns.items()),
                    figure("Cuts", cuts({f"{name}, ": one for name, one in patterns.items()},
                                        180 if has_lower(run) else 90))])


def stored_powers(run: StoredRun) -> tuple[Array, dict[str, Array]]:
    """The polar angles, and |f|² of each pattern that fields.h5 has."""
    with open_artifact(run.fields) as file:
        if "far_field/amplitude" not in file:
            return np.zeros(0), {}
        found = {name: np.atleast_3d(file["far_field"][name][run.row])
                 for name in ("amplitude", "total_amplitude", "co", "cross") if name in file["far_field"]}
        return file["far_field/polar"][()], {name: squared_norm(values) for name, values in found.items()}


def pattern_rows(run: StoredRun, unit: str) -> str:
    """The split is of the total, and follows it. Under all but a beam, that is the atoms' own pattern."""
    polar, powers = stored_powers(run)
    rows = []
    if "total_amplitude" in powers and "incident_power" in run.values:
        total = powers["total_amplitude"]
        rows.append(("The total: the beam’s and the atoms’",
                     pattern_row(run, polar, total, f"peak {number(peak_of(total), 3)} {unit}²")))
    if powers and (powers["amplitude"] > 0).any():
        caption = (f"peak {number(peak_of(powers['amplitude']), 3)} {unit}², "
                   f"directivity {number(value_at(run.values, 'directivity.value'), 3)}")
        rows.append(("The atoms’ and the dipole’s" if "purcell_factor" in run.values else "The atoms’ alone",
                     pattern_row(run, polar, powers["amplitude"], caption)))
    if rows and "co" in powers:
        rows.insert(1, ("The same by polarisation", split_row(run, polar, powers["co"], powers["cross"])))
    return "".join(f"<h3>{title}</h3>{row}" for title, row in rows)


def cones_table(run: Run, unit: str) -> str:
    cones = run.get("cones") or []
    rows = [[text(cone["name"]), vector(cone["direction"]), f"{number(cone['half_angle_degrees'])}°",
             number(cone["power"]), *(percent(value_at(cone, f"{part}share")) for part in PARTS)]
            for cone in cones[:MOST_CONES]]
    power = f"Power <small>{'I₀ ' * ('powers' in run)}{unit}²</small>"
    header = ["Cone", "Axis", "Half angle", power, "Share", "Co", "Cross"]
    return table(header, rows) + first_of(MOST_CONES, len(cones), "cones") if cones else ""


def far_field_content(run: StoredRun, unit: str) -> str:
    content = cones_table(run.values, unit) + pattern_rows(run, unit)
    return content and states_note(run.values) + content


def far_field_section(study: Study) -> str:
    content = study.folds(lambda run: far_field_content(run, study.unit))
    meanings = [("f:", "The far-field amplitude, with E = f exp(ikr) / r. Lobes narrower than the steps of "
                       "<code>outputs.far_field.samples</code> are not resolved.")]
    if any("incident_power" in run.values for run in study.pictured):
        meanings.append(("The atoms’ alone:", "What they scatter. It has a large lobe where they cancel the beam, "
                                              "which no detector would see."))
    if study.leading.values.get("cones"):
        meanings.append(("A cone’s share:", CONE))
    return content and content + definitions(meanings)
