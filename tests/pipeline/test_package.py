"""What the Debian package holds and declares. It is packed from the build under test; scripts/try-package runs it."""
import ast
import shutil
import sys
from pathlib import Path

import pytest

from harness import IN_CONDA, REPOSITORY, STAGES, execute

pytestmark = pytest.mark.skipif(IN_CONDA or not shutil.which("dpkg-deb"), reason="these are not Debian's libraries")
PACKAGE = REPOSITORY / "python/metavie"


def output_of(*command):
    done = execute(command)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def package(build_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    # The search for libraries is slow, and needs tools that scripts/test does not install.
    output_of("cpack", "--config", build_dir / "CPackConfig.cmake", "-B", folder,
              "-D", "CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF", "-D", "CPACK_DEBIAN_COMPRESSION_TYPE=none")
    (file,) = folder.glob("metavie_*.deb")
    return file


@pytest.fixture(scope="module")
def declared(package):
    return {entry.split()[0] for entry in output_of("dpkg-deb", "--field", package, "Depends").split(",")}


def imported_modules(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]


def owner_of(file):
    return output_of("dpkg-query", "--search", Path(file).resolve()).partition(":")[0]


def test_every_module_that_the_driver_imports_is_declared(declared):
    modules = {name for file in PACKAGE.rglob("*.py") for name in imported_modules(file)}
    outside = modules - sys.stdlib_module_names - {"metavie", "torch", "jax"}  # The last two are optional.
    assert {"h5py", "xarray"} <= outside
    assert [name for name in outside if not {name, f"python3-{name}"} & declared] == []


def test_the_owners_of_mpirun_and_of_gmsh_are_declared(declared):
    gmsh = output_of("g++", "-print-file-name=libgmsh.so").strip()
    assert {owner_of("/usr/bin/mpirun.openmpi"), owner_of(gmsh)} <= declared


def test_it_holds_the_programs_the_driver_and_the_manual_and_nothing_else(package, tmp_path):
    def files_under(folder):
        return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}

    driver = {Path(name, path) for name in ("python/metavie", "workflows") for path in files_under(REPOSITORY / name)
              if "__pycache__" not in path.parts}
    manual = {Path(name, path) for name in ("docs", "examples") for path in files_under(REPOSITORY / name)
              if "__pycache__" not in path.parts}
    output_of("dpkg-deb", "--extract", package, tmp_path)
    assert files_under(tmp_path) == {
        Path("usr/lib/python3/dist-packages/metavie.pth"),
        Path("usr/bin/metavie"), *(Path(f"usr/bin/metavie-{stage}") for stage in [*STAGES, "optimize"]),
        *(Path("usr/share/metavie", path) for path in [*driver, "case.schema.json", "environment.yml"]),
        *(Path("usr/share/doc/metavie", path) for path in [*manual, "README.md"])}
