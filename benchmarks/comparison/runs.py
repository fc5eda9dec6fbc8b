"""The runs that a benchmark can ask for. Equal runs are made once, and a run's name is its key in figures.json."""
from dataclasses import dataclass

from .accuracy import DEFAULT_ACCURACY

CORES = 2


@dataclass(frozen=True)
class OwnRun:
    """metavie, cold and in a fresh folder."""
    case: str
    ranks: int = CORES
    accuracy: float = DEFAULT_ACCURACY

    @property
    def name(self) -> str:
        return (self.case + f", accuracy {self.accuracy}" * (self.accuracy != DEFAULT_ACCURACY)
                + f", ranks {self.ranks}" * (self.ranks != CORES))


@dataclass(frozen=True)
class StoredRun:
    """metavie with new incidences, in the folder that a cold run left."""
    cold: OwnRun
    incidences: int

    @property
    def name(self) -> str:
        return f"{self.cold.name}, stored operator, incidences {self.incidences}"


@dataclass(frozen=True)
class PeerRun:
    """A peer at its cheapest setting that meets the accuracy, unless `setting_from` or `resolution` says which."""
    peer: str
    case: str
    setting_from: str | None = None  # A case whose outside answer is sharper.
    resolution: int | None = None
    fields: bool = True  # If not, it computes no field, and is held to the cross sections alone.

    @property
    def name(self) -> str:
        return f"{self.case}, {self.peer}" + ", cross sections alone" * (not self.fields)

    @property
    def searches(self) -> bool:
        return self.setting_from is None and self.resolution is None


Run = OwnRun | StoredRun | PeerRun
