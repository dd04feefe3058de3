"""The entry points of the package's commands."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """The `hallroot` command."""
    # The solver names and starts itself, for MiniZinc and in comparisons. Left to itself it would
    # find the Python interpreter.
    script = os.path.abspath(sys.argv[0])
    os.environ["HALLROOT_EXECUTABLE"] = script if os.path.isfile(script) else f"{script}.exe"
    # The solver's own handler would pass the signal on to Python's.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command_line(["hallroot", *sys.argv[1:]])


def cluster_main() -> int:
    """The `hallroot-cluster` command."""
    try:
        from .cluster import _command
    except ModuleNotFoundError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return _command.main(sys.argv[1:])
