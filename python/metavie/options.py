"""The commands and options of `metavie`."""
import argparse
import math
from pathlib import Path

MOST_RANKS = 100_000


def rank_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_RANKS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MOST_RANKS}, not {text!r}")
    return int(text)


def gigabytes(text: str) -> float:
    """Returns bytes."""
    try:
        if float(text) > 0:
            return 1e9 * float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number of GB above 0, such as 64, not {text!r}")


def wavelength(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be one of the case's wavelengths, with no unit, such as 532, not {text!r}")


def given_path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text)


def make_parser(version: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="metavie", description="Scattering of light by large arrays of particles.")
    commands = parser.add_subparsers(dest="command", required=True)
    run_parser = commands.add_parser(
        "run", help="solve a case", description="Solve a case, reusing what the output folder holds of it.",
        epilog="exit status: 0 done, 2 wrong input, 3 not converged (the results are kept), 1 anything else")
    run_parser.add_argument("--profile", default="local", metavar="NAME",
                            help="where the stages run: local (the default), slurm, or a folder with a profile.toml")
    run_parser.add_argument("--library", type=given_path, metavar="DIR",
                            help="the atom library, which runs may share (default: library, in the output folder)")
    run_parser.add_argument("--lead-wavelength", type=wavelength, metavar="W",
                            help="the wavelength that the report leads with (default: the case's first)")
    run_parser.add_argument("--dry-run", action="store_true", help="only list the artifacts and results that are stale")
    plan_parser = commands.add_parser(
        "plan", help="check a case, and estimate its cost", description="Check a case, and print its sizes, "
        "materials, unknowns, memory and time. Nothing is solved or written.")
    plan_parser.add_argument("--json", action="store_true", help="print JSON")
    for one in (run_parser, plan_parser):
        one.add_argument("case", type=given_path, metavar="CASE", help="the case file (JSON)")
        one.add_argument("--memory", type=gigabytes, metavar="GB",
                         help="the most that the plan may call for (default: this machine's memory)")
    paper_parser = commands.add_parser(
        "paper", help="rerun the experiments of the paper that the method comes from",
        description="Rerun the experiments of arXiv 2603.10586, and draw their figures and tables. It resumes.")
    paper_parser.add_argument("--small", action="store_true", help="a few coarse atoms, in about a minute")
    for one in (run_parser, paper_parser):
        one.add_argument("--out", type=given_path, required=True, metavar="DIR", help="the folder for all output")
    for one in (run_parser, plan_parser, paper_parser):
        one.add_argument("--ranks", type=rank_count, metavar="N",
                         help="the number of MPI ranks (default: one for each usable physical core)")
    for one in (parser, run_parser, plan_parser, paper_parser):
        one.add_argument("--version", action="version", version=f"metavie {version}")
    return parser
