"""Draw the scores of TEC, with the maps and without them."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

BARS = {"background": ("from the date alone", "0.65"), "corrected": ("with tec_maps", "C0")}
MOST_LABELS = 30


def draw_scores(scores: pd.DataFrame, title: str) -> Figure:
    """Draw a pair of bars of RMS error for each row of the scores."""
    figure = Figure(figsize=(9, 4.5), dpi=110, layout="constrained")
    axes = figure.add_subplot()
    positions = np.arange(len(scores))
    for shift, (name, (label, colour)) in zip((-0.2, 0.2), BARS.items(), strict=True):
        bars = axes.bar(positions + shift, scores[f"{name}_rms"], 0.4, label=label, color=colour)
        if len(scores) <= MOST_LABELS // 2:
            axes.bar_label(bars, fmt="%.2f", fontsize=8)
    named = positions[:: -(len(scores) // MOST_LABELS + 1)]  # The last row is that of all.
    axes.set_xticks(named, scores.index[named], rotation=30, ha="right", parse_math=False)
    axes.set_ylabel("RMS error (TECU)")
    axes.set_title(title)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure
