"""Every reader of measured data treats poor values and poor pieces by the one rule in here.

A value that is physically impossible is missing, and one warning counts such values and says where
the first is. A poor piece, such as an ascent or a shape, is left out and named. A file is refused
only if nothing usable is left, or if a quantity is evidently in another unit.

A reader lists its `Rule`s, calls `screened`, and hands the breaches to its `Omissions`. The values
are pandas Series that are indexed by line, or xarray arrays, which may be lazy.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gridprop.errors import InputError, counted, warn
from gridprop.readers.text import TYPOGRAPHY, to_number, without_unit

MOST_NAMED = 5
MISLABELLED_SHARE = 1 / 3
NO_VALUE = re.compile(r"[-—/*?.]*|m|#?n/?a|n\.a\.|-?nan|null|none|missing", re.IGNORECASE)


def measured_number(cell: str, units: Sequence[str] = ()) -> float | None:
    """Return a cell's number, which one of the units may follow.

    A blank or a word such as `n/a` gives NaN, and any other text gives None.
    """
    if (number := to_number(cell)) is not None:
        return number
    text = cell.translate(TYPOGRAPHY).strip()
    if NO_VALUE.fullmatch(text):
        return math.nan
    numbers = (to_number(without_unit(text, unit)) for unit in units)
    return next((number for number in numbers if number is not None), None)


class Rule(NamedTuple):
    """A rule says which values of one quantity are impossible."""

    quantity: str
    is_broken: Callable[[Mapping[str, Any]], Any]  # It gets all quantities, and returns a mask.
    reason: str  # It follows the value in a message, as in "is outside 0 to 30 MHz".
    advice: str = ""  # It is added when the file is refused.


def within(quantity: str, low: float, high: float, unit: str = "", advice: str = "") -> Rule:
    """Return the rule that a quantity lies from `low` to `high`."""
    return Rule(
        quantity,
        lambda measured: (measured[quantity] < low) | (measured[quantity] > high),
        f"is outside {low:g} to {high:g} {unit}".strip(),
        advice,
    )


class Breach(NamedTuple):
    """A breach holds the values that break one rule, of which there may be none."""

    rule: Rule
    impossible: Any  # It has those values, and NaN elsewhere.
    given: Any  # It has all the values that the rule was applied to.

    def suggests_another_unit(self, count: int) -> bool:
        """Tell a wrong unit from marks for missing values, which take only one or two values."""
        if not count or count <= MISLABELLED_SHARE * int(self.given.count()):
            return False
        values = self.impossible
        return bool(((values > float(values.min())) & (values < float(values.max()))).any())


def screened(
    measured: Mapping[str, Any], rules: Iterable[Rule]
) -> tuple[dict[str, Any], list[Breach]]:
    """Return the quantities with NaN for each impossible value, and the breach of each rule.

    Each rule sees only what the rules before it have left, so no value is counted twice.
    """
    kept = dict(measured)
    breaches = []
    for rule in (each for each in rules if each.quantity in kept):
        values = kept[rule.quantity]
        is_broken = rule.is_broken(kept)
        kept[rule.quantity] = values.where(~is_broken)
        given = values.where(is_broken | ~is_broken)  # This spreads them over the mask's shape.
        breaches.append(Breach(rule, values.where(is_broken), given))
    return kept, breaches


# A locator finds a breach's first value. It returns a key to sort by, and words for a message.
Locator = Callable[[Breach], tuple[Any, str]]


def first_in_table(breach: Breach) -> tuple[int, str]:
    line = breach.impossible.first_valid_index()
    counts = breach.impossible.index.name or "line"
    return line, f"{counts} {line}: {breach.rule.quantity} = {breach.impossible[line]:g}"


def described(breach: Breach, locate: Locator) -> str:
    """Return sentences that name a breach's first value, and say what may be wrong."""
    return f"{locate(breach)[1]} {breach.rule.reason}. {breach.rule.advice}".strip()


@dataclass
class Omissions:
    """This record gathers what is left out of one file, to tell the user of it once."""

    file: object
    impossible_count: int = 0
    first_impossible: str = ""
    advice: str = ""
    pieces: list[str] = field(default_factory=list)

    def count_impossible(
        self, breaches: Sequence[Breach], locate: Locator, counts: Sequence[int] | None = None
    ) -> None:
        """Note the file's impossible values. Give `counts` if they are known already."""
        counts = counts or [int(breach.impossible.count()) for breach in breaches]
        self.impossible_count = sum(counts)
        found = [(*locate(b), b.rule) for b, count in zip(breaches, counts, strict=True) if count]
        if found:
            _, place, rule = min(found, key=lambda each: each[0])
            self.first_impossible = f"{place} {rule.reason}"
            self.advice = rule.advice

    def leave_out(self, piece_and_fault: str) -> None:
        """Note a poor piece, by a clause such as "shape 2 is a Point"."""
        self.pieces.append(piece_and_fault.removesuffix("."))

    def refusal(self, complaint: str) -> InputError:
        """Return the error for a file of which nothing usable is left."""
        message = f"{self.file} {complaint}{f': {self.pieces[0]}' if self.pieces else ''}."
        if self.impossible_count and self.first_impossible not in message:
            message += f" See {self.first_impossible}. {self.advice}"
        return InputError(message.strip())

    def warn(self) -> None:
        """Give one warning for all impossible values, and one for all poor pieces."""
        if self.impossible_count:
            message = (
                f"{self.file}: {counted(self.impossible_count, 'impossible value')} taken as "
                f"missing. The first is at {self.first_impossible}."
            )
            warn(message)
        if self.pieces:
            more = len(self.pieces) - MOST_NAMED
            named = "; ".join(self.pieces[:MOST_NAMED]) + (
                f"; and {more:,} more" if more > 0 else ""
            )
            warn(f"{self.file}: left out: {named}.")
