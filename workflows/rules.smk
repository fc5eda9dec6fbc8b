"""A rule for each tool, for a Snakefile to include. docs/workflow.md tells of the targets and of config["metavie"]."""
import sys
from pathlib import Path

from snakemake.utils import validate

sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent / "python"))
from metavie.workflow import Cases

metavie_config = dict(config.get("metavie", {}))
validate(metavie_config, "config.schema.json")
metavie_cases = Cases(metavie_config, lambda name: checkpoints.metavie_check.get(name=name))

METAVIE_OUT = metavie_cases.out
METAVIE_PARAMS = {
    "metavie": str(metavie_cases.program),
    "options": metavie_cases.options,
    "out": lambda wildcards: str(METAVIE_OUT),
}
METAVIE_MAKE = (
    "{params.metavie:q} make {params.options:q} --out={params.out:q}/{wildcards.name:q} --ranks={resources.ranks}"
    " --artifact={output:q}"
)
# The first point of a sweep has no folder of its own.
METAVIE_WILDCARDS = {"name": metavie_cases.name_pattern(), "point": "(point-[0-9]+/)?", "wavelength": "[0-9.e+-]+"}


checkpoint metavie_check:
    input:
        metavie_cases.case_file,
    output:
        METAVIE_OUT / ".plans/{name}.txt",
    log:
        METAVIE_OUT / ".plans/{name}.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        metavie=METAVIE_PARAMS["metavie"],
    conda:
        "../environment.yml"
    shell:
        "{params.metavie:q} plan -- {input:q} 2>&1 >{output:q} | tee {log:q} >&2"


rule metavie_mesh_array:
    input:
        metavie_cases.inputs_of("{point}mesh.h5"),
    output:
        METAVIE_OUT / "{name}/{point}mesh.h5",
    log:
        METAVIE_OUT / "{name}/{point}mesh-array.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    threads: 1
    resources:
        **metavie_cases.resources("mesh-array"),
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        METAVIE_MAKE


rule metavie_assemble:
    input:
        metavie_cases.inputs_of("{point}wavelength-{wavelength}/blocks.h5"),
    output:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/blocks.h5",
    log:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/assemble.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    threads: metavie_cases.threads
    resources:
        **metavie_cases.resources("assemble"),
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        METAVIE_MAKE


rule metavie_compress:
    input:
        metavie_cases.inputs_of("{point}wavelength-{wavelength}/operator.h5"),
    output:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/operator.h5",
    log:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/compress.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    threads: metavie_cases.threads
    resources:
        **metavie_cases.resources("compress"),
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        METAVIE_MAKE


rule metavie_solve:
    input:
        metavie_cases.inputs_of("{point}wavelength-{wavelength}/solution.h5"),
    output:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/solution.h5",
    log:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/solve.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    threads: metavie_cases.threads
    resources:
        **metavie_cases.resources("solve"),
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        METAVIE_MAKE


rule metavie_postproc:
    input:
        metavie_cases.inputs_of("{point}wavelength-{wavelength}/fields.h5"),
    output:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/fields.h5",
    log:
        METAVIE_OUT / "{name}/{point}wavelength-{wavelength}/postproc.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    threads: metavie_cases.threads
    resources:
        **metavie_cases.resources("postproc"),
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        METAVIE_MAKE


# Status 3 leaves results that say that they did not converge; Snakemake would delete them.
rule metavie_results:
    input:
        metavie_cases.inputs_of_results,
    output:
        METAVIE_OUT / "{name}/results.json",
    log:
        METAVIE_OUT / "{name}.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
    conda:
        "../environment.yml"
    shell:
        "{params.metavie:q} run {params.options:q} --out={params.out:q}/{wildcards.name:q} --ranks={threads} 2>&1"
        " >>{log:q} | tee -a {log:q} >&2 || test $? = 3"


rule metavie_optimize:
    input:
        metavie_cases.inputs_of_search,
    output:
        METAVIE_OUT / "optimized/{name}/results.json",
    log:
        METAVIE_OUT / "optimized/{name}.log",
    wildcard_constraints:
        **METAVIE_WILDCARDS,
    params:
        **METAVIE_PARAMS,
        steps=metavie_config["steps"],
    threads: metavie_cases.threads
    resources:
        ranks=metavie_cases.ranks,
    conda:
        "../environment.yml"
    shell:
        "{params.metavie:q} optimize {params.options:q} --out={params.out:q}/optimized/{wildcards.name:q}"
        " --ranks={resources.ranks} --steps={params.steps} 2>&1 >>{log:q} | tee -a {log:q} >&2 || test $? = 3"
