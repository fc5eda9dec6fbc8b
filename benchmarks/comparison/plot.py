"""Time and memory against atoms, as measured and as `metavie plan` estimates them."""
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from .cases import Json
from .figures import Figures
from .runs import OwnRun
from .targets import GB

FAMILIES = (("vogel-", "Spirals", "tab:orange"), ("lens-", "Lenses", "tab:blue"))
PANELS = (("seconds", "Time of the whole run (s)", 1), ("peak_bytes", "Peak memory (GB)", GB))


def series(figures: Figures, prefix: str) -> list[Json]:
    """A family's cold runs on the default ranks and accuracy, by size."""
    return sorted((one for name, one in figures.own.items()
                   if name.startswith(prefix) and name == OwnRun(one["case"]).name and "seconds" in one),
                  key=lambda one: int(one["atoms"]))


def plot_growth(figures: Figures, path: Path) -> None:
    """Draws nothing until a spiral or a lens has been measured."""
    families = [(runs, label, colour) for prefix, label, colour in FAMILIES if (runs := series(figures, prefix))]
    if not families:
        return
    picture = Figure(figsize=(9, 3.8), layout="constrained")
    for axes, (field, title, unit) in zip(picture.subplots(1, 2), PANELS):
        for runs, label, colour in families:
            planned = [one for one in runs if one["plan"]]
            axes.loglog([one["atoms"] for one in runs], [one[field] / unit for one in runs], "o-", color=colour,
                        label=f"{label}, measured")
            axes.loglog([one["atoms"] for one in planned], [one["plan"][field] / unit for one in planned], "s:",
                        color=colour, fillstyle="none", label=f"{label}, planned")
        axes.set(xlabel="Atoms", ylabel=title)
        for axis, steps in ((axes.xaxis, [1]), (axes.yaxis, [1, 2, 5])):
            axis.set_major_locator(LogLocator(subs=steps))
            axis.set_major_formatter("{x:,g}")
            axis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    picture.axes[0].legend()
    picture.savefig(path, dpi=120)
