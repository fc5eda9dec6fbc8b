"""The steps of each command of `metavie`."""
import argparse
import io
import json
import math
import signal
import sys
import time
from pathlib import Path
from typing import NamedTuple

from .errors import BAD_INPUT, DONE, FAILURE, UNCONVERGED, RunError
from .exports import update_exports
from .interruption import on_stop_signals
from .machine import usable_bytes, usable_cores
from .options import make_parser
from .output_folder import NO_ROOM, claimed, write_atomically
from .plan import memory_shortage, plan_lines
from .profile import Profile, read_profile, require_scheduler, uses_slurm
from .resolved_case import (ResolvedCase, outdated_artifacts, plan_of, refuse_later_formats, resolve, stages_to_run,
                            surveyed, taken_as)
from .results import merge_results, results_text
from .seal import Seal
from .summary import summary_lines, warning_lines
from .workflow import import_snakemake, run_paper_workflow, run_workflow


class Resources(NamedTuple):
    ranks: int
    usable_bytes: float
    profile: Profile


def resources_from(options: argparse.Namespace, profile: Profile) -> Resources:
    if uses_slurm(profile) and not options.ranks:
        raise RunError(BAD_INPUT, "a Slurm profile needs --ranks N, since this machine's cores say nothing of the jobs")
    return Resources(options.ranks or usable_cores(),
                     options.memory or (math.inf if uses_slurm(profile) else usable_bytes()), profile)


def update_artifacts(tools: Path, case_file: Path, case: ResolvedCase, out: Path, resources: Resources) -> set[str]:
    """Returns the paths of those that it made."""
    seal = Seal(tools, case, out)
    # The headers are read even so, since the case file may have been edited while the last run was under way.
    if seal.holds() and not outdated_artifacts(taken_as(case, whole=True), out):
        return set()
    refuse_later_formats(case, out)
    found = plan_of(tools, case_file, resources.ranks, meanwhile=import_snakemake)
    case = surveyed(tools, case_file, case, out)
    if shortage := memory_shortage(found, stages_to_run(case, out), resources.usable_bytes):
        raise RunError(BAD_INPUT, f"{case_file}: {shortage}")
    made = run_workflow(tools, case_file, case, out, found, resources.profile)
    seal.renew()
    return made


def run(tools: Path, case_file: Path, out: Path, resources: Resources) -> int:
    start = time.monotonic()
    case = resolve(tools, case_file)  # Wrong input must fail before the folder is touched.
    require_scheduler(resources.profile)
    with claimed(out, case_file):
        made = update_artifacts(tools, case_file, case, out, resources)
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


def plan(tools: Path, case_file: Path, as_json: bool, resources: Resources) -> int:
    """A plan may be meant for another machine, so one that does not fit here only warns."""
    found = plan_of(tools, case_file, resources.ranks)
    print(json.dumps(found, indent=2) if as_json else "\n".join(plan_lines(found)), flush=True)
    if shortage := memory_shortage(found, found["stages"], resources.usable_bytes):
        print(f"warning: {shortage}", file=sys.stderr)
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
    on_stop_signals(signal.default_int_handler)
    try:
        if options.command == "plan":
            return plan(tools, options.case, options.json, resources_from(options, read_profile("local")))
        if options.command == "paper":
            return paper(tools, options.small, options.out, options.ranks or usable_cores())
        return run(tools, options.case, options.out, resources_from(options, read_profile(options.profile)))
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
