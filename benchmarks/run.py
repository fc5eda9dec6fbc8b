#!/usr/bin/python3
"""Runs metavie and each peer that is present, one at a time on the same two cores, and prints error, time and memory.

Figures gather in OUT/figures.json, where a later command adds to them. The tables are also written to OUT/tables.md,
and time and memory against atoms are drawn in OUT/growth.png. The exit status is 1 if a run gave no answer.
"""
import argparse
import subprocess
import sys
from pathlib import Path

from comparison.command import common_parser, name_or_case, prepare_process
from comparison.figures import Figures
from comparison.own import Metavie
from comparison.peers import PEERS, InstalledPeer
from comparison.plot import plot_growth
from comparison.process import Limits, program
from comparison.runs import CORES, PeerRun, Run
from comparison.schedule import Schedule
from comparison.tables import tables
from comparison.targets import BENCHMARKS, GB, runs_for


def parse_options() -> argparse.Namespace:
    parser = common_parser(__doc__)
    parser.add_argument("names", nargs="*", type=name_or_case(BENCHMARKS, "benchmark"), metavar="NAME",
                        help=f"by default all of: {', '.join(BENCHMARKS)}. Another case, such as vogel-5000 or "
                             "lens-2933, is run with metavie alone")
    parser.add_argument("--mstm", type=program, metavar="PATH", help="MSTM 4, built with MPI")
    parser.add_argument("--adda", type=program, metavar="PATH", help="ADDA, for one rank")
    parser.add_argument("--adda-mpi", type=program, metavar="PATH", help="ADDA, for two ranks")
    parser.add_argument("--no-peers", action="store_true", help="run metavie alone, and keep the peers' figures")
    parser.add_argument("--peer-limit", type=float, default=3600, metavar="SECONDS",
                        help="stop a peer after so long, and give its ratio as a bound (default: %(default)s)")
    return parser.parse_args()


def meep_python() -> Path | None:
    """This Python, if it has Meep. Asked in a process of its own, because importing Meep starts MPI."""
    missing = subprocess.run([sys.executable, "-c", "import meep"], capture_output=True).returncode
    return None if missing else Path(sys.executable)


def installed_peers(options: argparse.Namespace, runs: list[Run]) -> dict[str, InstalledPeer]:
    wanted = {run.peer for run in runs if isinstance(run, PeerRun) and not options.no_peers}
    meep = meep_python() if "Meep" in wanted else None
    programs = {"MSTM": (options.mstm, options.mstm), "ADDA": (options.adda, options.adda_mpi), "Meep": (meep, meep)}
    peers = {}
    for name in sorted(wanted):
        if by_ranks := {ranks: path for ranks, path in zip((1, CORES), programs[name]) if path}:
            peers[name] = InstalledPeer(PEERS[name], by_ranks, Limits(options.peer_limit, options.memory_limit * GB))
        else:
            print(f"{name} is not present, and is left out", file=sys.stderr)
    return peers


def main() -> int:
    options = parse_options()
    prepare_process()
    runs = runs_for(options.names or list(BENCHMARKS))
    options.out.mkdir(parents=True, exist_ok=True)
    figures, peers = Figures(options.out / "figures.json"), installed_peers(options, runs)
    metavie = Metavie(options.metavie, Limits(memory=options.memory_limit * GB))
    Schedule(metavie, peers, figures, options.out / "runs").make(runs)

    text = tables(figures)
    print(text, end="")
    (options.out / "tables.md").write_text(text)
    plot_growth(figures, options.out / "growth.png")
    return any(run.peer in peers and not figures.best_of_peer(run.name) if isinstance(run, PeerRun)
               else "failure" in figures.own[run.name] for run in runs)


if __name__ == "__main__":
    sys.exit(main())
