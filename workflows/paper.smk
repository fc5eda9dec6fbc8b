"""The paper's experiments, and their figures and tables. `metavie paper` starts this in the output folder."""
from pathlib import Path

from metavie.paper.experiments import experiments
from metavie.paper.figures import FIGURES, draw
from metavie.paper.runs import Runs, run_experiment
from metavie.paper.tables import write_tables

small = config.get("small", False)
cases = experiments(small)
results = expand("results/{name}.json", name=cases)


rule all:
    input:
        results,
        "tables.md",
        expand("figures/{figure}.png", figure=FIGURES),


rule experiment:
    output:
        result="results/{name}.json",
    params:
        case=lambda wildcards: repr(cases[wildcards.name]),
    log:
        "logs/{name}.log",
    threads: workflow.cores
    run:
        run_experiment(Path(config["tools"]), cases[wildcards.name], threads, Path(output.result), Path(log[0]))


rule figure:
    input:
        results,
    output:
        picture="figures/{figure}.png",
    log:
        "logs/figure-{figure}.log",
    threads: workflow.cores
    run:
        draw(wildcards.figure, Runs(small), Path(output.picture))


rule tables:
    input:
        results,
    output:
        page="tables.md",
    log:
        "logs/tables.log",
    run:
        write_tables(Runs(small), Path(output.page))
