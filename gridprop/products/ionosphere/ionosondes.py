"""The input `ionosondes`, which `ionosphere`, `hf` and `network` share."""

import hashlib
import threading
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from cachetools import LRUCache, cached

from gridprop.core.arrays import Array
from gridprop.declare.inputs import Input, Inputs, idle_if, only_with
from gridprop.declare.kinds import Custom
from gridprop.errors import InputError
from gridprop.p1239.soundings import Selection, Soundings, month_of, month_start, select
from gridprop.products.solar.inputs import SolarInputs
from gridprop.products.solar.stamps import to_stamp
from gridprop.readers.files import recording

MOST_STATIONS = 500
MOST_SOUNDINGS = 4000  # It holds for one day, after thinning.
MOST_R12_VALUES = 64  # Each takes a correction of its own.
KEPT_DAYS = 400  # A statistic over a year takes each tile through all of its days.


@dataclass(frozen=True)
class Ionosondes:
    """The measurements, with their files' names, and a digest by which caches know them."""

    files: tuple[str, ...]
    digest: str
    soundings: Soundings = field(compare=False, repr=False)

    @classmethod
    def of(cls, soundings: Soundings, files: tuple[str, ...] = ()) -> "Ionosondes":
        digest = hashlib.sha256()
        for values in vars(soundings).values():
            digest.update(np.asarray(values).tobytes())
        return cls(files, digest.hexdigest(), soundings)

    @classmethod
    def parse(cls, value: Any, folder: Path) -> "Ionosondes":
        if isinstance(value, cls):
            return value
        # The readers need pandas, which most jobs do not load.
        from gridprop.products.ionosphere.ionosonde_files import read_ionosondes

        with recording() as files:
            soundings = read_ionosondes(value, folder)
        return cls.of(soundings, tuple(sorted(file.name for file in files)))


@cached(LRUCache(KEPT_DAYS), condition=threading.Condition())
def selection_of(ionosondes: Ionosondes, day: float) -> Selection:
    """Return the soundings for a day, unless they are beyond the limits."""
    selection = select(ionosondes.soundings, day)
    stations = len(np.unique(selection.used.station_numbers()))
    if stations > MOST_STATIONS or len(selection.used) > MOST_SOUNDINGS:
        raise InputError(
            f"For {np.datetime64(int(day), 'D')}, ionosondes has {stations:,} stations, and "
            f"{len(selection.used):,} measurements after thinning. The limits are "
            f"{MOST_STATIONS} and {MOST_SOUNDINGS:,}."
        )
    return selection


IONOSONDES = Input(
    "measurements that correct foF2 and M(3000)F2",
    Custom(
        "a file, a folder or a pattern such as `giro/*.txt`",
        Ionosondes.parse,
        takes_list=True,
        joins_files=True,
        is_file=True,
    ),
    None,
)
MEDIANS_DATE = Input(
    "the month whose medians in ionosondes count, if date does not give it",
    Custom("`1985-03`", lambda value, folder: float(to_stamp(value).months.astype(int))),
    None,
    counts_as_column=only_with("ionosondes"),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class IonosondeInputs(Inputs):
    ionosondes: Annotated[Ionosondes | None, IONOSONDES]
    medians_date: Annotated[float | None, MEDIANS_DATE]  # A product sees months since 1970.

    @property
    def are_medians(self) -> bool:
        return bool(self.ionosondes and self.ionosondes.soundings.are_medians)

    def own_idle(self, variables: Collection[str]) -> dict[str, str]:
        return idle_if(not self.are_medians, "medians_date", "without medians in ionosondes")

    def day(self, when: SolarInputs) -> float:
        """Return the day that is corrected. For medians, it is the first of their month."""
        if not self.are_medians:
            if when.day is None:
                raise InputError(
                    'The soundings in ionosondes need a day, such as day = "2026-09-09", in place '
                    "of a month or a date."
                )
            return when.day
        if self.medians_date is None:
            raise InputError('The monthly medians in ionosondes need a date, such as "1985-03".')
        day = float(month_start(self.medians_date)) / 24.0
        if month_of(24.0 * day) % 12 + 1 != when.month:
            raise InputError(
                f"The medians of {np.datetime64(int(self.medians_date), 'M')} cannot correct "
                f"month {when.month}."
            )
        return day

    def selection(self, when: SolarInputs) -> Selection | None:
        return selection_of(self.ionosondes, self.day(when)) if self.ionosondes else None

    def corrects(self, when: SolarInputs) -> bool:
        """Return whether any measurement is in reach."""
        selection = self.selection(when)
        return selection is not None and len(selection.used) > 0

    def check(self, when: SolarInputs) -> None:
        if self.corrects(when) and (count := len(np.unique(when.r12))) > MOST_R12_VALUES:
            raise InputError(
                f"With ionosondes, one day has {count:,} values of r12. "
                f"The limit is {MOST_R12_VALUES}."
            )

    def lanes_by_r12(self, when: SolarInputs) -> list[Array]:
        """Return the lanes of each R12, if they need corrections of their own, and else none."""
        values = np.unique(when.r12) if self.corrects(when) else ()
        return [np.flatnonzero(when.r12 == each) for each in values] if len(values) > 1 else []

    def credits(self, when: SolarInputs) -> list[str]:
        """Return the sentences on the blend of months and on the correction."""
        if not self.corrects(when):
            return when.credits
        kind = "monthly medians" if self.are_medians else "soundings"
        return [
            *([] if self.are_medians else when.credits),
            f"foF2 and M(3000)F2 are corrected by the job's {kind} of ionosondes, by optimal "
            "interpolation. That is gridprop's own method, and not the ITU's.",
        ]
