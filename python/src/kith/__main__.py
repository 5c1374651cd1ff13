"""The kith command, for those who installed only the wheel."""

import os
import signal
import subprocess
import sys

from ._program import find_program


def main() -> None:
    command = [find_program(), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(command[0], command)

    # Windows cannot replace a process. Ctrl-C reaches the program too, which then delivers what it has.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
