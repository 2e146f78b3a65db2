"""An antenna's pattern: the whole sky, and two cuts through the peak."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gridprop.tasks.antenna import peak_of, summary

SHOWN_DB = 40.0


def draw_pattern(table: pd.DataFrame) -> Figure:
    """Draw an antenna's pattern from the table that `gridprop.antenna` returns."""
    gains = np.roll(table["gain_dbi"].to_numpy().reshape(360, 91), 180, axis=0)
    azimuths = np.arange(-180, 180)
    elevations = np.arange(91)
    azimuth, elevation, peak_dbi = peak_of(table)
    lowest_dbi = peak_dbi - SHOWN_DB
    top_dbi = peak_dbi + 1.0

    figure = Figure(figsize=(10, 7.5), dpi=110, layout="constrained")
    figure.suptitle(f"{table.attrs['title']}\n{summary(table)}", parse_math=False)
    cells = figure.add_gridspec(2, 2, height_ratios=(1, 1.25))
    sky = figure.add_subplot(cells[0, :])
    mesh = sky.pcolormesh(
        azimuths, elevations, gains.T, vmin=lowest_dbi, vmax=peak_dbi, rasterized=True
    )
    sky.set(xlabel="azimuth, clockwise from the unslewed beam (°)", ylabel="elevation (°)")
    sky.set(xticks=range(-180, 181, 45), yticks=range(0, 91, 15))
    figure.colorbar(mesh, ax=sky, label="gain (dBi)", extend="min", pad=0.02)

    around = figure.add_subplot(cells[1, 0], projection="polar", theta_direction=-1)
    ring = np.maximum(gains[:, int(elevation)], lowest_dbi)
    around.plot(np.radians(np.append(azimuths, 180)), np.append(ring, ring[0]))
    around.set(theta_offset=np.pi / 2, ylim=(lowest_dbi, top_dbi), rlabel_position=112)
    around.set_yticks(np.arange(np.ceil(lowest_dbi / 10 + 0.3) * 10, top_dbi, 10))
    around.set_title(f"dBi at elevation {elevation:.0f}°", fontsize=10)

    upward = figure.add_subplot(cells[1, 1])
    upward.plot(elevations, gains[(int(azimuth) + 180) % 360])
    upward.set(xlim=(0, 90), ylim=(lowest_dbi, top_dbi), xlabel="elevation (°)")
    upward.set_title(f"dBi at azimuth {azimuth:.0f}°", fontsize=10)
    upward.grid(alpha=0.4)
    return figure
