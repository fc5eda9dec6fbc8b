"""The objective of all of a case's runs together."""
from typing import Any


def whole_objective(runs: list[dict[str, Any]], combines: str | None) -> dict[str, Any]:
    """The `objective` and any `gradient`, as a run has them; nothing if no run has one, or one is not a number."""
    scored = [run for run in runs if "objective" in run]
    slopes = [slope for run in scored for each in run.get("gradient", {}).values() for slope in each]
    if not scored or None in (*slopes, *(run["objective"] for run in scored)):
        return {}
    if combines == "worst":
        scored = [min(scored, key=lambda run: float(run["objective"]))]
    total = sum(run["objective_weight"] for run in scored)

    def mean(values: Any) -> float:
        return float(sum(run["objective_weight"] / total * value for run, value in zip(scored, values)))

    gradient = {name: list(map(mean, zip(*(run["gradient"][name] for run in scored))))
                for name in scored[0].get("gradient", {})}
    return {"objective": mean(run["objective"] for run in scored), **({"gradient": gradient} if gradient else {})}
