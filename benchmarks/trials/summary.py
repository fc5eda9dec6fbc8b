"""The verdicts as lines, a table, a CSV file and a plot; and the targets that they are held to."""
import csv
import math
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .verdicts import Trial, Verdict

LEAST_SHARE_MET, WIDEST_MEDIAN = 0.95, 5
COARSEST_TRUTH = 1 / 3  # Of the accuracy. A tight run may stop at the same limit as the run that it judges.
LEAST_ERROR = 1e-12  # So that an exact answer has a ratio, and a place in the plot.
HEADINGS = ["Cases of", "Cases", "Runs", "Silent misses", "Cases met", "Estimate / error: 10 %", "Median", "90 %",
            "Estimate < error"]


def answers_line(trial: Trial) -> str:
    found = [f"{source}, own error {max(run['own_error'] for run in answer['runs']):.1e}"
             for source, answer in trial.truths.items()]
    replaced = [f"{trial.replaced} replaced"] if trial.replaced else []
    return f"{trial.seed:5} {trial.aim:10} {'; '.join(found + replaced) or 'no answer to judge it by'}"


def line_of(verdicts: list[Verdict]) -> str:
    """Of one case against one source: a silent miss if it has one, or else the run with the largest error."""
    one = max(verdicts, key=lambda one: (one.is_silent_miss, one.error))
    start = f"{one.seed:5} {one.aim:10} {one.accuracy:<5g} {one.source:10}"
    if one.failure:
        return f"{start} FAILED: {one.failure}"
    return (f"{start} error {one.error:.1e} ({one.incidence}, {one.figure + '),':21} estimate {one.estimate:.1e}, "
            f"met {sum(run.met for run in verdicts)}/{len(verdicts)}, {one.seconds:5.1f} s"
            f"{'  SILENT MISS' * one.is_silent_miss}")


def share_met(verdicts: list[Verdict]) -> float:
    """A case counts only if all its runs do."""
    return 1 - len({one.seed for one in verdicts if not one.met}) / len({one.seed for one in verdicts})


def ratio_quantiles(verdicts: list[Verdict]) -> list[float]:
    ratios = [one.estimate / max(one.error, LEAST_ERROR) for one in verdicts if not one.failure]
    return [float(np.quantile(ratios, share, method="nearest")) if ratios else math.nan for share in (0.1, 0.5, 0.9)]


def cells_of(label: str, verdicts: list[Verdict]) -> list[str]:
    too_low = sum(one.estimate < one.error - one.own_error for one in verdicts)
    return [label, str(len({one.seed for one in verdicts})), str(len(verdicts)),
            str(sum(one.is_silent_miss for one in verdicts)), f"{100 * share_met(verdicts):.1f} %",
            *(f"{ratio:.3g}" for ratio in ratio_quantiles(verdicts)), f"{100 * too_low / len(verdicts):.1f} %"]


def table_of(verdicts: list[Verdict], source: str) -> str:
    """By aim and accuracy against the set's own source, and then all against each source."""
    main = [one for one in verdicts if one.source == source]
    groups = {aim: [one for one in main if one.aim == aim] for aim in sorted({one.aim for one in main})}
    for accuracy in sorted({one.accuracy for one in main}, reverse=True):
        groups[f"accuracy {accuracy:g}"] = [one for one in main if one.accuracy == accuracy]
    for name in dict.fromkeys(one.source for one in verdicts if one.source):
        groups[f"all, against {name}"] = [one for one in verdicts if one.source == name]
    rows = [HEADINGS, ["---"] * len(HEADINGS), *(cells_of(*group) for group in groups.items())]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def missed_targets(verdicts: list[Verdict], source: str) -> list[str]:
    """A second source is too coarse to judge the estimate by, but it may show a silent miss."""
    missed = [] if verdicts else ["no case was judged"]
    if silent := sorted({one.seed for one in verdicts if one.is_silent_miss}):
        missed.append(f"silent misses at seeds {', '.join(map(str, silent))}")
    if failed := sorted({one.seed for one in verdicts if one.failure}):
        missed.append(f"no answer at seeds {', '.join(map(str, failed))}")
    if main := [one for one in verdicts if one.source == source]:
        if coarse := sorted({one.seed for one in main if one.own_error > COARSEST_TRUTH * one.accuracy}):
            missed.append(f"the true answer is too uncertain to judge by at seeds {', '.join(map(str, coarse))}")
        if (share := share_met(main)) < LEAST_SHARE_MET:
            missed.append(f"{100 * share:.1f} % of cases met their accuracy, not {100 * LEAST_SHARE_MET:g} %")
        if not 1 / WIDEST_MEDIAN <= (median := ratio_quantiles(main)[1]) <= WIDEST_MEDIAN:
            missed.append(f"the median estimate is {median:.3g} times the error, not within {WIDEST_MEDIAN} times")
    return missed


def write_csv(verdicts: list[Verdict], path: Path) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([[one.name for one in fields(Verdict)], *map(astuple, verdicts)])


def plot(verdicts: list[Verdict], title: str, path: Path) -> None:
    figure = Figure(figsize=(6.4, 5.4), layout="constrained")
    axes = figure.subplots()
    answered = [one for one in verdicts if not one.failure]

    def mark(runs: list[Verdict], label: str, marker: str, **style: object) -> None:
        if runs:
            axes.loglog([max(one.error, LEAST_ERROR) for one in runs], [one.estimate for one in runs], marker,
                        label=label, **style)

    for colour, accuracy in enumerate(sorted({one.accuracy for one in answered}, reverse=True)):
        some = [one for one in answered if one.accuracy == accuracy]
        mark([one for one in some if one.met], f"accuracy {accuracy:g}", "o", color=f"C{colour}", ms=3.5, alpha=0.7)
        mark([one for one in some if not one.met], f"{accuracy:g}, said to be missed", "x", color=f"C{colour}")
    mark([one for one in answered if one.is_silent_miss], "silent miss", "o", color="red", ms=9, fillstyle="none")
    limits = [*axes.get_xlim(), *axes.get_ylim()] if answered else [1e-6, 1]
    span = np.array([min(limits), max(limits)])
    axes.loglog(span, span, "k-", linewidth=0.8, label="estimate = error")
    axes.loglog(span, WIDEST_MEDIAN * span, "k:", linewidth=0.8, label=f"{WIDEST_MEDIAN} times the error")
    axes.set(xlabel="True error of the run's worst figure", ylabel="error_estimate", title=title, xlim=span, ylim=span)
    axes.legend(fontsize="small", loc="lower right")
    figure.savefig(path, dpi=110)
