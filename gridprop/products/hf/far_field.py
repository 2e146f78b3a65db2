"""The far-field tables of nec2c, 4nec2 and MMANA-GAL.

They measure θ from the zenith, and φ anticlockwise from the model's x axis.
"""

import re
from pathlib import Path

import numpy as np

from gridprop.antennas.from_files import Modelled
from gridprop.antennas.tuned import ELEVATION_DEG
from gridprop.core.arrays import Array
from gridprop.errors import InputError, warn
from gridprop.readers.delimited import DelimitedFile
from gridprop.readers.text import NUMBER, to_key, to_number

NEC_PATTERN = re.compile(r"- RADIATION PATTERNS -", re.IGNORECASE)
NEC_FREQUENCY = re.compile(r"\s*FREQUENCY\s*[:=]\s*(\S+)\s*MHZ", re.IGNORECASE)
NEC_EFFICIENCY = re.compile(r"\s*EFFICIENCY\s*=\s*(\S+)\s*PERCENT", re.IGNORECASE)
NEC_GROUND = re.compile(r"\s*(FINITE|PERFECT) GROUND", re.IGNORECASE)
NEC_WIRE_CARD = re.compile(r"GW[\s,]+\d", re.IGNORECASE)
NEC_ROW = re.compile(r"\s*[-+]?\d*[.,]\d")
MMANA_HEADING = re.compile(r"ZENITH\s*\(DEG\)", re.IGNORECASE)
MMANA_COLUMNS = ("zenith_deg", "azimuth_deg", "total_dbi")
NO_FIELD_DBI, GREATEST_DBI = -60.0, 60.0
WIDEST_STEP_DEG = {"θ": 15.0, "φ": 45.0}
HIGHEST_BEAM_DEG = 60  # near the zenith, all azimuths are alike
MOST_FREQUENCIES = 300
LARGEST_FIELD = 1000.0  # NEC writes -999.99 for no field


def _is_covered(angles: Array, widest_deg: float) -> bool:
    """A gap among even steps means that rows were lost."""
    steps = np.diff(angles)
    return bool(steps.max() <= min(widest_deg, 1.5 * np.median(steps)) + 1e-6)


def _on_degrees(path: Path, rows: Array) -> Array:
    """From rows of θ, φ and dBi to [φ][elevation]. Between rows, the field is taken as linear."""
    zenith, azimuth, gain = rows[np.abs(rows[:, 0]) <= 90.0].T
    azimuth = np.round(azimuth + 180.0 * (zenith < 0.0), 3) % 360.0
    zenith = np.abs(zenith)
    field = 10.0 ** (gain / 20.0)
    azimuths = np.unique(azimuth[zenith > 0.0])
    top = np.flatnonzero(zenith == 0.0)[:1]
    cuts = []
    if len(azimuths) < 2 or not _is_covered(
        np.append(azimuths, azimuths[0] + 360.0), WIDEST_STEP_DEG["φ"]
    ):
        raise InputError(
            f"{path} does not cover the sky: it needs every φ, in even steps of "
            f"{WIDEST_STEP_DEG['φ']:g}° or less."
        )
    for each in azimuths:
        cut = np.concatenate([np.flatnonzero(azimuth == each), top])
        angles, first = np.unique(zenith[cut], return_index=True)
        if not _is_covered(np.union1d(angles, (0.0, 90.0)), WIDEST_STEP_DEG["θ"]):
            raise InputError(
                f"{path} does not cover the sky: at φ = {each:g}° it needs θ from 0° to 90°, in "
                f"even steps of {WIDEST_STEP_DEG['θ']:g}° or less."
            )
        cuts.append(np.interp(90.0 - ELEVATION_DEG, angles, field[cut][first]))
    rings = [np.interp(range(360), azimuths, ring, period=360.0) for ring in np.transpose(cuts)]
    return 20.0 * np.log10(np.maximum(np.transpose(rings), 10.0 ** (NO_FIELD_DBI / 20.0)))


def _beam_deg(tables: Array) -> int:
    """The φ of the peak. Rounded gains can tie, and then it is the middle of the first such run."""
    by_azimuth = tables[:, :, : HIGHEST_BEAM_DEG + 1].max(axis=(0, 2))
    tied = np.flatnonzero(by_azimuth >= by_azimuth.max() - 1e-6)
    offsets = (tied - tied[0] + 180) % 360 - 180
    return int(tied[0] + np.round(offsets[np.abs(offsets) <= 45].mean())) % 360


