import os
import shutil
from pathlib import Path

import pytest

from browser import Browser
from harness import IN_CONDA, REPOSITORY, Project, execute

# Tests share the cores, so a rank that waits must not keep its own.
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")

SLOW_FILES = {"gradients", "layers", "library", "optimization", "workflow", "paper", "periodic", "refinement",
              "own_objectives", "faults", "promise", "python", "sweep", "manual", "schema", "ranks", "reruns"}


def pytest_collection_modifyitems(items):
    """Workers take whole files. With the slow ones first, none is left to work alone at the end."""
    items.sort(key=lambda item: item.path.stem.removeprefix("test_") not in SLOW_FILES)


def pytest_addoption(parser):
    parser.addoption("--build-dir", type=Path, default=REPOSITORY / "build" / "release", help="the build to test")


@pytest.fixture(scope="session")
def build_dir(request):
    return request.config.getoption("--build-dir").resolve()


@pytest.fixture
def project(build_dir, tmp_path):
    """The small case, not yet run."""
    return Project(build_dir / "bin", tmp_path)


@pytest.fixture(scope="session")
def solved_once(build_dir, tmp_path_factory):
    original = Project(build_dir / "bin", tmp_path_factory.mktemp("solved"))
    original.solve()
    return original


@pytest.fixture
def solved(solved_once, project):
    """The small case with a copy of its finished output folder; so every user of this also moves a folder."""
    shutil.copytree(solved_once.out, project.out)
    return project


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if IN_CONDA and not shutil.which("chromium"):
        pytest.skip("chromium is not at hand")
    chromium = Browser(tmp_path_factory.mktemp("profile"))
    yield chromium
    chromium.close()


@pytest.fixture
def install(build_dir):
    """Installs the build under a prefix, and returns the folder of the programs."""
    def into(prefix):
        done = execute(["cmake", "--install", build_dir, "--prefix", prefix])
        assert done.returncode == 0, done.stderr
        return prefix / "bin"
    return into


@pytest.fixture(scope="module")
def importable(build_dir):
    """`import metavie` drives this build, and draws on no screen."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("METAVIE_TOOLS", str(build_dir / "bin"))
        patch.setenv("MPLBACKEND", "Agg")
        yield
