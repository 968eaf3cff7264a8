"""The `ratiolab` command."""

import signal
import sys

from . import _native
from ._run import PROGRAM


def main() -> None:
    # The command has its own answer to Ctrl-C, which Python's would follow with a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(PROGRAM, ["ratiolab", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
