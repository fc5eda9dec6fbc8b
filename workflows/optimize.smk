"""The search for a better layout. `metavie optimize --profile` starts this in the output folder, between two runs.

The state that the tool resumes from is no output, since Snakemake would delete it before the job.
"""

from metavie.interruption import on_stop_signals, stop_jobs
from metavie.search import LOG, MESH

search = config.get("search", lambda: None)()


onstart:
    on_stop_signals(stop_jobs)


rule optimize:
    input:
        MESH,
    output:
        case="best/case.json",
    log:
        LOG,
    resources:
        tasks=search.request().ranks if search else 1,
    run:
        search.run()
