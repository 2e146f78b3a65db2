"""What gridprop raises, and warns of, when the cause lies with its input."""

import difflib
import importlib.util
import inspect
import warnings
from collections.abc import Iterable
from pathlib import Path

MOST_LISTED = 12


class InputError(ValueError):
    """A mistake that the user can mend. Its message says how.

    Example:
        >>> import gridprop
        >>> try:
        ...     gridprop.Grid(lat=[60, 50])
        ... except gridprop.InputError as error:
        ...     print(error)
        The grid's lat = [60.0, 50.0] must go from south to north.
    """


class MissingExtraError(InputError):
    """An optional package that this feature needs is not installed.

    Example:
        It is a kind of `InputError`, so one handler catches both.

        >>> import gridprop
        >>> issubclass(gridprop.MissingExtraError, gridprop.InputError)
        True
    """


class GridpropWarning(UserWarning):
    """The input is usable, but the result may not be what was meant.

    Example:
        This makes every such warning an error.

        >>> import warnings, gridprop
        >>> with warnings.catch_warnings(action="error", category=gridprop.GridpropWarning):
        ...     cube = gridprop.cube("noise", month=1, hour=12, frequency_mhz=10)
    """


class NoEffectWarning(GridpropWarning):
    """An input or a part of one is valid, but changes none of the results that are asked for."""


class UnusedColumnsWarning(GridpropWarning):
    """A table has columns that are not inputs, and are not marked as passing through."""


def warn(message: str, category: type[Warning] = GridpropWarning) -> None:
    """Issue a warning that points at the line from which gridprop was called.

    That line is the caller of the package's outermost frame, because frames of libraries such as
    contextlib and dask may lie between those of the package.
    """
    frame = inspect.currentframe()
    level, callers_level = 1, 2
    while frame is not None:
        if str(frame.f_globals.get("__name__")).partition(".")[0] == "gridprop":
            callers_level = level + 1
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=callers_level)


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 tile" or "1,200 tiles"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(names: Iterable[str], most: int = 3) -> str:
    """Return the first distinct names and a count of the rest, as in "a, b, c and 2 more"."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more


def close_match(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a closing sentence for a message about an unknown word."""
    names = list(known)
    typed = word.lower()
    close = close_match(word, names)
    if len(names) <= MOST_LISTED:
        listed = " ".join(", ".join(names).split())  # on one line, whatever a user's names hold
        return f"Did you mean {close!r}?" if close else f"Choose from {listed}."

    def likeness(name: str) -> float:
        return difflib.SequenceMatcher(None, typed, name.lower()).ratio() + (typed in name.lower())

    nearest = [name for name in sorted(names, key=likeness, reverse=True) if name != close]
    if close:
        return f"Did you mean {close!r}? Next nearest are {' and '.join(nearest[:2])}."
    return f"The nearest are {', '.join(nearest[:4])}."


def require_extra(package: str, *, extra: str, purpose: str) -> Path:
    """Return the folder of an optional package, without importing the package."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise MissingExtraError(
            f"{purpose} needs the package {package}. "
            f'Install it from a clone of gridprop with: pip install ".[{extra}]"'
        )
    return Path(spec.origin).parent
