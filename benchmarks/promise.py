#!/usr/bin/python3
"""Tries the promise of `accuracy` on seeded cases, and sets each run's error_estimate beside its true error.

Each seed keeps its case.json, log and outcome in OUT/SET-SEED/, and a stopped benchmark resumes. OUT also gets SET.csv,
SET.md and SET.png. The exit status is 1 if a run misses its accuracy in silence or fails, if fewer than 95 % of the
cases meet it, or if the median estimate is not within 5 times the error.
"""
import argparse
import functools
import multiprocessing
import re
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from comparison.command import common_parser
from comparison.own import Metavie
from comparison.process import Limits
from comparison.targets import GB
from trials.answers import Answers
from trials.generator import Trial, sphere_aim, sphere_trial
from trials.summary import line_of, missed_targets, plot, table_of, write_csv
from trials.verdicts import Verdict, kept_outcome, verdicts_of


def seed_range(text: str) -> range:
    if not (found := re.fullmatch(r"(\d+):(\d+)", text)) or int(found[1]) >= int(found[2]):
        raise argparse.ArgumentTypeError(f"{text} holds no seeds; write the first and one past the last, as in 0:300")
    return range(int(found[1]), int(found[2]))


def parse_options() -> argparse.Namespace:
    parser = common_parser(__doc__)
    parser.set_defaults(memory_limit=4)
    parser.add_argument("--seeds", type=seed_range, required=True, metavar="A:B", help="from A up to, but without, B")
    parser.add_argument("--set", choices=["spheres"], default="spheres")
    parser.add_argument("--aims", nargs="+", metavar="AIM", help="only the seeds with these aims")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="cases at a time, each on one rank")
    parser.add_argument("--timeout", type=float, default=300, metavar="SECONDS", help="for a case (default: 300)")
    parser.add_argument("--answers", type=Path, metavar="DIR", help="keeps the true answers (default: OUT/answers)")
    parser.add_argument("--only-answers", action="store_true", help="find the true answers, and try nothing")
    return parser.parse_args()


def try_seed(options: argparse.Namespace, seed: int) -> tuple[Trial, list[Verdict]]:
    trial = sphere_trial(seed, Answers(options.answers or options.out / "answers"))
    if options.only_answers:
        return trial, []
    metavie = Metavie(options.metavie, Limits(options.timeout, options.memory_limit * GB))
    return trial, verdicts_of(trial, kept_outcome(metavie, trial.case, options.out / f"{options.set}-{seed}"))


def tried_seeds(options: argparse.Namespace) -> Iterator[tuple[Trial, list[Verdict]]]:
    seeds = [seed for seed in options.seeds if not options.aims or sphere_aim(seed) in options.aims]
    with multiprocessing.Pool(options.jobs) as pool:
        yield from pool.imap(functools.partial(try_seed, options), seeds)
        pool.close()
        pool.join()


def main() -> int:
    options = parse_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the runs in progress are ended too.
    verdicts: list[Verdict] = []
    for trial, found in tried_seeds(options):
        verdicts += found
        for source, answer in trial.truths.items():
            own_error = max(run["own_error"] for run in answer["runs"])
            print(line_of([one for one in found if one.source == source]) if found else
                  f"{trial.seed:5} {trial.aim:10} {source}: own error {own_error:.1e}, {trial.replaced} replaced",
                  flush=True)
    if options.only_answers:
        return 0
    table = table_of(verdicts, "multipoles")
    (options.out / f"{options.set}.md").write_text(table)
    write_csv(verdicts, options.out / f"{options.set}.csv")
    plot(verdicts, "Spheres against multipoles", options.out / f"{options.set}.png")
    missed = missed_targets(verdicts, "multipoles")
    print("", table, *(f"Missed: {one}." for one in missed), sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
