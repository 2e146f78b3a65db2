"""A progress bar on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

LOG_INTERVAL_SECONDS = 30.0  # in a file, each redrawing stays

# Told how many tiles there are and how many are recovered; returns what to call after each other.
Progress = Callable[[int, int], Callable[[], object]]


@contextmanager
def progress_bar(shown: bool, heading: Callable[[], list[str]] = list) -> Iterator[Progress | None]:
    """Yield what starts the bar. Nothing is printed before, so that a refusal stands alone."""
    with ExitStack() as stack:

        def start(total: int, recovered: int) -> Callable[[], object]:
            from tqdm import tqdm

            for line in heading():
                print(line, file=sys.stderr)
            if recovered:
                print(f"Resuming: {recovered} of {total} tiles are done.", file=sys.stderr)
            interval = 0.1 if sys.stderr.isatty() else LOG_INTERVAL_SECONDS
            return stack.enter_context(
                tqdm(total=total, initial=recovered, unit="tile", mininterval=interval)
            ).update

        yield start if shown else None
