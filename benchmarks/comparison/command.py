"""What the benchmark commands share: their common options, and the cores that they run on."""
import argparse
import os
import signal
from collections.abc import Callable, Container
from pathlib import Path

from .own import BUILT_METAVIE
from .cases import is_case
from .process import available_bytes, program
from .runs import CORES
from .targets import GB


def common_parser(description: str, memory_limit: float | None = None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--metavie", type=program, default=str(BUILT_METAVIE), metavar="PATH")
    parser.add_argument("--memory-limit", type=float, default=memory_limit or 0.95 * available_bytes() / GB,
                        metavar="GB", help="stop any run that holds more (default: %(default).1f"
                        + (")" if memory_limit else ", 95%% of what is free)"))
    return parser


def prepare_process() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the run in progress is ended too.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])


def name_or_case(names: Container[str], sort: str) -> Callable[[str], str]:
    """The type of an argument that is one of the `names`, or a folder of benchmarks/cases."""
    def checked(name: str) -> str:
        if name not in names and not is_case(name):
            raise argparse.ArgumentTypeError(f"{name} is neither a {sort} nor a case; see --help")
        return name
    return checked
