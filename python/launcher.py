#!@METAVIE_INTERPRETER@
"""The `metavie` command. CMake fills in its interpreter and the two values below, and puts it beside the tools."""
import gc
import sys
from pathlib import Path

VERSION = "@PROJECT_VERSION@"
PYTHON_FROM_TOOLS = "@METAVIE_PYTHON_FROM_TOOLS@"

if __name__ == "__main__":
    tools = Path(__file__).resolve().parent
    sys.path.insert(0, str((tools / PYTHON_FROM_TOOLS).resolve()))
    from metavie.command_line import main
    status = main(tools, VERSION)
    gc.freeze()  # Or the exit walks every object of NumPy and h5py, several times.
    sys.exit(status)