def _pattern(path: Path, blocks: dict[float, Array], *, over_ground: bool = False) -> Modelled:
    """`blocks` has the rows at each frequency, which is 0 if it is not known."""
    if max(rows[:, 2].max() for rows in blocks.values()) > GREATEST_DBI:
        raise InputError(f"{path} has a gain of over {GREATEST_DBI:g} dBi.")
    if len(blocks) > MOST_FREQUENCIES:
        raise InputError(f"{path} has {len(blocks)} frequencies. The limit is {MOST_FREQUENCIES}.")
    tables = np.array([_on_degrees(path, rows) for rows in blocks.values()], np.float32)
    below = [rows[np.abs(np.abs(rows[:, 0]) - 180.0) < 89.0, 2] for rows in blocks.values()]
    if not over_ground and (np.concatenate(below) > -99.0).any():
        message = (
            f"{path} is a model in free space, so it lacks the ground's reflection, which sets "
            "the gain at low angles. Its upper half is taken. Model it over ground instead."
        )
        warn(message)
    beam_deg = _beam_deg(tables)
    clockwise = tables[:, (beam_deg - np.arange(360)) % 360]
    return Modelled(
        clockwise, tuple(filter(None, blocks)), f"{path.name} (beam at φ = {beam_deg}°)"
    )


def _nec_rows(path: Path, lines: list[str], heading: int) -> Array:
    rows: list[list[float]] = []
    for number in range(heading + 1, len(lines)):
        if not NEC_ROW.match(line := lines[number].replace(",", ".")):
            if line.strip() and (rows or number > heading + 12):
                break
            continue
        # A later field may be missing, so they are counted from the left.
        fields = [match[0] for match in NUMBER.finditer(line[:200])]
        if len(fields) < 6 or any(abs(float(field)) > LARGEST_FIELD for field in fields[:5]):
            raise InputError(f"{path}, line {number + 1}: expected θ, φ, three gains and more.")
        rows.append([float(fields[i]) for i in (0, 1, 4)])
    return np.reshape(rows, (-1, 3))


def _efficiency_db(where: str, percent: float | None) -> float:
    """What turns a directive gain into a power gain."""
    if percent is None or not 0.0 < percent <= 100.0:
        raise InputError(f"{where}: these gains are directive, and no efficiency is given.")
    return float(10.0 * np.log10(percent / 100.0))


def read_nec(path: Path, lines: list[str]) -> Modelled:
    """Of several patterns at one frequency, the largest is taken: the others are slices."""
    blocks: dict[float, Array] = {}
    frequency_mhz = efficiency_percent = None
    for number, line in enumerate(lines):
        if match := NEC_FREQUENCY.match(line):
            frequency_mhz = to_number(match[1])
            efficiency_percent = None
        elif match := NEC_EFFICIENCY.match(line):
            efficiency_percent = to_number(match[1])
        elif NEC_PATTERN.search(line):
            if not frequency_mhz or frequency_mhz < 0:
                raise InputError(f"{path}, line {number + 1}: no frequency stands before this.")
            if len(rows := _nec_rows(path, lines, number)) > len(blocks.get(frequency_mhz, ())):
                if "DIRECTIVE GAINS" in " ".join(lines[number : number + 12]).upper():
                    rows[:, 2] += _efficiency_db(f"{path}, line {number + 1}", efficiency_percent)
                blocks[frequency_mhz] = rows
    if not blocks:
        raise InputError(f"{path} has no rows under RADIATION PATTERNS.")
    return _pattern(path, blocks, over_ground=any(map(NEC_GROUND.match, lines)))


def read_mmana(path: Path, limit_mb: int) -> Modelled:
    file = DelimitedFile.open(path, MMANA_COLUMNS, numeric=MMANA_COLUMNS, limit_mb=limit_mb)
    names = [to_key(name) for name in file.header]
    if not set(MMANA_COLUMNS) <= set(names):
        raise InputError(f"{path} needs the columns ZENITH(DEG), AZIMUTH(DEG) and TOTAL(dBi).")
    columns = [names.index(name) for name in MMANA_COLUMNS]
    rows = [[file.number(line, i, cells[i]) for i in columns] for line, cells in file.rows()]
    if not rows:
        raise InputError(f"{path} has no rows.")
    return _pattern(path, {0.0: np.array(rows)})
