"""The options of `metavie`, and the steps of a run."""
import argparse
import io
import json
import sys
import time
from pathlib import Path

from .errors import BAD_INPUT, DONE, FAILURE, UNCONVERGED, RunError
from .exports import update_exports
from .launch import usable_cores
from .output_folder import claimed, write_atomically
from .plan import plan_lines
from .profile import Profile, read_profile, require_scheduler, uses_slurm
from .resolved_case import ResolvedCase, outdated_artifacts, plan_of, resolve, surveyed, taken_as
from .results import merge_results, results_text
from .seal import Seal
from .summary import summary_lines, warning_lines
from .workflow import run_paper_workflow, run_workflow

MOST_RANKS = 100_000


def rank_count(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= MOST_RANKS):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to {MOST_RANKS}, not {text!r}")
    return int(text)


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
    plan_parser = commands.add_parser(
        "plan", help="check a case, and estimate its cost", description="Check a case, and print its sizes, "
        "materials, unknowns, memory and time. Nothing is solved or written.")
    plan_parser.add_argument("--json", action="store_true", help="print JSON")
    for one in (run_parser, plan_parser):
        one.add_argument("case", type=given_path, metavar="CASE", help="the case file (JSON)")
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


def update_artifacts(tools: Path, case_file: Path, case: ResolvedCase, out: Path, ranks: int,
                     profile: Profile) -> set[str]:
    """Returns the paths of those that it made."""
    seal = Seal(tools, case, out)
    # The headers are read even so, since the case file may have been edited while the last run was under way.
    if seal.holds() and not outdated_artifacts(taken_as(case, whole=True), out):
        return set()
    made = run_workflow(tools, case_file, surveyed(tools, case_file, case, out), out, ranks, profile)
    seal.renew()
    return made


def run(tools: Path, case_file: Path, out: Path, ranks: int | None, profile: Profile) -> int:
    start = time.monotonic()
    if uses_slurm(profile) and not ranks:
        raise RunError(BAD_INPUT, "a Slurm profile needs --ranks N, since this machine's cores say nothing of the jobs")
    case = resolve(tools, case_file)  # Wrong input must fail before the folder is touched.
    require_scheduler(profile)
    with claimed(out):
        made = update_artifacts(tools, case_file, case, out, ranks or usable_cores(), profile)
        results = merge_results(case, out, made)
        write_atomically(out / "results.json", results_text(results))
        update_exports(case, out, results, case_file.stem)
        warnings = warning_lines(case, out, results)
    print("\n".join(summary_lines(results)))
    print(f"\nThe report is {out / 'report.html'}")
    print(f"Finished in {time.monotonic() - start:.1f} s. The results are in {out / 'results.json'}", flush=True)
    for line in warnings:
        print(line, file=sys.stderr)
    return DONE if all(one["solver"]["converged"] for one in results["runs"]) else UNCONVERGED


def plan(tools: Path, case_file: Path, as_json: bool, ranks: int) -> int:
    found = plan_of(tools, case_file, ranks)
    print(json.dumps(found, indent=2) if as_json else "\n".join(plan_lines(found)))
    return DONE


def paper(tools: Path, small: bool, out: Path, ranks: int) -> int:
    start = time.monotonic()
    with claimed(out):
        run_paper_workflow(tools, small, out, ranks)
    print(f"Finished in {time.monotonic() - start:.0f} s. See {out / 'tables.md'} and {out / 'figures'}")
    return DONE


def main(tools: Path, version: str) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name that the terminal cannot show must not end a run.
    options = make_parser(version).parse_args()
    try:
        if options.command == "plan":
            return plan(tools, options.case, options.json, options.ranks or usable_cores())
        if options.command == "paper":
            return paper(tools, options.small, options.out, options.ranks or usable_cores())
        return run(tools, options.case, options.out, options.ranks, read_profile(options.profile))
    except (RunError, OSError) as error:
        if str(error):
            print(f"error: {error}", file=sys.stderr)
        return error.status if isinstance(error, RunError) else FAILURE
    except KeyboardInterrupt:
        print("error: interrupted; the same command resumes", file=sys.stderr)
        return FAILURE
