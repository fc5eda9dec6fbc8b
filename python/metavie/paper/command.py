"""`metavie paper`: the experiments that the current folder lacks, and then the figures and tables."""
import json
from contextlib import suppress
from pathlib import Path

from .experiments import Case, experiments
from .figures import FIGURES, draw
from .runs import Runs, run_experiment
from .tables import write_tables


def is_result_of(result: Path, case: Case) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return bool(json.loads(result.read_bytes())["case"] == json.loads(json.dumps(case)))
    return False


def rerun_paper(tools: Path, small: bool, ranks: int) -> None:
    for folder in ("results", "logs", "figures"):
        Path(folder).mkdir(exist_ok=True)
    tables, pictures = Path("tables.md"), [Path("figures", f"{name}.png") for name in FIGURES]
    for name, case in experiments(small).items():
        if not is_result_of(result := Path("results", f"{name}.json"), case):
            tables.unlink(missing_ok=True)
            run_experiment(tools, case, ranks, result, Path("logs", f"{name}.log"))
    is_new = not tables.exists()  # They are written last, and so vouch for the pictures.
    for picture in pictures:
        if is_new or not picture.exists():
            draw(picture.stem, Runs(small), picture)
    if is_new:
        write_tables(Runs(small), tables)
