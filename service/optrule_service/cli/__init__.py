"""The `optrule` command: it parses, calls the SDK and prints."""

import gc
import os
import sys

from optrule_service.cli.interrupts import exit_code, stop_on_signals


def main() -> None:
    """Run the command line, and exit."""
    # Before the other imports, as Ctrl-C may come during them.
    stop_on_signals()
    os.environ.setdefault("GRPC_VERBOSITY", "ERROR")  # else an orderly close is logged like a fault
    try:
        from optrule_service.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = None
    gc.freeze()  # spares the interpreter a slow search for garbage on its way out
    sys.exit(exit_code(code))
