"""Running metavie on a trial, and setting each run's estimate beside its true error."""
import json
import math
import shutil
from dataclasses import asdict, dataclass
from pathlib import Path

from comparison.cases import Json
from comparison.own import Metavie
from comparison.process import RunFailed, fresh_folder, run_watched

from .answers import write_whole
from .errors import largest_error


@dataclass(frozen=True)
class Trial:
    seed: int
    aim: str
    case: Json
    truths: dict[str, Json]  # By source. Each has `runs` as in results.json, with their `own_error`.
    replaced: int = 0  # Earlier draws of this seed, for which the oracle did not settle.


@dataclass(frozen=True)
class Verdict:
    """Of one run, against one source of truth."""
    seed: int
    aim: str
    accuracy: float = math.nan
    incidence: str = ""
    source: str = ""
    own_error: float = math.nan  # The source's.
    allowance: float = 0  # What the error may exceed the accuracy by, for a coarse source.
    figure: str = ""  # The one with the largest error.
    error: float = math.nan
    estimate: float = math.nan
    met: bool = False
    seconds: float = math.nan  # Of the whole case.
    failure: str = ""

    @property
    def is_silent_miss(self) -> bool:
        return self.met and self.error > self.accuracy + self.allowance


def outcome_of(metavie: Metavie, case: Json, folder: Path) -> Json:
    """The `runs` and the `seconds`, or a `failure`. The case, the log and the outcome stay in the folder."""
    (fresh_folder(folder) / "case.json").write_text(json.dumps(case, indent=1))
    try:
        cost = run_watched([metavie.program, "run", "case.json", "--out", "out", "--ranks", 1], folder,
                           folder / "run.log", metavie.limits)
        if cost.stopped:
            raise RunFailed(f"stopped after {cost.seconds:.0f} s")
        return {"runs": json.loads((folder / "out/results.json").read_text())["runs"], "seconds": cost.seconds}
    except RunFailed as failure:
        return {"failure": str(failure)}
    finally:
        shutil.rmtree(folder / "out", ignore_errors=True)


def kept_outcome(metavie: Metavie, case: Json, folder: Path) -> Json:
    """Runs again only if the case, the limits or the programs have changed."""
    programs = sorted(metavie.program.parent.glob("metavie*"))
    inputs = {"case": case, "limits": asdict(metavie.limits), "program": str(metavie.program),
              "built": [path.stat().st_mtime_ns for path in programs]}
    file = folder / "outcome.json"
    if not file.exists() or json.loads(file.read_text())["inputs"] != inputs:
        write_whole(file, {**outcome_of(metavie, case, folder), "inputs": inputs})
    outcome: Json = json.loads(file.read_text())
    return outcome


def verdicts_of(trial: Trial, outcome: Json) -> list[Verdict]:
    verdicts = []
    for source, answer in trial.truths.items():
        for i, truth in enumerate(answer["runs"]):
            known = (trial.seed, trial.aim, trial.case["accuracy"], trial.case["incidences"][i]["name"], source,
                     truth["own_error"], truth.get("allowance", 0))
            if "failure" in outcome:
                verdicts.append(Verdict(*known, failure=outcome["failure"]))
                continue
            run = outcome["runs"][i]
            estimate = math.inf if run["error_estimate"] is None else run["error_estimate"]
            figure, error = largest_error(run, truth)
            verdicts.append(Verdict(*known, figure, error, estimate, run["accuracy_met"], outcome["seconds"]))
    return verdicts
