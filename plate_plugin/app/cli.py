"""The `plate` command: its parser, and the exit status."""

import argparse
import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn, TextIO

from plate_plugin import __version__
from plate_plugin.errors import OUT_OF_MEMORY, InputError, printable

_COMMANDS = (
    "solve",
    "converge",
    "sweep",
    "modes",
    "buckle",
    "section",
    "mesh",
    "view",
    "gmsh",
    "init",
)

REFUSED = 2
INTERRUPTED = 130
_FAILED_WRITES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="plate",
        description="A plate solver for gmsh.",
        epilog="Exit status: 0 done, 2 input refused, 3 tolerance not reached.",
    )
    top.add_argument("--version", action="version", version=f"plate {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _COMMANDS:
        module = import_module(f"plate_plugin.app.commands.{name}")
        # An abbreviation that works today would break when a later flag begins the same way.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return top


def program() -> NoReturn:
    """The `plate` program: `main`, in a process of its own that can be tuned for a short life."""
    # Threads only slow our thin matrix products, and collecting while modules load finds nothing.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    status = main()
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            options = parser().parse_args(arguments)
            status: int | None = options.run(options)
        finally:
            print(end="", flush=True)
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse(OUT_OF_MEMORY)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        _silence(sys.stdout)
        return 0
    except OSError as error:
        if error.filename or error.errno not in _FAILED_WRITES:
            return _refuse(f"the operating system refused: {error}")
        # Whatever writes a file says so itself.
        _silence(sys.stdout)
        return _refuse(f"cannot write to standard output: {error.strerror}; send it elsewhere")
    return status or 0


def _refuse(message: str) -> int:
    try:
        print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    except OSError:
        _silence(sys.stderr)
    return REFUSED


def _silence(stream: TextIO) -> None:
    """Give up a stream that has failed, so that the flush at exit does not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
