"""Where the package's other files lie. An installation has the same layout as the clone."""
import os
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2]
WORKFLOWS = SHARED / "workflows"


def driver() -> Path:
    """The `metavie` command that belongs to this package, or that in the folder METAVIE_TOOLS."""
    is_clone = (SHARED / "CMakeLists.txt").exists()
    usual = SHARED / "build/release/bin" if is_clone else SHARED.parents[1] / "bin"
    return Path(os.environ.get("METAVIE_TOOLS") or usual).absolute() / "metavie"
