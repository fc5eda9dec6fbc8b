"""The section that lists the runs."""
from ..results import NO_FOCUS, Run, flaw_of
from .markup import definitions, flag, note, number, table, text
from .quantities import Quantity, meanings_of, quantities_of
from .study import Study, spread

MOST_ROWS = 24
MOST_COLUMNS = 8


def run_row(run: Run, quantities: list[Quantity]) -> list[str]:
    is_lost = any(one.is_off_focus(run) for one in quantities)
    return [text(run["incidence"]) + flag(flaw_of(run)) + flag(NO_FOCUS * is_lost), number(run["wavelength"], 8),
            *(number(value, 8) for value in run.get("parameters", {}).values()), *(one.cell(run) for one in quantities)]


def runs_section(study: Study) -> str:
    quantities, runs = quantities_of(study), spread(study.runs, MOST_ROWS)
    content = note(f"{len(runs)} of {len(study.runs):,} runs are listed; results.csv holds all."
                   ) if len(runs) < len(study.runs) else ""
    for first in range(0, len(quantities), MOST_COLUMNS):
        some = quantities[first:first + MOST_COLUMNS]
        header = ["Incidence", f"Wavelength <small>{study.unit}</small>", *map(text, runs[0].get("parameters", {})),
                  *(f"{one.name} <small>{one.unit.strip('%')}</small>" for one in some)]
        content += table(header, (run_row(run, some) for run in runs)) + definitions(meanings_of(some))
    return content
