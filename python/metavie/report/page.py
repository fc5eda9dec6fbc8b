"""The page as a whole."""
import numpy as np

from ..resolved_case import read_header
from .accuracy import accuracy_section
from .cost import cost_section
from .document import document
from .far_field import far_field_section
from .field_maps import fields_section
from .focal_planes import focal_planes_section
from .focus import focus_section
from .gradients import gradients_section
from .headline import banner, leading_figures, remarks_box
from .inputs import inputs_section
from .layout import layout_section
from .markup import note, text
from .orders import orders_section
from .run_table import runs_section
from .spectra import spectra_section
from .spread import spread_section
from .study import Study
from .unit_cells import unit_cells_section
from .wavefront import wavefront_section

SECTIONS = [("inputs", "Inputs", inputs_section), ("layout", "Layout", layout_section),
            ("sweep", "Sweep", spectra_section), ("spread", "Spread", spread_section),
            ("orders", "Orders", orders_section),
            ("focus", "Focus", focus_section), ("unit-cells", "Unit cells", unit_cells_section),
            ("focal-planes", "Focal planes", focal_planes_section), ("wavefront", "Wavefront", wavefront_section),
            ("gradients", "Gradients", gradients_section), ("fields", "Fields", fields_section),
            ("far-field", "Far field", far_field_section), ("results", "Results", runs_section),
            ("accuracy", "Accuracy", accuracy_section), ("cost", "Cost", cost_section)]


def footer(study: Study) -> str:
    version = text(read_header(study.out / "mesh.h5")["code_version"])
    powers = " I₀ is the irradiance of a wave of unit amplitude in vacuum." * any("powers" in run for run in study.runs)
    return f"Made by metavie {version}. Time dependence is exp(−iωt).{powers} The numbers are in results.csv."


def report_html(study: Study) -> str:
    with np.errstate(all="ignore"):  # A diverged run has values that are not finite; they are left blank.
        sections = [(key, title, content) for key, title, write in SECTIONS if (content := write(study))]
    cap = ""
    if len(study.pictured) < len(study.runs):
        cap = note(f"Maps and patterns are drawn for {len(study.pictured)} of {len(study.runs):,} runs.")
    lead = remarks_box(study.results, "warnings") + leading_figures(study) + cap + remarks_box(study.results, "notes")
    return document(study.title, banner(study), lead, sections,
                    footer(study))
