"""The steps of each command of `metavie`."""
import argparse
import json
import os
import signal
import sys
import time
import traceback
from pathlib import Path

from .chain import working_in
from .errors import BAD_INPUT, DONE, FAILURE, UNCONVERGED, RunError
from .interruption import on_stop_signals
from .machine import usable_cores
from .optimization import optimize
from .options import make_parser
from .output_folder import NO_ROOM, claimed
from .pipeline import Resources, make_one, resources_from, solve_case, stale_in
from .planning import memory_shortage, plan_lines
from .profile import read_profile
from .resolved_case import asked, resolve
from .results import has_converged, holds_the_runs
from .seal import Seal
from .streams import protect_streams
from .summary import labelled_lines, summary_lines, warning_lines
from .text import printable


def dry_run(tools: Path, case_file: Path, out: Path) -> int:
    case = resolve(tools, case_file)
    stale = [one["path"] for one in stale_in(out, tools, case_file, case, Seal(tools, out))]
    if stale or not holds_the_runs(case, out):
        print(*stale, "results.json", sep="\n")
    return DONE


def run(tools: Path, options: argparse.Namespace, resources: Resources) -> int:
    start, out = time.monotonic(), options.out
    results = solve_case(tools, options, resources).results
    print("\n".join(labelled_lines("note", results["notes"]) + summary_lines(results)))
    print(f"\nThe report is {out / 'report.html'}")
    print(f"Finished in {time.monotonic() - start:.1f} s. The results are in {out / 'results.json'}", flush=True)
    for line in warning_lines(results):
        print(line, file=sys.stderr)
    return DONE if has_converged(results) else UNCONVERGED


def plan(tools: Path, case_file: Path, as_json: bool, resources: Resources) -> int:
    """A plan may be meant for another machine, so one that does not fit here only warns."""
    with asked(tools, case_file, f"--plan={resources.ranks}") as planned:
        found = planned()
    print(json.dumps(found, indent=2) if as_json else "\n".join(plan_lines(found)), flush=True)
    for text in found["warnings"]:
        print(f"warning: {printable(text)}", file=sys.stderr)
    if shortage := memory_shortage(found, found["stages"], resources.usable_bytes):
        print(f"warning: {shortage}", file=sys.stderr)
    return DONE


def export(tools: Path, options: argparse.Namespace) -> int:
    if not (options.gds or options.csv):
        raise RunError(BAD_INPUT, "export needs --gds FILE, --csv FILE or both")
    given = {name: getattr(options, name) for name in ("gds", "csv", "layer", "datatype", "grid", "point")}
    if not options.gds and (idle := [name for name in ("layer", "datatype", "grid") if given[name] is not None]):
        raise RunError(BAD_INPUT, f"--{idle[0]} describes a mask; add --gds FILE, or leave it out")
    with asked(tools, options.case, *(f"--{name}={value}" for name, value in given.items() if value is not None),
               parse=os.fsdecode) as told:
        print(*map(printable, told().splitlines()), sep="\n")
    return DONE


def paper(tools: Path, small: bool, out: Path, ranks: int) -> int:
    from .paper.command import rerun_paper  # Only then do SciPy and Matplotlib load.
    start = time.monotonic()
    with claimed(out), working_in(out):
        rerun_paper(tools, small, ranks)
    print(f"Finished in {time.monotonic() - start:.0f} s. See {out / 'tables.md'} and {out / 'figures'}")
    return DONE


def carry_out(tools: Path, options: argparse.Namespace) -> int:
    if options.command == "plan":
        return plan(tools, options.case, options.json, resources_from(options, read_profile("local")))
    if options.command == "export":
        return export(tools, options)
    if options.command == "paper":
        return paper(tools, options.small, options.out, options.ranks or usable_cores())
    if options.command == "optimize":
        return optimize(tools, options, resources_from(options, read_profile(options.profile)))
    if options.command == "make":
        make_one(tools, options, resources_from(options, read_profile(options.profile)))
        return DONE
    if options.dry_run:
        return dry_run(tools, options.case, options.out)
    return run(tools, options, resources_from(options, read_profile(options.profile)))


def main(tools: Path, version: str) -> int:
    protect_streams()
    options = make_parser(version).parse_args()
    on_stop_signals(signal.default_int_handler)
    try:
        status = carry_out(tools, options)
        sys.stdout.flush()
        return status
    except RunError as error:
        if str(error):
            print(f"error: {error}", file=sys.stderr)
        return error.status
    except OSError as error:
        is_full = error.errno in NO_ROOM and "out" in options
        print(f"error: {options.out}: the disk is full; make room, and the same command resumes" if is_full else
              f"error: {error}", file=sys.stderr)
        return FAILURE
    except KeyboardInterrupt:
        print("error: interrupted; the same command resumes", file=sys.stderr)
        return FAILURE
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        print(f"error: a fault in metavie itself, at {Path(place.filename).name}:{place.lineno}: {error!r}; "
              "please report it with the case", file=sys.stderr)
        return FAILURE
