"""CCIR data bank D1 (1989): hourly median fields for 1 kW e.i.r.p., in three tables."""

import math
import re
from pathlib import Path
from typing import Any

from gridprop.earth.sphere import EARTH_RADIUS_KM
from gridprop.errors import InputError
from gridprop.readers.text import read_lines

LIMIT_MB = 16
NO_MEASUREMENT = 99
ANGLE = r"\s+(\d{1,3})\.(\d\d)([NSEW])"
CIRCUIT = re.compile(rf"\s*(\d{{1,4}})\s.{{0,60}}?\s(\d+\.\d+){ANGLE * 4}\s+(\d+)\s*", re.ASCII)
# The month touches the year from October, and a field touches the one before it from −10.
MEASUREMENTS = re.compile(
    r"\s*(\d{1,4})\s+(\d\d)\s*(1[0-2]|[1-9])((?:(?:\s+-?|-)\d{1,3}){24})\s*", re.ASCII
)
SUNSPOTS = re.compile(r"\s*(\d{4})((?:\s+\d{1,3}){12})\s*", re.ASCII)


def _tables(path: Path) -> list[list[tuple[int, re.Match[str]]]]:
    tables: list[list[tuple[int, re.Match[str]]]] = [[], [], []]
    current = None
    for number, line in enumerate(read_lines(path, LIMIT_MB), 1):
        if title := re.fullmatch(r"\s*TABLE\s+([123])\s*", line.upper()):
            current = int(title[1]) - 1
        elif current is not None and line.strip()[:1].isdigit():
            if not (match := (CIRCUIT, MEASUREMENTS, SUNSPOTS)[current].fullmatch(line.upper())):
                raise InputError(
                    f"{path}, line {number}, is not a row of table {current + 1} of data bank D1."
                )
            tables[current].append((number, match))
    if not all(tables):
        raise InputError(
            f"{path} is not data bank D1, which has rows under TABLE 1, TABLE 2 and TABLE 3."
        )
    return tables


def _circuit(row: re.Match[str]) -> dict[str, Any]:
    # Angles are degrees.minutes.
    angles = [
        (int(row[i]) + int(row[i + 1]) / 60) * (-1 if row[i + 2] in "SW" else 1)
        for i in (3, 6, 9, 12)
    ]
    return dict(zip(("tx_lat", "tx_lon", "rx_lat", "rx_lon"), angles, strict=True)) | {
        "frequency_mhz": float(row[2]),
        "long_path": int(row[15]) > math.pi * EARTH_RADIUS_KM,
    }


def read_d1(path: Path, *, dated: bool = False) -> list[dict[str, Any]]:
    """Return a record for each measurement: the inputs of `hf`, and `measured` in dB(µV/m).

    A `dated` record has a `date` in place of its `month`. Either way, R12 is the data bank's own.
    """
    circuit_rows, measurement_rows, sunspot_rows = _tables(path)
    circuits = {int(row[1]): _circuit(row) for _, row in circuit_rows}
    sunspots = {
        int(row[1]) % 100: [int(word) for word in row[2].split()] for _, row in sunspot_rows
    }
    full_years = {int(row[1]) % 100: int(row[1]) for _, row in sunspot_rows}
    records = []
    for number, row in measurement_rows:
        circuit, year, month = int(row[1]), int(row[2]), int(row[3])
        if circuit not in circuits or year not in sunspots:
            raise InputError(
                f"{path}, line {number}: circuit {circuit} is not in table 1, or year "
                f"{year} not in table 3."
            )
        when: dict[str, Any] = (
            {"date": f"{full_years[year]}-{month:02}"} if dated else {"month": month}
        )
        shared = circuits[circuit] | when | {"r12": sunspots[year][month - 1]}
        fields = enumerate(map(int, re.findall(r"-?\d+", row[4])), 1)
        records += [
            shared | {"hour": hour, "measured": field}
            for hour, field in fields
            if field != NO_MEASUREMENT
        ]
    if not records:
        raise InputError(f"{path} has no measurements.")
    return records
