"""Draw estimates of foF2 against its measurements, and their errors by station."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

MOST_STATIONS = 40
# These are the label and the colour of each column of estimates.
STYLES = {
    "date_alone": ("from the date alone", "#999999"),
    "corrected": ("with ionosondes", "#0072b2"),
}


def _scatter(axes: Axes, rows: pd.DataFrame, columns: list[str]) -> None:
    top = 1.05 * rows[["measured", *columns]].max().max()
    size = float(np.clip(4000 / len(rows), 2, 24))
    for column in columns:
        label, colour = STYLES[column]
        rms = np.sqrt(((rows[column] - rows["measured"]) ** 2).mean())
        axes.scatter(
            rows["measured"],
            rows[column],
            size,
            colour,
            linewidths=0,
            rasterized=True,
            label=f"{label}: RMS {rms:.2f} MHz",
        )
    axes.axline((0, 0), slope=1, color="black", linewidth=0.6)
    axes.set(xlim=(0, top), ylim=(0, top), aspect="equal")
    axes.set(xlabel="measured foF2, MHz", ylabel="predicted foF2, MHz")
    axes.legend(loc="upper left", markerscale=float(np.sqrt(30 / size)))


def _by_station(axes: Axes, rows: pd.DataFrame, columns: list[str]) -> None:
    counts = rows["station"].value_counts()
    shown = sorted(counts.index[:MOST_STATIONS])
    squares = rows[columns].sub(rows["measured"], axis=0) ** 2
    rms = squares.groupby(rows["station"].to_numpy()).mean().loc[shown] ** 0.5
    height = 0.8 / len(columns)
    positions = np.arange(len(shown))
    for i, column in enumerate(columns):
        axes.barh(
            positions - 0.4 + (i + 0.5) * height, rms[column], height, color=STYLES[column][1]
        )
    labels = [f"{station} ({counts[station]:,})" for station in shown]
    axes.set_yticks(positions, labels, fontsize=8, parse_math=False)
    margin = max(8 - len(shown), 0) / 2 + 0.6
    axes.set(ylim=(len(shown) - 1 + margin, -margin), xlabel="RMS error, MHz")
    which = f"the {len(shown)} stations with most" if len(counts) > len(shown) else "station"
    axes.set_ylabel(f"{which} (count of measurements)")


def scores_figure(rows: pd.DataFrame, title: str) -> Figure:
    """Draw rows that have a `station`, a `measured` foF2, and estimates as named in `STYLES`."""
    figure = Figure(figsize=(11, 6), dpi=120, layout="constrained")
    figure.suptitle(title)
    columns = [column for column in STYLES if column in rows]
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    _scatter(left, rows, columns)
    _by_station(right, rows, columns)
    return figure
