"""Write made-up maps of TEC as IONEX. As a program, it prints configs/made_up_tec.ionex."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gridprop.core.arrays import Array

MISSING = 9999


def _labelled(content: str, label: str) -> str:
    return f"{content:60}{label}"


def _decimals(*numbers: float) -> str:
    return "  " + "".join(f"{number:6.1f}" for number in numbers)


def _rows(counts: Array, latitudes: Array, longitudes: tuple[float, ...]) -> Iterator[str]:
    for lat, row in zip(latitudes, counts.tolist(), strict=True):
        yield _labelled(_decimals(lat, *longitudes, 450), "LAT/LON1/LON2/DLON/H")
        for start in range(0, len(row), 16):
            yield "".join(f"{count:5}" for count in row[start : start + 16])


def ionex_text(
    maps: Mapping[Any, Any],
    *,
    lat: tuple[float, float, float] = (87.5, -87.5, -17.5),
    lon: tuple[float, float] = (-180, 180),
    lon_spacing: float = 15,
    exponent: int = -1,
    with_rms: bool = False,
) -> str:
    """Return a file of maps by time. Each is TECU, or a function of latitude and longitude."""
    latitudes = np.arange(lat[0], lat[1] + lat[2] / 2, lat[2])
    longitudes = np.arange(lon[0], lon[1] + lon_spacing / 2, lon_spacing)
    lines = [
        _labelled("     1.0            IONOSPHERE MAPS     GNSS", "IONEX VERSION / TYPE"),
        _labelled("These maps are made up. They are no measurements.", "COMMENT"),
        _labelled(f"{len(maps):6}", "# OF MAPS IN FILE"),
        _labelled(_decimals(450, 450, 0), "HGT1 / HGT2 / DHGT"),
        _labelled(_decimals(*lat), "LAT1 / LAT2 / DLAT"),
        _labelled(_decimals(*lon, lon_spacing), "LON1 / LON2 / DLON"),
        _labelled(f"{exponent:6}", "EXPONENT"),
        _labelled("", "END OF HEADER"),
    ]
    for kind in ("TEC", "RMS") if with_rms else ("TEC",):
        for number, (time, given) in enumerate(maps.items(), 1):
            tecu = given(latitudes[:, None], longitudes) if callable(given) else given
            tecu = np.broadcast_to(tecu if kind == "TEC" else 1, (len(latitudes), len(longitudes)))
            counts = np.nan_to_num(np.rint(tecu / 10.0**exponent), nan=MISSING).astype(int)
            parts = np.datetime64(time, "s").item().timetuple()[:6]
            lines += [
                _labelled(f"{number:6}", f"START OF {kind} MAP"),
                _labelled("".join(f"{part:6}" for part in parts), "EPOCH OF CURRENT MAP"),
                *_rows(counts, latitudes, (*lon, lon_spacing)),
                _labelled(f"{number:6}", f"END OF {kind} MAP"),
            ]
    return "\n".join([*lines, _labelled("", "END OF FILE"), ""])


def _bulge(hour: int) -> Any:
    """Return a map with one bulge on the equator, at 14 h local time."""
    return lambda lat, lon: (
        8 + 80 * np.cos(np.radians(lat)) ** 3 * np.cos(np.radians(lon + 15 * (hour - 14)) / 2) ** 4
    )


if __name__ == "__main__":
    hours = range(0, 25, 4)
    print(ionex_text({np.datetime64("2024-03-20T00") + h: _bulge(h) for h in hours}), end="")
