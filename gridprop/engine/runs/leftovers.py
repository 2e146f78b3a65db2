"""The files that earlier runs have left in a staging folder."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path

from gridprop.engine.runs.fingerprint import Fingerprint
from gridprop.engine.runs.journal import read_entries
from gridprop.engine.writers import staging
from gridprop.errors import counted, warn


def tiles_in(journals: Iterable[Path]) -> int:
    """Count the different tiles that these journals list."""
    return len({entry["tile"] for journal in journals for entry in read_entries(journal)})


def _with_their_cubes(journals: Sequence[Path]) -> list[Path]:
    return [*journals, *(journal.with_suffix(".cube") for journal in journals)]


def reusable_journals(folder: Path, fingerprint: Fingerprint, needed_bytes: float) -> list[Path]:
    """Return the journals of earlier runs of this job, and say why any others are of no use.

    The tiles of those others stay until this run ends, since the user may have made a slip and
    want them back. They go at once only if the disk lacks the `needed_bytes` beside them.
    """
    by_reason: dict[str | None, list[Path]] = {}
    for journal in sorted(folder.glob("gridprop-*.journal")):
        by_reason.setdefault(fingerprint.why_not_reusable(journal), []).append(journal)
    own = by_reason.pop(None, [])
    others = [journal for journals in by_reason.values() for journal in journals]
    staging.clear(folder, keep=_with_their_cubes([*own, *others]))

    own_bytes = sum(map(staging.bytes_in, _with_their_cubes(own)))
    has_room = needed_bytes <= shutil.disk_usage(folder).free + own_bytes
    fate = (
        "They are deleted when this run ends. Until then, the earlier run can still be resumed."
        if has_room
        else "They are deleted now, since the disk has no room for both runs."
    )
    for reason, journals in by_reason.items():
        if count := tiles_in(journals):
            message = (
                f"{folder.name} has {counted(count, 'finished tile')} that cannot be reused, "
                f"because {reason}. {fate}"
            )
            warn(message)
    if not has_room:
        staging.clear(folder, keep=_with_their_cubes(own))
    return own
