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
from pathlib import Path

from comparison.command import common_parser
from comparison.own import Metavie
from comparison.process import Limits, RunFailed, program
from comparison.targets import GB
from trials.answers import Answers
from trials.generator import SETS, Judges
from trials.summary import answers_line, line_of, missed_targets, plot, table_of, write_csv
from trials.verdicts import Verdict, kept_outcome, verdicts_of

PATIENCE_FOR_TRUTH = 10  # Times the timeout, for a tight run or for ADDA.


def seed_range(text: str) -> range:
    if not (found := re.fullmatch(r"(\d+):(\d+)", text)) or int(found[1]) >= int(found[2]):
        raise argparse.ArgumentTypeError(f"{text} holds no seeds; write the first and one past the last, as in 0:300")
    return range(int(found[1]), int(found[2]))


def parse_options() -> argparse.Namespace:
    parser = common_parser(__doc__, memory_limit=8)
    parser.add_argument("--seeds", type=seed_range, required=True, metavar="A:B", help="from A up to, but without, B")
    parser.add_argument("--set", choices=list(SETS), default="spheres")
    parser.add_argument("--aims", nargs="+", default=[], metavar="AIM", help="only the seeds with these aims")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="cases at a time, each on one rank")
    parser.add_argument("--timeout", type=float, default=300, metavar="SECONDS", help="for a case (default: 300)")
    parser.add_argument("--answers", type=Path, metavar="DIR", help="keeps the true answers (default: OUT/answers)")
    parser.add_argument("--only-answers", action="store_true", help="find the true answers, and try nothing")
    parser.add_argument("--adda", type=program, metavar="PATH", help="ADDA, for those of its answers that are not kept")
    parser.add_argument("--no-tight", action="store_true", help="judge the set edges by ADDA alone")
    options = parser.parse_args()
    chosen = SETS[options.set]
    if unknown := [aim for aim in options.aims if aim not in chosen.aims]:
        parser.error(f"--aims: the set {options.set} has no aim {unknown[0]}; choose from {', '.join(chosen.aims)}")
    if options.jobs < 1:
        parser.error(f"--jobs: {options.jobs} would run nothing; give 1 or more")
    options.seeds = [seed for seed in options.seeds if chosen.aim_of(seed) in (options.aims or chosen.aims)]
    return options


def try_seed(options: argparse.Namespace, seed: int) -> list[Verdict]:
    """Prints the seed's lines."""
    chosen, memory = SETS[options.set], options.memory_limit * GB
    judges = Judges(Answers(options.answers or options.out / "answers"),
                    Metavie(options.metavie, Limits(PATIENCE_FOR_TRUTH * options.timeout, memory)), options.adda,
                    not options.no_tight)
    try:
        trial = chosen.trial_of(seed, judges)
    except RunFailed as failure:
        verdicts = [Verdict(seed, chosen.aim_of(seed), failure=f"no true answer: {failure}")]
    else:
        if options.only_answers or not trial.truths:
            print(answers_line(trial), flush=True)
            return []
        metavie = Metavie(options.metavie, Limits(options.timeout, memory))
        verdicts = verdicts_of(trial, kept_outcome(metavie, trial.case, options.out / f"{options.set}-{seed}"))
    for source in dict.fromkeys(one.source for one in verdicts):
        print(line_of([one for one in verdicts if one.source == source]), flush=True)
    return verdicts


def main() -> int:
    options = parse_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the runs in progress are ended too.
    with multiprocessing.Pool(options.jobs) as pool:
        verdicts = [one for found in pool.imap(functools.partial(try_seed, options), options.seeds) for one in found]
        pool.close()
        pool.join()
    if options.only_answers:
        return int(bool(verdicts))
    chosen = SETS[options.set]
    table, missed = table_of(verdicts, chosen.source), missed_targets(verdicts, chosen.source)
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / f"{options.set}.md").write_text(table)
    write_csv(verdicts, options.out / f"{options.set}.csv")
    plot([one for one in verdicts if one.source == chosen.source], chosen.title, options.out / f"{options.set}.png")
    print("", table, *(f"Missed: {one}." for one in missed), sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
