"""The steps of a statistic, from the words that state them."""

import re
from typing import NamedTuple

from gridprop.backends import folds
from gridprop.backends.folds import Fold
from gridprop.declare.stamps import DATED
from gridprop.errors import InputError, did_you_mean
from gridprop.readers.text import TYPOGRAPHY, to_key, to_number

COMPARISONS = {">=": "ge", ">": "gt", "<=": "le", "<": "lt"}
FOLDS: dict[str, Fold] = {
    "mean": folds.Mean(),
    "min": folds.Min(),
    "max": folds.Max(),
    "std": folds.Std(),
    "median": folds.Quantile(0.5),
    "count": folds.Count(),
    "sum": folds.Sum(),
    "share": folds.Share(),
    "power sum": folds.PowerSum(),
    "power mean": folds.PowerMean(),
    "argmax": folds.ArgMax(),
    "argmin": folds.ArgMin(),
}
GROUPS = ("month", "year")
AREA = "area"
LONGEST_STEP = 200


class Compare(NamedTuple):
    sign: str
    limit: float

    @property
    def text(self) -> str:
        return f"{self.sign} {self.limit:g}"


class Reduce(NamedTuple):
    word: str
    fold: Fold
    over: tuple[str, ...]  # dimensions, or AREA
    by: str | None = None  # the dimension that the dates are grouped into

    @property
    def text(self) -> str:
        return f"{self.word} over {' and '.join(self.over)}" + (f" by {self.by}" if self.by else "")

    @property
    def grouped(self) -> str:
        """Return the dimension whose values are grouped, if the step has a `by`."""
        return next(name for name in self.over if name in DATED)

    @property
    def dimensions(self) -> tuple[str, ...]:
        return tuple(
            each for name in self.over for each in (("lat", "lon") if name == AREA else [name])
        )


Step = Compare | Reduce


def _fold_named(word: str) -> Fold:
    if not (match := re.fullmatch(r"percentile ?(.*?) ?%?", word)):
        if word not in FOLDS:
            raise InputError(
                f"{word!r} is not known. {did_you_mean(word, [*FOLDS, 'percentile P'])}"
            )
        return FOLDS[word]
    percent = to_number(match[1])
    if percent is None or not 0.0 <= percent <= 100.0:
        raise InputError(
            "a percentile needs a number from 0 to 100, as in percentile 90 over hour."
        )
    return folds.Quantile(percent / 100.0)


def parse_step(typed: object) -> Step:
    """Return the step that some words state. The message of a refusal is a clause."""
    if not isinstance(typed, str) or len(typed) > LONGEST_STEP:
        raise InputError(f"a step is text, of at most {LONGEST_STEP} characters.")
    text = " ".join(
        typed.translate(TYPOGRAPHY).lower().replace("≥", ">=").replace("≤", "<=").split()
    )
    if match := re.fullmatch(r"([<>]=?)(.*)", text):
        if (limit := to_number(match[2])) is None or abs(limit) > 1e38:
            raise InputError(f"{match[1]} needs a number, with no unit.")
        return Compare(match[1], limit)
    if not (match := re.fullmatch(r"(.+?) over (.+?)(?: by (.+))?", text)):
        raise InputError('it is neither a comparison, as ">= 50", nor a fold, as "max over hour".')
    word = match[1].replace("_", " ")
    over = tuple(to_key(name) for name in re.split(r" ?,(?: and | ?)| and ", match[2]))
    if match[3] and (match[3] not in GROUPS or set(DATED).isdisjoint(over)):
        raise InputError("only date or day can be grouped, by month or by year.")
    return Reduce(word, _fold_named(word), over, match[3])
