"""The commands and options of `metavie`."""
import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

MOST_RANKS = 100_000
MOST_STEPS, USUAL_STEPS = 1_000_000, 200
MOST_POINTS = 1_000_000
HIGHEST_LAYER = 32767


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most}, not {text!r}")
        return int(text)
    return read


def positive_number(what: str, scale: float = 1, may_be_infinite: bool = False) -> Callable[[str], float]:
    def read(text: str) -> float:
        with suppress(ValueError):
            if float(text) > 0 and (may_be_infinite or math.isfinite(float(text))):
                return scale * float(text)
        raise argparse.ArgumentTypeError(f"must be {what}, not {text!r}")
    return read


def given_path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def add_export_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--gds", type=given_path, metavar="FILE", help="the mask, with a cell for each distinct atom")
    parser.add_argument("--csv", type=given_path, metavar="FILE", help="the table, with a row for each atom")
    parser.add_argument("--layer", type=whole_number(0, HIGHEST_LAYER), metavar="N",
                        help="the mask's layer (default: 1); atoms of another material or height take the next")
    parser.add_argument("--datatype", type=whole_number(0, HIGHEST_LAYER), metavar="N",
                        help="the mask's datatype (default: 0)")
    parser.add_argument("--grid", type=positive_number("a length above 0 in the case's unit, such as 0.5"),
                        metavar="STEP",
                        help="the mask's grid, in the case's unit (default: 1 nm)")
    parser.add_argument("--point", type=whole_number(0, MOST_POINTS), metavar="N",
                        help="which point of a sweep, from 0")


def make_parser(version: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="metavie", description="Scattering of light by large arrays of particles.")
    commands = parser.add_subparsers(dest="command", required=True)
    run_parser = commands.add_parser(
        "run", help="solve a case", description="Solve a case, reusing what the output folder holds of it.",
        epilog="exit status: 0 done, 2 wrong input, 3 not converged (the results are kept), 1 anything else")
    optimize_parser = commands.add_parser(
        "optimize", help="improve a case's layout", description="Raise a case's objective by changing its atoms, as "
        "its design allows; check the best layout afresh, and write its mask. It resumes.", epilog=run_parser.epilog)
    optimize_parser.add_argument("--steps", type=whole_number(0, MOST_STEPS), default=USUAL_STEPS, metavar="N",
                                 help=f"the most steps, with those of earlier runs (default: {USUAL_STEPS})")
    artifact_parser = commands.add_parser(
        "make", help="make one artifact, for a workflow's rule", description="Run the one tool that makes an artifact "
        "of a case, from the parent that the output folder holds. Several may run in one folder at once.")
    artifact_parser.add_argument("--artifact", type=given_path, required=True, metavar="FILE",
                                 help="its path, in the output folder")
    solvers = (run_parser, optimize_parser, artifact_parser)
    for one in solvers:
        one.add_argument("--profile", default="local", metavar="NAME",
                         help="where the stages run: local (the default), slurm, or a folder with a profile.toml")
        one.add_argument("--library", type=given_path, metavar="DIR",
                         help="the atom library, which runs may share (default: library, in the output folder)")
    run_parser.add_argument("--lead-wavelength", metavar="W",
                            type=positive_number("one of the case's wavelengths, with no unit, such as 532"),
                            help="the wavelength that the report leads with (default: the case's first)")
    run_parser.add_argument("--dry-run", action="store_true", help="only list the artifacts and results that are stale")
    plan_parser = commands.add_parser(
        "plan", help="check a case, and estimate its cost", description="Check a case, and print its sizes, "
        "materials, unknowns, memory and time. Nothing is solved or written.")
    plan_parser.add_argument("--json", action="store_true", help="print JSON")
    export_parser = commands.add_parser("export", help="write a case's layout as a mask or a table",
                                        description="Write a case's layout as GDSII or CSV. Nothing is solved.")
    add_export_options(export_parser)
    for one in (*solvers, plan_parser, export_parser):
        one.add_argument("case", type=given_path, metavar="CASE", help="the case file (JSON)")
    for one in (*solvers, plan_parser):
        one.add_argument("--memory", metavar="GB",
                         type=positive_number("a number of GB above 0, such as 64", 1e9, may_be_infinite=True),
                         help="the most that the plan may call for (default: this machine's memory)")
    paper_parser = commands.add_parser(
        "paper", help="rerun the experiments of the paper that the method comes from",
        description="Rerun the experiments of arXiv 2603.10586, and draw their figures and tables. It resumes.")
    paper_parser.add_argument("--small", action="store_true", help="a few coarse atoms, in about a minute")
    for one in (*solvers, paper_parser):
        one.add_argument("--out", type=given_path, required=True, metavar="DIR", help="the folder for all output")
    for one in (*solvers, plan_parser, paper_parser):
        one.add_argument("--ranks", type=whole_number(1, MOST_RANKS), metavar="N",
                         help="the number of MPI ranks (default: one for each usable physical core)")
    for one in (parser, *solvers, plan_parser, export_parser, paper_parser):
        one.add_argument("--version", action="version", version=f"metavie {version}")
    return parser
