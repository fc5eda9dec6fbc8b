"""A case file and an output folder, and the commands that a user would type on them."""
import copy
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
STAGES = ["mesh-array", "assemble", "compress", "solve", "postproc"]
ARTIFACTS = dict(zip(STAGES, ["mesh.h5", *(f"wavelength-600/{name}.h5"
                                           for name in ("blocks", "operator", "solution", "fields"))]))
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "odls_base_sigkill_timeout", "0"]
IN_CONDA = Path(sys.prefix, "conda-meta").exists()
SNAKEMAKE = os.environ.get("METAVIE_SNAKEMAKE", "snakemake").split()
HANG_SECONDS = int(os.environ.get("METAVIE_HANG_SECONDS", 600))

WAVE = {"name": "x", "kind": "plane_wave", "direction": [0, 0, 1], "polarization": [1, 0, 0]}
SMALL_CASE = {
    "unit": "nm",
    "wavelength": 600,
    "materials": {"glass": {"index": [1.5, 0.1]}},
    "atoms": {"ball": {"shape": "sphere", "radius": 40, "material": "glass"}},
    "layout": {"kind": "vogel", "atom": "ball", "count": 3, "spacing": 150},
    "incidences": [WAVE],
    "outputs": {"points": [[0, 0, 300]]},
    "accuracy": 0.1,
    "mesh": {"order": 2},
}


def merged(document, patch):
    """A JSON merge patch (RFC 7396): None removes a key."""
    if not (isinstance(document, dict) and isinstance(patch, dict)):
        return copy.deepcopy(patch)
    keys = [key for key in {**document, **patch} if patch.get(key, True) is not None]
    return {key: merged(document.get(key), patch[key]) if key in patch else document[key] for key in keys}


def execute(command, **options):
    return subprocess.run(list(map(os.fspath, command)), capture_output=True, text=True, errors="replace",
                          stdin=subprocess.DEVNULL, timeout=HANG_SECONDS, **options)


def errors_of(done):
    return [line for line in done.stderr.splitlines() if line.startswith("error: ")]


def remade(results):
    return [stage for stage in STAGES if not results["stages"][stage]["reused"]]


def cross_sections(results):
    return [value for run in results["runs"] for _, value in sorted(run["cross_sections"].items())]


def needs(program):
    """conda-forge lacks it. Elsewhere scripts/test installs it, and a test must not pass without."""
    return pytest.mark.skipif(IN_CONDA and not shutil.which(program), reason=f"{program} is not at hand")


class Project:
    def __init__(self, tools, folder):
        self.tools, self.folder = tools, folder
        self.case_file, self.out = folder / "case.json", folder / "out"
        self.profile = self.library = None
        self.write_case({})

    def write_case(self, patch):
        self.case_file.write_text(json.dumps(merged(SMALL_CASE, patch)))

    def write_profile(self, text):
        self.profile = self.folder
        (self.folder / "profile.toml").write_text(text)

    def command(self, ranks=1):
        return [self.tools / "metavie", "run", self.case_file, "--out", self.out,
                *([] if ranks is None else ["--ranks", str(ranks)]),
                *(["--profile", self.profile] if self.profile else []),
                *(["--library", self.library] if self.library else [])]

    def run(self, ranks=1, **options):
        return execute(self.command(ranks), **options)

    def solve(self, ranks=1, **options):
        done = self.run(ranks, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return self.results()

    def results(self):
        return json.loads((self.out / "results.json").read_text())

    def tool(self, stage, *options, ranks=1, source=None, output=None):
        """One tool by hand, by default on the files that the driver would give it."""
        command = [self.tools / f"metavie-{stage}", "--case", self.case_file,
                   "--output", output or self.out / ARTIFACTS[stage], *options]
        if stage != "mesh-array":
            command += ["--input", source or self.out / ARTIFACTS[STAGES[STAGES.index(stage) - 1]]]
        return execute([*MPIRUN, "-n", str(ranks), *command] if ranks > 1 else command)

    def resolve(self):
        return json.loads(execute([self.tools / "metavie-mesh-array", "--case", self.case_file, "--resolve"]).stdout)

    def snapshot(self):
        """Every file of the output folder, with its time and content."""
        return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in self.out.rglob("*") if path.is_file()}


class Optimization(Project):
    """The same, with `metavie optimize` as its command."""
    steps = 8

    def command(self, ranks=1):
        program, _, *options = super().command(ranks)
        return [program, "optimize", *options, "--steps", str(self.steps)]


class Workflow(Project):
    """The same, with Snakemake on the workflow as its command. METAVIE_SNAKEMAKE names another than the path's."""
    words = ()

    def command(self, ranks=1):
        config = {"cases": {self.out.name: str(self.case_file)}, "out": str(self.out.parent), "ranks": ranks,
                  "library": str(self.out / "library"), "program": str(self.tools / "metavie"), "steps": 2}
        (self.folder / "config.json").write_text(json.dumps({"metavie": config}))
        return [*SNAKEMAKE, *self.words, f"--cores={ranks}", "--directory", self.folder, "--snakefile",
                REPOSITORY / "workflows" / "Snakefile", "--configfile", self.folder / "config.json"]
