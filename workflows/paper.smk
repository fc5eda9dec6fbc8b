"""The paper's experiments, and their figures and tables. `metavie paper` starts this in the output folder."""
from metavie.interruption import on_stop_signals, stop_jobs
from metavie.paper.figures import FIGURES
from metavie.paper.steps import Steps

steps = Steps(config)
results = expand("results/{name}.json", name=steps.cases)


onstart:
    on_stop_signals(stop_jobs)


rule all:
    input:
        results,
        "tables.md",
        expand("figures/{figure}.png", figure=FIGURES),


rule experiment:
    output:
        result="results/{name}.json",
    params:
        case=lambda wildcards: repr(steps.cases[wildcards.name]),
    log:
        "logs/{name}.log",
    threads: workflow.cores
    run:
        steps.experiment(output, log, threads)


rule figure:
    input:
        results,
    output:
        picture="figures/{figure}.png",
    log:
        "logs/figure-{figure}.log",
    threads: workflow.cores
    run:
        steps.figure(output)


rule tables:
    input:
        results,
    output:
        page="tables.md",
    log:
        "logs/tables.log",
    run:
        steps.tables(output)
