"""Setting the last run's results aside while another is under way, so that they cannot pass for its own."""
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import BAD_INPUT, RunError
from .output_folder import ARTIFACT_FOLDERS, RECORDS, write_atomically

PREVIOUS = "previous-results"
RESULTS = "results.json"
EXPORTS = ("report.html", "results.csv", "atom.tmat.h5")
OF_A_WAVELENGTH = (RESULTS, "fields.h5", "grid-*-incidence-*.vtu", "currents-incidence-*.vtu")
# A second name of results.json. In a workflow, Snakemake deletes the first before the driver starts.
SPARE = RECORDS / "metavie.results"
UNFINISHED = ".unfinished"


def discard_previous(out: Path) -> None:
    """Only what a run has put there."""
    previous = out / PREVIOUS
    if not previous.is_dir():
        return
    for pattern in (RESULTS, SPARE.name, *EXPORTS,
                    *(f"{folder}/{name}" for folder in ARTIFACT_FOLDERS for name in OF_A_WAVELENGTH)):
        for path in [*previous.glob(pattern), *previous.glob(pattern + UNFINISHED)]:
            path.unlink()
    remove_empty_folders(previous)


def remove_empty_folders(previous: Path) -> None:
    for folder in [*(path for pattern in ARTIFACT_FOLDERS for path in previous.glob(pattern)), previous]:
        with suppress(OSError):
            folder.rmdir()


def set_aside(out: Path, wavelength_folders: Iterable[Path] = ()) -> list[tuple[Path, Path]]:
    """Returns each file's old and new path. Those of the last run that finished are never replaced by any other's."""
    results = next((path for path in (out / RESULTS, out / SPARE) if path.exists()), None)
    moves = []
    if results:
        discard_previous(out)
        moves.append((results, out / PREVIOUS / RESULTS))
        if results != out / SPARE and (out / SPARE).exists():  # First, or a kill could leave it as a newer run's.
            moves.insert(0, (out / SPARE, out / PREVIOUS / SPARE.name))
    for path in [*(out / name for name in EXPORTS if (out / name).exists()),
                 *(path for folder in wavelength_folders for name in OF_A_WAVELENGTH for path in folder.glob(name))]:
        place = out / PREVIOUS / path.relative_to(out)
        moves.append((path, place.with_name(place.name + UNFINISHED) if place.exists() else place))
    for path, place in moves:
        place.parent.mkdir(parents=True, exist_ok=True)
        path.replace(place)
    return moves


@contextmanager
def set_aside_unless_refused(out: Path, wavelength_folders: Iterable[Path]) -> Iterator[None]:
    """They move at once, since a kill gives no notice; and back if the plan or a tool then refuses the case."""
    moves = set_aside(out, wavelength_folders)
    try:
        yield
    except RunError as error:
        if error.status == BAD_INPUT:
            for path, place in reversed(moves):
                place.replace(path)
            remove_empty_folders(out / PREVIOUS)
        raise


def publish_results(out: Path, text: str) -> None:
    (out / SPARE).unlink(missing_ok=True)
    write_atomically(out / RESULTS, text)
    try:
        (out / SPARE).hardlink_to(out / RESULTS)
    except OSError:  # Some file systems have no links.
        shutil.copyfile(out / RESULTS, out / SPARE)
    discard_previous(out)
