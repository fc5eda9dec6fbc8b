"""Axes with round ticks, and the SVG frame that they make."""
import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .colours import ColourScale
from .markup import power_of_ten

HALF, THIRD = 552, 360  # Widths of figures, in pixels, that go two and three to a row.
LEFT, TOP, BOTTOM, RIGHT, COLOUR_BAR = 62, 10, 42, 16, 78


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    label: str
    logarithmic: bool = False  # Then the ends, and all values drawn, are exponents.
    whole: bool = False

    def fraction(self, values: Array | float) -> Array:
        return np.asarray((values - self.low) / (self.high - self.low))

    def _multiples(self, step: float) -> list[float]:
        return [step * i for i in range(math.ceil(self.low / step - 1e-6), math.floor(self.high / step + 1e-6) + 1)]

    def ticks(self, most: float) -> tuple[dict[float, str], str]:
        """Their texts by value, and the label, with any power of ten that they share."""
        least = max((self.high - self.low) / max(most, 4), self.logarithmic or self.whole)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        if len(self._multiples(step)) < 2 and not (self.logarithmic or self.whole):  # One tick gives no scale.
            step = max(decade * factor for factor in (0.5, 1, 2, 5) if decade * factor < step)
        values = self._multiples(step)
        if self.logarithmic:
            return {value: power_of_ten(round(value)) for value in values}, self.label
        size = math.floor(math.log10(max(abs(self.low), abs(self.high))))
        exponent = 0 if -3 < size < 5 else 3 * (size // 3)
        decimals = max(0, exponent - math.floor(math.log10(step) + 1e-6))
        texts = {value: f"{value / 10.0 ** exponent:.{decimals}f}".replace("-", "−") for value in values}
        return texts, self.label + (f" ×{power_of_ten(exponent)}" if exponent else "")


def axis_around(values: Array, label: str, margin: float = 0, logarithmic: bool = False, whole: bool = False) -> Axis:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 1)
    if logarithmic:
        return Axis(math.floor(low) - 0.15, math.ceil(high) + 0.15, label, True)
    room = margin * (high - low) if high - low > 1e-9 * abs(high) else abs(high) / 10 or 1
    return Axis(max(low - room, 0) if low == 0 else low - room, high + room, label, whole=whole)


def label_at(x: float, y: float, words: str, anchor: str = "middle", turned: bool = False) -> str:
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if turned else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{turn}>{words}</text>'


def image_in(address: str, matrix: list[float]) -> str:
    """The matrix takes the unit square to the image's place."""
    return (f'<image width="1" height="1" preserveAspectRatio="none" '
            f'transform="matrix({" ".join(f"{entry:.6g}" for entry in matrix)})" href="{address}"/>')


def svg(width: float, height: float, content: str) -> str:
    return f'<svg role="img" width="{width:.0f}" viewBox="0 0 {width:.0f} {height:.0f}">{content}</svg>'


def colour_bar(scale: ColourScale, left: float, top: float, height: float) -> str:
    axis = Axis(scale.low, scale.high, scale.label)
    ticks, label = axis.ticks(height / 40)
    bar = image_in(scale.image(np.linspace(scale.high, scale.low, 128)[:, None]), [10, 0, 0, height, left, top])
    texts = [label_at(left + 14, top + height * (1 - float(axis.fraction(value))) + 4, words, "start")
             for value, words in ticks.items()]
    return bar + "".join(texts) + label_at(left + COLOUR_BAR - 14, top + height / 2, label, turned=True)


class Frame:
    """A rectangle between two axes. Content is in its pixels, from the top left, and is cut to it."""

    def __init__(self, x: Axis, y: Axis, width: float, height: float) -> None:
        self.x, self.y, self.width, self.height = x, y, width, height

    def pixels(self, points: Array) -> Array:
        return np.stack([self.width * self.x.fraction(points[..., 0]),
                         self.height * (1 - self.y.fraction(points[..., 1]))], axis=-1)

    def image(self, address: str, origin: Array, u: Array, v: Array) -> str:
        """Rows run along u, and follow each other along v."""
        start, along_u, along_v = self.pixels(np.array([origin, origin + u, origin + v]))
        return image_in(address, [*(along_u - start), *(along_v - start), *start])

    def drawn(self, content: str, scale: ColourScale | None = None, grid: bool = False) -> str:
        (x_ticks, x_label), (y_ticks, y_label) = self.x.ticks(self.width / 58), self.y.ticks(self.height / 34)
        lines, texts = [], [label_at(self.width / 2, self.height + 35, x_label),
                            label_at(12 - LEFT, self.height / 2, y_label, turned=True)]
        for value, words in x_ticks.items():
            x = self.width * float(self.x.fraction(value))
            lines.append(f"M{x:.1f} {self.height + 4:.1f}v{-4 - grid * self.height:.1f}")
            texts.append(label_at(x, self.height + 17, words))
        for value, words in y_ticks.items():
            y = self.height * (1 - float(self.y.fraction(value)))
            lines.append(f"M-4 {y:.1f}h{4 + grid * self.width:.1f}")
            texts.append(label_at(-7, y + 4, words, "end"))
        size = f'width="{self.width:.1f}" height="{self.height:.1f}"'
        return svg(LEFT + self.width + (COLOUR_BAR if scale else RIGHT), TOP + self.height + BOTTOM,
                   f'<g transform="translate({LEFT} {TOP})"><path class="{"grid" if grid else "edge"}" '
                   f'd="{"".join(lines)}"/><svg {size}>{content}</svg><rect class="edge" {size}/>{"".join(texts)}'
                   f'{colour_bar(scale, self.width + 10, 0, self.height) if scale else ""}</g>')
