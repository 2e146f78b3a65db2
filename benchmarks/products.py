"""The other products, some against a peer. Each row says what work its side does."""

import datetime
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial, wraps
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import gridprop
from benchmarks.baseline import Baseline
from benchmarks.measure import (
    Row,
    compute_tiles,
    cpu_seconds,
    median_of,
    process,
    run_job,
    settings_of,
)
from gridprop.engine.jobs.job import Job
from gridprop.engine.jobs.making import make_job
from gridprop.products.refractivity.maps import RefractivityMaps
from tools.made_up_ionex import ionex_text

Section = Callable[[Baseline], Iterator[Row]]


def needing(package: str) -> Callable[[Section], Section]:
    def decorate(section: Section) -> Section:
        @wraps(section)
        def run(baseline: Baseline) -> Iterator[Row]:
            if find_spec(package):
                yield from section(baseline)
            else:
                yield Row(
                    section.__name__, f'not run: it needs {package}, from pip install ".[peers]"'
                )

        return run

    return decorate


@needing("PyIRI")
def ionosphere(baseline: Baseline) -> Iterator[Row]:
    import PyIRI
    from PyIRI.main_library import IRI_monthly_mean_par

    lon, lat = (
        axis.ravel() for axis in np.meshgrid(np.arange(-180.0, 180, 2), np.arange(-90.0, 91, 2))
    )
    theirs = (
        24
        * lon.size
        / cpu_seconds(
            lambda: IRI_monthly_mean_par(2020, 3, np.arange(24.0), lon, lat, PyIRI.coeff_dir)
        )
    )
    ours = 12 * 24 * 181 * 360 / median_of(3, lambda: run_job(settings_of("ionosphere"))).cpu_s
    yield Row(
        "PyIRI: one call for a month at 2°; every layer's peak and thickness, at two solar levels",
        f"{theirs:,.0f} point-hours a second",
    )
    yield Row(
        "gridprop: whole process, five variables for a year at 1°, written to NetCDF",
        f"{ours:,.0f} point-hours a second",
    )
    yield Row("times PyIRI", f"{ours / theirs:.0f}", "100", ours >= 100 * theirs)


@needing("nequick")
def satellite(baseline: Baseline) -> Iterator[Row]:
    import nequick

    model, when = nequick.NeQuick(150.0, 0.0, 0.0), datetime.datetime(2020, 3, 15, 12)
    time = {"month": 3, "hour": 12, "f107": 150, "variables": "tec"}
    # Every place of the slant grid sees the satellite, so no path is cut short.
    cases = {
        "vertical": (gridprop.Grid(0.25), {}, model.compute_vtec, 50),
        "slant": (
            gridprop.Grid(0.5, (-50, 50), (-50, 50)),
            {"sat_lat": 0, "sat_lon": 0, "sat_height_km": 20200},
            lambda when, lon, lat: model.compute_stec(when, lon, lat, 0.0, 0.0, 0.0, 20200e3),
            10,
        ),
    }
    for name, (grid, path, peer, target) in cases.items():
        rng = np.random.default_rng(0)
        sample = np.array(
            [rng.choice(axis, 5000) for axis in (grid.longitudes, grid.latitudes)]
        ).T.tolist()
        cube = gridprop.cube("satellite", grid, **time, **path)
        sides = (
            lambda peer=peer, sample=sample: [peer(when, *place) for place in sample],
            lambda cube=cube: cube.compute(scheduler="synchronous"),
        )
        # In turns and on one thread each, because a shared machine's speed drifts.
        seconds = np.median([[cpu_seconds(side, 1) for side in sides] for _ in range(9)], axis=0)
        theirs, ours = (np.array([len(sample), cube.tec.size]) / seconds).tolist()
        yield Row(
            f"{name} TEC, nequick: NeQuick-G, adaptive, one call a path", f"{theirs:,.0f} a second"
        )
        yield Row(
            f"{name} TEC, gridprop: NeQuick 2, fixed rule, one map in memory",
            f"{ours:,.0f} a second",
        )
        yield Row(
            f"{name} TEC, times nequick",
            f"{ours / theirs:.0f}",
            str(target),
            ours >= target * theirs,
        )


def _ratio_in_memory(*jobs_and_backends: tuple[Job, str]) -> float:
    """The CPU time of the first over that of the second, in turns."""
    sides = [partial(compute_tiles, *each) for each in jobs_and_backends]
    first, second = np.median([[cpu_seconds(side, 1) for side in sides] for _ in range(5)], axis=0)
    return float(first / second)


