"""The command line. A command's module is imported only when it is run."""

import atexit
import gc
import importlib
import io
import os
import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from gridprop.cli.parser import build_drop_in_parser, build_parser
from gridprop.errors import GridpropWarning, InputError
from gridprop.readers.files import recording

MISTAKE, FAILURE, INTERRUPTED = 2, 1, 130


def _show_warnings_plainly() -> None:
    shown = set()
    show = warnings.showwarning

    def plainly(
        message: Warning | str, category: type[Warning], *rest: Any, **options: Any
    ) -> None:
        if not issubclass(category, GridpropWarning):
            show(message, category, *rest, **options)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"gridprop: warning: {message}", file=sys.stderr)

    warnings.simplefilter("always", GridpropWarning)
    warnings.showwarning = plainly


def _tune_process() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Not every locale has × or µ, and Windows would fill a file in its old code page.
        is_code_page = os.name == "nt" and "PYTHONIOENCODING" not in os.environ
        sys.stdout.reconfigure(encoding="utf-8" if is_code_page else None, errors="replace")
    # Tiles are the unit of parallel work; threads inside BLAS would only spin.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Outputs appear whole, so readers need no lock, and some file systems have none.
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    # Imports and tables make many objects and hardly any garbage.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A worker takes the GIL back after each chunk, and should not wait 5 ms for it.
    sys.setswitchinterval(2e-4)
    # Once glibc has freed a block this large, it keeps the pages of NumPy's temporaries for reuse.
    bytes(31 * 2**20)


def _exit_without_waiting() -> None:
    """End the process now. Python would wait for any thread that is still in a long call."""
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(INTERRUPTED)


def _carry_out(parser: ArgumentParser, argv: Sequence[str] | None) -> int:
    if argv is None:  # else the process is the caller's
        _tune_process()
    try:
        arguments = parser.parse_args(argv)
        with warnings.catch_warnings(), recording():
            _show_warnings_plainly()
            command = importlib.import_module(f"gridprop.cli.{arguments.command}")
            return command.main(arguments) or 0
    except InputError as error:
        print(f"gridprop: error: {error}", file=sys.stderr)
        return MISTAKE
    except BrokenPipeError:  # the reader, `head` perhaps, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OSError, MemoryError) as error:
        print(f"gridprop: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return FAILURE
    except KeyboardInterrupt:
        print("gridprop: interrupted.", file=sys.stderr)
        if argv is None:
            _exit_without_waiting()
        return INTERRUPTED
    return 0


def main(argv: Sequence[str] | None = None) -> int:
    return _carry_out(build_parser(), argv)


def drop_in(argv: Sequence[str] | None = None) -> int:
    return _carry_out(build_drop_in_parser(), argv)
