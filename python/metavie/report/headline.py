"""The top of the page: what was solved, the verdict, and the leading figures."""
from collections import Counter

from ..results import NO_FOCUS, Results, Run, flaw_of, lacks_a_focus, shown_at, value_at
from .cost import duration, memory
from .markup import counted, flag, number, percent, sentence, text, vector
from .quantities import Quantity, quantities_of
from .study import Study, layers_of, substrate_of

MOST_MATERIALS = 4
MOST_CARDS = 8  # And a further row with focal planes or cones.
MOST_WARNINGS = 20
# In order of rank, by the start of their quantities' paths. A card of several quantities has a name of its own.
CARDS = {"objective": "", "focus.efficiency": "", "focus.strehl_ratio": "", "focus.fwhm": "Spot size (FWHM)",
         "focus.position": "Focus at (x; y; z)", "focal_planes.0.strehl_ratio": "",
         "focal_planes.0.discs.0.efficiency": "", "focal_planes.0.wavefront_error": "", "cones.0.share": "",
         "focus.numerical_aperture": "", "purcell_factor": "",
         "transmitted": "", "reflected": "", "absorbed": "", "absorbed_in_layers": "", "guided": "",
         "transmission": "", "phase_degrees": "",
         **{f"{group}.{key}": "" for group in ("cross_sections", "powers")
            for key in ("extinction", "scattering", "absorption")}, "directivity.value": ""}
OF_THE_STACK = ("absorbed_in_layers", "guided")  # Most stacks take none, and then these get no card.


def description(study: Study) -> str:
    materials = list(dict.fromkeys(name for kind in study.mesh_settings["kinds"]
                                   for name in (kind["material"], *study.atoms.solids[kind["shape"]].materials)))
    named = ", ".join(map(text, materials[:MOST_MATERIALS]))
    if len(materials) > MOST_MATERIALS:
        named += f" and {len(materials) - MOST_MATERIALS:,} more"
    wavelengths = [run["wavelength"] for run in study.runs]
    light = f"{number(min(wavelengths), 6)} {study.unit}"
    if study.wavelengths > 1:
        light = f"{study.wavelengths:,} wavelengths from {light} to {number(max(wavelengths), 6)} {study.unit}"
    stages, layers = study.results["stages"].values(), layers_of(study.leading)
    return " · ".join([
        f"{counted(study.results['atoms'], 'atom')} of {named}"
        + " in a periodic cell" * study.is_periodic + " over a substrate" * (substrate_of(study.leading) is not None)
        + f", with {counted(len(layers), 'layer')}" * bool(layers),
        light, *[f"a sweep of {counted(study.points, 'point')}"] * bool(study.axes),
        counted(study.incidences, "incidence"), counted(study.results["unknowns"], "unknown"),
        f"{duration(sum(one['seconds'] for one in stages))} and {memory(max(one['peak_bytes'] for one in stages))}"])


def verdicts(study: Study) -> str:
    flaws = Counter(filter(None, map(flaw_of, study.runs)))
    marks = [] if flaws else [
        f'<span class="verdict">Converged, with an estimated error within {percent(study.accuracy)}</span>']
    flaws.update(NO_FOCUS for run in study.runs if lacks_a_focus(run))
    marks += [flag(f'{flaw.capitalize()} in {count:,} of {counted(len(study.runs), "run")}')
              for flaw, count in flaws.items()]
    if warnings := study.results.get("warnings"):
        marks.append(f' <span class="verdict warned">{counted(len(warnings), "warning")}</span>')
    return "".join(marks)


def remarks_box(results: Results, key: str) -> str:
    """Of "warnings" or "notes". The banner has the verdicts on the runs, so a long list may lose its end."""
    remarks = results.get(key, [])
    lines = [sentence(one) for one in remarks[:MOST_WARNINGS]]
    if len(remarks) > MOST_WARNINGS:
        lines.append(f"results.json holds {len(remarks) - MOST_WARNINGS:,} more.")
    items = "".join(f"<li>{line}</li>" for line in lines)
    return items and f'<section id="{key}"><h2>{key.capitalize()}</h2><ul>{items}</ul></section>'


def card(name: str, value: str, unit: str, meaning: str, doubt: str = "") -> str:
    style = ' class="doubtful"' if doubt else ""
    return f"<div{style}><dt>{name}{flag(doubt)}</dt><dd>{value} <small>{unit}</small></dd><p>{meaning}</p></div>"


def card_of(run: Run, name: str, some: list[Quantity]) -> str:
    first = some[0]
    values = [shown_at(run, one.path) for one in some]
    if None in values:
        return ""
    if len(values) == 3:
        shown = f'<span class="long">{vector(values)}</span>'
    else:
        shown = " × ".join(number(100 * value if first.unit == "%" else value, 3) for value in values)
    doubt = NO_FOCUS * first.is_off_focus(run)
    return card(name or first.name, shown, first.unit, first.meaning, doubt)


def cards(study: Study, run: Run) -> str:
    known = quantities_of(study)
    choices = [(name, [one for one in known if one.path == path or one.path.startswith(path + ".")])
               for path, name in CARDS.items() if path not in OF_THE_STACK or run.get(path)]
    found = [shown for name, some in choices if some and (shown := card_of(run, name, some))]
    del found[MOST_CARDS - 1 + 4 * bool(run.get("focal_planes") or run.get("cones")):]
    if run["error_estimate"] is not None:
        worst = value_at(run, "error.figure")
        meaning = f"The largest of any figure: that of {text(worst)}." if worst else "Relative, in the cross sections."
        found.append(card("Error estimate", number(100 * run["error_estimate"], 2), "%", meaning, flaw_of(run)))
    return "".join(found)


def banner(study: Study) -> str:
    return f"<h1>{text(study.title)}</h1><p>{description(study)}</p>{verdicts(study)}"


def leading_figures(study: Study) -> str:
    choice = ""
    if study.wavelengths > 1:
        choice = (", the case’s first wavelength; <code>--lead-wavelength</code> picks another" if study.lead == 0 else
                  ", as <code>--lead-wavelength</code> asks")
    return (f'<p class="lead">For {study.leading.label}{choice}.</p>'
            f'<dl class="cards">{cards(study, study.leading.values)}</dl>')
