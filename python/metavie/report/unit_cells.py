"""The section that sets the true field beside what the unit-cell approximation predicts."""
import numpy as np

from ..arrays import open_artifact
from ..results import value_at
from .charts import Curve, line_chart
from .markup import figure, gallery, note, table
from .quantities import quantities_of
from .study import StoredRun, Study

PREDICTED = "unit cells"


def comparison_table(study: Study, run: StoredRun) -> str:
    predicted = {**run.values["unit_cell"], "wavelength": run.values["wavelength"]}
    rows = [[f"{one.name} <small>{one.unit.strip('%')}</small>", one.cell(run.values), one.cell(predicted)]
            for one in quantities_of(study) if value_at(predicted, one.path) is not None]
    return table(["", "True field", "Unit cells"], rows) if rows else ""


def cut_figures(run: StoredRun, unit: str) -> list[str]:
    with open_artifact(run.fields) as file:
        if "unit_cell/focus" not in file:
            return []
        x, along_x, along_z = (file["unit_cell/focus"][name][run.row] for name in ("x", "along_x", "along_z"))
        true_x, spot, axial = (file["focus"][name][run.row] for name in ("x", "spot", "axial"))
        z, middle = file["focus/z"][()], len(x) // 2
    if not np.isfinite([x, true_x]).all():
        return []
    return [figure(title, line_chart([Curve("true field", *true), Curve(PREDICTED, *predicted)], f"{axis} ({unit})",
                                     "|E|²", from_zero=True), "each through its own peak")
            for title, axis, true, predicted in (("Across the focus", "x", (true_x, spot[middle]), (x, along_x)),
                                                 ("Along the axis", "z", (z, axial[:, middle]), (z, along_z)))]


def unit_cells_section(study: Study) -> str:
    content = study.folds(lambda run: comparison_table(study, run) + gallery(cut_figures(run, study.unit))
                          if "unit_cell" in run.values else "")
    return content and note("The unit-cell approximation lets each atom act as it does among copies of itself. The "
                            "true field has its real neighbours, and the lens’s edge.") + content