def tec_maps(baseline: Baseline) -> Iterator[Row]:
    """Time the correction by made-up maps of the usual size: hourly, at 2.5° by 5°."""
    with tempfile.TemporaryDirectory() as folder:
        for day in np.arange("2024-03-13", "2024-03-21", dtype="datetime64[D]"):
            hours = day + np.arange(25).astype("timedelta64[h]")
            text = ionex_text(dict.fromkeys(hours, 30.0), lat=(87.5, -87.5, -2.5), lon_spacing=5)
            Path(folder, f"{day}.ionex").write_text(text)
        for what, day, pattern in (
            ("that day's maps", "2024-03-20", "*20.ionex"),
            ("the maps of the 7 days before", "2024-03-20", "*1?.ionex"),
        ):
            plain = {"product": "satellite", "variables": ["tec"], "grid": {"step": 1.0}}
            plain["inputs"] = inputs = {"day": day, "hour": "all"}
            corrected = plain | {"inputs": inputs | {"tec_maps": str(Path(folder, pattern))}}
            with_maps, without = (
                median_of(3, partial(run_job, each)).cpu_s for each in (corrected, plain)
            )
            yield Row(
                f"24 hours of vertical TEC at 1°, whole process, with {what}",
                f"{with_maps:.2f} s, against {without:.2f} s without",
            )


def scintillation(baseline: Baseline) -> Iterator[Row]:
    time = {"month": 3, "f107": 150, "frequency_mhz": 1575.42}
    for what, step, hour in (("one map at 0.25°", 0.25, 22), ("a day at 1°", 1, "all")):
        jobs = (
            (
                make_job("satellite", gridprop.Grid(step), time | {"hour": hour}, variables=name),
                "cpu",
            )
            for name in ("equatorial_s4", "tec")
        )
        ratio = _ratio_in_memory(*jobs)
        yield Row(f"equatorial_s4 against vertical TEC, {what}", f"{ratio:.2f}", "2", ratio <= 2)


@needing("global_land_mask")
def lfmf(baseline: Baseline) -> Iterator[Row]:
    yield baseline.row("a 0.25° map", lambda: run_job(settings_of("lfmf")).cpu_s, 3)
    sea = settings_of(
        "lfmf", sea_gain=True, frequency_khz=153, r12=0
    )  # where the sea matters farthest
    yield baseline.row("with sea gain, at 153 kHz", lambda: run_job(sea).cpu_s, 15)
    mixed = settings_of("mf_coverage")
    yield baseline.row("to 1000 km at 0.05°, with mixed paths", lambda: run_job(mixed).cpu_s, 20)
    job = make_job("lfmf", gridprop.Grid(0.25), settings_of("lfmf")["inputs"])
    gain = _ratio_in_memory((job, "numpy"), (job, "cpu"))
    yield Row(
        "the kernel, times NumPy: that map's tiles in memory", f"{gain:.1f}", "10", gain >= 10
    )
    imports = "from gridprop.products.lfmf.sea_mask import read_sea_mask as read"
    idle, loaded = (
        process([sys.executable, "-c", code]).peak_mib
        for code in (imports, f"{imports}; read()._clear_km")
    )
    megabytes = (loaded - idle) * 2**20 / 1e6
    yield Row("memory to load the sea mask", f"{megabytes:.0f} MB", "200 MB", megabytes < 200)


@needing("itur")
def refractivity(baseline: Baseline) -> Iterator[Row]:
    from itur.models import itu453

    lon, lat = np.meshgrid(np.arange(-180.0, 180, 0.25), np.arange(-90.0, 90.1, 0.25))
    maps = RefractivityMaps()
    for name, percent, peer in (
        ("nwet", 50, itu453.map_wet_term_radio_refractivity),
        ("nwet", 15, itu453.map_wet_term_radio_refractivity),
        ("gradient_65m", 1, itu453.DN65),
    ):
        theirs = cpu_seconds(lambda peer=peer, percent=percent: peer(lat, lon, percent), 7)
        ours = cpu_seconds(
            lambda name=name, percent=percent: maps.look_up(
                name, lat=lat, lon=lon, percent=percent
            ),
            7,
        )
        yield Row(
            f"{name} at {percent} %, a million places, maps loaded",
            f"{1e3 * ours:.0f} ms",
            f"itur: {1e3 * theirs:.0f} ms",
            ours <= theirs,
        )
