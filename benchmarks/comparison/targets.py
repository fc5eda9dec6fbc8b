"""The benchmarks, by name: what each compares, and the target for it."""
from dataclasses import dataclass

from .runs import OwnRun, PeerRun, Run, StoredRun

GB = 1e9


@dataclass(frozen=True)
class Target:
    """A bound on a field of the figures of `run`; or, with `over`, on its ratio to the same field of that run.

    With no bound, the figure is only reported.
    """
    what: str
    field: str
    run: Run
    over: Run | None = None
    least: float | None = None
    most: float | None = None


def faster_than(peer: PeerRun, times: float, own: OwnRun | None = None) -> Target:
    return Target(f"{peer.peer}'s time over ours", "seconds", peer, own or OwnRun(peer.case), least=times)


def against_mstm(case: str, times: float) -> list[Target]:
    """The target is for the whole promise. MSTM is much faster for a user who needs no fields, so that is shown too."""
    return [faster_than(PeerRun("MSTM", case), times),
            Target("The same, with MSTM held to the cross sections alone", "seconds",
                   PeerRun("MSTM", case, fields=False), OwnRun(case))]


def spiral_growth(large: OwnRun, small: OwnRun) -> list[Target]:
    return [Target(f"{what}, {large.case} over {small.case}", field, large, small, most=most) for what, field, most
            in (("Time per product", "seconds_per_product", 15), ("Memory", "peak_bytes", 12), ("Time", "seconds", 25))]


def many_incidences(cold: OwnRun) -> list[Target]:
    """The whole command's start-up flatters the ratio, so it is also taken without."""
    return [Target(f"{what}, 32 incidences over one", field, StoredRun(cold, 32), StoredRun(cold, 1), most=10)
            for what, field in (("Time", "seconds"), ("Time in the tools", "tool_seconds"))]


def idle_rerun(case: str) -> Target:
    return Target(f"Rerun of {case} with nothing to do (for orientation)", "rerun_seconds", OwnRun(case), most=2)


BENCHMARKS = {
    "start-up": [Target("Time of sphere-gold (for orientation)", "seconds", OwnRun("sphere-gold"), most=5),
                 idle_rerun("sphere-gold")],
    "vogel-500": against_mstm("vogel-500", 5),
    "vogel-2000": [*against_mstm("vogel-2000", 10),
                   Target("Memory", "peak_bytes", OwnRun("vogel-2000"), most=1.5 * GB)],
    "incidences": many_incidences(OwnRun("vogel-2000")),
    "lens-69": [faster_than(PeerRun("ADDA", "lens-69"), 10), faster_than(PeerRun("Meep", "lens-69"), 40)],
    "lens-421": [faster_than(PeerRun("Meep", "lens-421", setting_from="lens-69"), 100)],
    "two-ranks": [Target("Time of lens-2933, one rank over two", "seconds", OwnRun("lens-2933", ranks=1),
                         OwnRun("lens-2933"), least=1.8)],
    "quick-look": [faster_than(PeerRun("Meep", "lens-2933", resolution=30), 1, OwnRun("lens-2933", accuracy=0.1))],
    "spiral-growth": spiral_growth(OwnRun("vogel-20000"), OwnRun("vogel-2000")),
    "lens-growth": [Target("Time, lens-2933 over lens-421", "seconds", OwnRun("lens-2933"), OwnRun("lens-421"),
                           most=10)],
    "eight-ranks": [Target("Largest rank's memory on lens-11513, eight ranks over one", "largest_process_bytes",
                           OwnRun("lens-11513", ranks=8), OwnRun("lens-11513", ranks=1), most=0.2)],
    "ion-2821": [Target("Memory", "peak_bytes", OwnRun("ion-2821"), most=2 * GB)],
    "ion-26565": [Target("Memory", "peak_bytes", OwnRun("ion-26565"), most=12 * GB)],
    "lens-100121": [Target("Memory", "peak_bytes", OwnRun("lens-100121"), most=20 * GB),
                    Target("Iterations", "iterations", OwnRun("lens-100121"), most=40), idle_rerun("lens-100121")],
}


def runs_for(names: list[str]) -> list[Run]:
    """Each once, in order. A name that is no benchmark's is a case, for metavie alone."""
    runs: list[Run] = []
    for name in names:
        if name not in BENCHMARKS:
            runs.append(OwnRun(name))
        for target in BENCHMARKS.get(name, []):
            runs += filter(None, (target.over, target.run))
    return list(dict.fromkeys(runs))
