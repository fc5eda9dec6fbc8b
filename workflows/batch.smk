"""A rule for your own Snakefile to include: it keeps an output folder up to date for each of many cases.

docs/clusters.md tells of config["metavie"]. The driver says what is stale, by the rule of a local run.
"""
import sys

sys.path.insert(0, srcdir("../python"))
from metavie.batch import REFUSALS, Batch

metavie_batch = Batch(**config.get("metavie", {}))
metavie_batch.make_stamps()


rule metavie_run:
    input:
        # A function, since each job reads this file anew, and should ask about its own case alone.
        lambda wildcards: metavie_batch.stamp(wildcards.name),
    output:
        metavie_batch.folder("{name}") / "results.json",
    log:
        metavie_batch.folder("{name}.log"),
    wildcard_constraints:
        name=metavie_batch.name_pattern(),
    threads: metavie_batch.ranks
    run:
        metavie_batch.run(wildcards, threads, log)


rule metavie_refuse:
    output:
        REFUSALS / "{name}",
    log:
        metavie_batch.folder("{name}.log"),
    wildcard_constraints:
        name=metavie_batch.name_pattern(),
    run:
        metavie_batch.refuse(wildcards, log)
