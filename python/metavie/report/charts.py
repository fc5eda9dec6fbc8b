"""Line charts and colour maps."""
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from .axes import COLOUR_BAR, HALF, LEFT, RIGHT, Axis, Frame, axis_around
from .colours import LINES, ColourScale

MOST_POINTS = 800
MOST_MARKERS = 30
MOST_PIXELS = 512
LONGEST_ASPECT = 3
REFERENCE_COLOUR = "#6b7482"


class Curve(NamedTuple):
    label: str
    x: Array
    y: Array  # NaN leaves a gap.
    is_reference: bool = False


def thinned(points: Array) -> Array:
    """Keeps the lowest and the highest of each stretch, so that no resonance is lost."""
    if len(points) <= MOST_POINTS:
        return points
    kept = {0, len(points) - 1}
    for part in np.array_split(np.arange(len(points)), MOST_POINTS // 2 - 1):
        values = points[part, 1]
        kept |= {part[np.argmin(np.nan_to_num(sign * values, nan=np.inf))] for sign in (1, -1)}
    return points[sorted(kept)]


def curve_paths(pixels: Array, colour: str, is_reference: bool) -> str:
    finite = np.isfinite(pixels).all(axis=1)
    follows, leads = np.append(False, finite[:-1]), np.append(finite[1:], False)
    steps = "".join(f"{'L' if joined else 'M'}{x:.1f} {y:.1f}"
                    for (x, y), joined in zip(pixels[finite].tolist(), follows[finite]))
    marked = finite & ((len(pixels) <= MOST_MARKERS and not is_reference) | ~(follows | leads))
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in pixels[marked].tolist())
    return (f'<g stroke="{colour}"><path class="{"reference" if is_reference else "curve"}" d="{steps}"/>'
            f'<path class="dots" d="{dots}"/></g>')


def line_chart(curves: list[Curve], x_label: str, y_label: str, width: int = HALF, *, logarithmic: bool = False,
               from_zero: bool = False, whole_x: bool = False) -> str:
    if logarithmic:
        curves = [one._replace(y=np.log10(np.where(one.y > 0, one.y, np.nan))) for one in curves]
    x_axis = axis_around(np.concatenate([one.x for one in curves]), x_label, 0.02, whole=whole_x)
    y_axis = axis_around(np.concatenate([[0.0] * from_zero, *(one.y for one in curves)]), y_label, 0.05, logarithmic)
    frame = Frame(x_axis, y_axis, width - LEFT - RIGHT, 250 if width == HALF else 220)
    colours, paths, keys = cycle(LINES), [], []
    for one in curves:
        colour = REFERENCE_COLOUR if one.is_reference else next(colours)
        paths.append(curve_paths(frame.pixels(thinned(np.stack([one.x, one.y], axis=1))), colour, one.is_reference))
        keys.append(f'<li><i style="border-top:2px {"dashed" if one.is_reference else "solid"} {colour}"></i>'
                    f"{one.label}</li>")
    return frame.drawn("".join(paths), grid=True) + f'<ul class="legend">{"".join(keys)}</ul>'


def map_frame(x: Axis, y: Axis, width: int, to_scale: bool = True) -> Frame:
    """As large as fits. A long strip is stretched to LONGEST_ASPECT."""
    room = width - LEFT - COLOUR_BAR
    aspect = np.clip((y.high - y.low) / (x.high - x.low), 1 / LONGEST_ASPECT, LONGEST_ASPECT) if to_scale else 1
    across = min(room, 1.15 * room / aspect)
    return Frame(x, y, across, across * aspect)


def colour_map(values: Array, origin: Array, u: Array, v: Array, labels: tuple[str, str], scale: ColourScale,
               width: int, to_scale: bool = True) -> str:
    """values[j, i] samples the parallelogram with edges u (i) and v (j), both ends included."""
    rows, columns = (np.linspace(0, count - 1, min(count, MOST_PIXELS)).round().astype(int) for count in values.shape)
    corners = origin + np.array([0 * u, u, v, u + v])
    frame = map_frame(axis_around(corners[:, 0], labels[0]), axis_around(corners[:, 1], labels[1]), width, to_scale)
    pixel_u, pixel_v = u / max(len(columns) - 1, 1), v / max(len(rows) - 1, 1)
    image = frame.image(scale.image(values[np.ix_(rows, columns)]), origin - (pixel_u + pixel_v) / 2,
                        u + pixel_u, v + pixel_v)
    blank = f'<rect class="blank" width="{frame.width:.1f}" height="{frame.height:.1f}"/>'
    return frame.drawn(blank * bool(np.isnan(values).any()) + image, scale)


def rectangle_map(values: Array, x: Array, y: Array, labels: tuple[str, str], scale: ColourScale, width: int) -> str:
    """Over evenly spaced x and y, in a square frame."""
    return colour_map(values, np.array([x[0], y[0]]), np.array([x[-1] - x[0], 0]), np.array([0, y[-1] - y[0]]),
                      labels, scale, width, to_scale=False)
