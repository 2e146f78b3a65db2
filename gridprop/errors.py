"""What gridprop raises, and warns of, when the cause lies with its input."""

import difflib
import importlib.util
from collections.abc import Iterable
from pathlib import Path


class InputError(ValueError):
    """A mistake that the user can mend. Its message says how."""


class MissingExtraError(InputError):
    """An optional package that this feature needs is not installed."""


class GridpropWarning(UserWarning):
    """The input is usable, but the result may not be what was meant."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A closing sentence for a message about an unknown word."""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if close:
        return f"Did you mean {by_lower_case[close[0]]!r}?"
    return f"Choose from {', '.join(by_lower_case.values())}."


def require_extra(package: str, *, extra: str, purpose: str) -> Path:
    """The folder of an optional package, found without importing it."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None:
        raise MissingExtraError(
            f"{purpose} needs the package {package}. "
            f'Install it from a clone of gridprop with: pip install ".[{extra}]"'
        )
    return Path(spec.origin).parent
