"""Tables and decks, from text to text."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.baseline import CELLS_PER_YARDSTICK, Baseline, deck_text
from benchmarks.measure import GRIDPROP, Row, Usage, median_of, memory_row, process

SPANS = {"tx_lat": (-90, 90), "tx_lon": (-180, 180), "rx_lat": (-90, 90), "rx_lon": (-180, 180)}
SPANS |= {"r12": (0, 200), "frequency_mhz": (2, 30)}


def _circuits(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    table = pd.DataFrame({name: rng.uniform(*span, rows).round(2) for name, span in SPANS.items()})
    return table.assign(month=rng.integers(1, 13, rows), hour=rng.integers(0, 24, rows))


def tables(baseline: Baseline) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:

        def points() -> Usage:
            command = [*GRIDPROP, "points", "hf", "in.csv", "-o", "out.csv", "--overwrite"]
            return process(command, Path(folder))

        _circuits(1_000_000).to_csv(Path(folder, "in.csv"), index_label="_name")
        yield baseline.row("a million circuits, CSV to CSV", lambda: points().cpu_s, 12)
        yield memory_row("the same", points(), 1024)

        alike = _circuits(3000).assign(tx_antenna="dipole", month=3)
        methods = np.resize(["p533-14-fitted", "p533-14", "p533-9"], len(alike))
        mixed = _circuits(3000).assign(tx_antenna="dipole", method=methods)
        seconds = []
        for table in (alike, mixed.assign(tx_height_m=np.linspace(5, 50, len(alike)))):
            table.to_csv(Path(folder, "in.csv"))
            seconds.append(median_of(3, points).cpu_s)
        ratio = seconds[1] / seconds[0]
        what = "3,000 rows that differ in month, method and height, against rows alike"
        yield Row(what, f"{ratio:.1f} times", "10", ratio <= 10)


def decks(baseline: Baseline) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        deck, report = Path(name, "deck.in"), Path(name, "report.csv")

        def seconds(*flags: str) -> float:
            return process(
                [*GRIDPROP, "iturhfprop", "-s", "-c", "--overwrite", deck, report, *flags]
            ).cpu_s

        deck.write_text(deck_text(Path(name), -90, -180, 1, "2,6,10,14,18", "7.1,21.2"))
        yield baseline.row("a deck of ten rows", seconds, 0.5, 7)
        deck.write_text(deck_text(Path(name), 90, 179, 1, "6,18", "3.6,7.1,14.1,21.2,28.5"))
        for method, target in (("iturhfprop", 150), ("p533-14-fitted", None)):
            cpu_s, yardsticks = baseline.in_yardsticks(lambda m=method: seconds("--method", m))
            rows = report.read_text().count("\n") - 1
            ratio = rows / yardsticks / CELLS_PER_YARDSTICK
            yield Row(
                f"an area deck of {rows:,} rows, by {method}",
                f"{cpu_s:.1f} s, or {ratio:.0f} times ITURHFProp",
                str(target or ""),
                target and ratio >= target,
            )
