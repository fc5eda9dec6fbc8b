"""Pieces of HTML. Arguments are markup: whatever comes from a user's file goes through `text` first."""
import html
import math
from collections.abc import Iterable

from ..text import printable

LONGEST_NAME = 80
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MISSING = "–"


def text(name: str) -> str:
    shown = name if len(name) <= LONGEST_NAME else name[:LONGEST_NAME - 1] + "…"
    return html.escape(printable(shown))


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(SUPERSCRIPTS)


def number(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value + 0:,.{max(digits, len(str(round(abs(value)))))}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if digits > 4:  # So many are asked for only to tell exact values apart.
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa.replace('-', '−')}×{power_of_ten(int(exponent))}"


def complex_number(value: complex, digits: int = 4) -> str:
    real, imaginary = (part if abs(part) > 1e-12 * abs(value) else 0 for part in (value.real, value.imag))
    if not (real and imaginary):
        return f"{number(imaginary, digits)}i" if imaginary else number(real, digits)
    return f"{number(real, digits)} {'+' if imaginary > 0 else '−'} {number(abs(imaginary), digits)}i"


def vector(values: Iterable[float | None], digits: int = 4) -> str:
    """Commas part thousands."""
    return f"({'; '.join(number(value, digits) for value in values)})"


def percent(fraction: float | None, digits: int = 3) -> str:
    return MISSING if fraction is None else f"{number(100 * fraction, digits)}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def note(words: str) -> str:
    return f'<p class="note">{words}</p>'


def first_of(most: int, count: int, nouns: str) -> str:
    return note(f"These are the first {most} of {count:,} {nouns}.") if count > most else ""


def sentence(words: str) -> str:
    """A tool's message, which may quote a user's names. Unlike a name, it is never cut."""
    return html.escape(printable(words))


def flag(words: str) -> str:
    return words and f' <span class="verdict flawed">{words}</span>'


def definitions(meanings: Iterable[tuple[str, str]]) -> str:
    lines = "".join(f"<li><b>{name}</b> {meaning}</li>" for name, meaning in meanings)
    return lines and f'<ul class="meanings">{lines}</ul>'


def figure(title: str, picture: str, caption: str = "") -> str:
    return f"<figure><figcaption><b>{title}</b> {caption}</figcaption>{picture}</figure>"


def gallery(figures: Iterable[str]) -> str:
    content = "".join(figures)
    return content and f'<div class="gallery">{content}</div>'


def fold(heading: str, content: str, is_open: bool) -> str:
    return content and f"<details{' open' * is_open}><summary>{heading}</summary>{content}</details>"


def table(header: list[str], rows: Iterable[list[str]], style: str = "numbers") -> str:
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    head = "".join(f"<th>{cell}</th>" for cell in header)
    return f'<div class="table {style}"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'
