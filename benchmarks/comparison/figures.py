"""figures.json: what has been measured so far, by this command and by earlier ones on the same folder."""
import datetime
import json
import os
import re
from operator import itemgetter
from pathlib import Path

from .cases import Json


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return f"{model[1] if model else os.uname().machine}, {len(os.sched_getaffinity(0))} cores, {memory / 1e9:.0f} GB"


def stamped(figure: Json) -> Json:
    return {**figure, "machine": machine(), "date": f"{datetime.datetime.now(datetime.UTC):%Y-%m-%d %H:%M}"}


class Figures:
    """By the run's name, `own` holds metavie's figures, and `peers` those of each setting that a peer tried.

    A run that gave no answer has `failure` in place of its cost.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        stored = json.loads(path.read_text()) if path.exists() else {"own": {}, "peers": {}}
        self.own: dict[str, Json] = stored["own"]
        self.peers: dict[str, list[Json]] = stored["peers"]

    def set_own(self, name: str, figure: Json) -> None:
        self.own[name] = stamped(figure)
        self.save()

    def set_peer(self, name: str, attempts: list[Json]) -> None:
        self.peers[name] = attempts
        self.save()

    def save(self) -> None:
        partial = self.path.with_suffix(".partial")
        partial.write_text(json.dumps({"own": self.own, "peers": self.peers}, indent=1))
        partial.replace(self.path)

    def best_of_peer(self, name: str) -> Json | None:
        """The fastest accepted attempt. Failing that, the longest, whose time is then only a lower bound."""
        timed = sorted((one for one in self.peers.get(name, []) if "failure" not in one), key=itemgetter("seconds"))
        return next((one for one in timed if one["accepted"]), timed[-1] if timed else None)
