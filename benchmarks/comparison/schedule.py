"""Making a list of runs, one at a time, and keeping the figures of each as soon as it ends."""
import re
import shutil
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from .cases import Json
from .figures import Figures
from .own import Metavie
from .peers import InstalledPeer
from .process import RunFailed, fresh_folder
from .runs import OwnRun, PeerRun, Run, StoredRun


def report(name: str, figure: Json) -> None:
    outcome = f"failed: {figure['failure']}" if "failure" in figure else f"{figure['seconds']:.1f} s"
    print(f"{name}: {outcome}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Schedule:
    metavie: Metavie
    peers: dict[str, InstalledPeer]
    figures: Figures
    work: Path

    def make(self, runs: list[Run]) -> None:
        """Runs on a stored operator follow their cold run at once, so that one output folder is on disk at a time."""
        for run in dict.fromkeys(one.cold if isinstance(one, StoredRun) else one for one in runs):
            if isinstance(run, OwnRun):
                self.make_own(run, [one for one in runs if isinstance(one, StoredRun) and one.cold == run])
            elif run.peer in self.peers:
                self.make_peer(run)

    def folder_of(self, run: Run) -> Path:
        return fresh_folder(self.work / re.sub(r"[, ]+", "-", run.name))

    def keep(self, name: str, known: Json, measure: Callable[[], Json]) -> Json:
        try:
            figure = {**known, **measure()}
        except RunFailed as failure:
            figure = {**known, "failure": str(failure)}
        self.figures.set_own(name, figure)
        return figure

    def make_own(self, run: OwnRun, followers: list[StoredRun]) -> None:
        folder = self.folder_of(run)
        figure = self.keep(run.name, asdict(run), partial(self.metavie.cold, run, folder))
        if "failure" not in figure:
            figure = self.keep(run.name, figure, partial(self.metavie.idle_rerun, run, folder))
        report(run.name, figure)
        for follower in followers:
            report(follower.name, self.keep(follower.name, asdict(run), partial(self.metavie.stored, follower, folder)))
        shutil.rmtree(folder / "out", ignore_errors=True)

    def ladder_of(self, run: PeerRun) -> list[Json]:
        if run.resolution:
            return [{"resolution": run.resolution}]
        if run.setting_from:
            guide = PeerRun(run.peer, run.setting_from)
            if not self.figures.best_of_peer(guide.name):
                self.make_peer(guide)
            best = self.figures.best_of_peer(guide.name)
            return [best["setting"]] if best else []
        peer = self.peers[run.peer].peer
        return peer.ladder if run.fields else [*peer.rungs_without_fields, *peer.ladder]

    def make_peer(self, run: PeerRun) -> None:
        attempts = []
        for attempt in self.peers[run.peer].attempts(run, self.ladder_of(run), self.folder_of(run)):
            attempts.append(attempt)
            self.figures.set_peer(run.name, attempts)
            report(f"{run.name}, ranks {attempt['ranks']}", attempt)
