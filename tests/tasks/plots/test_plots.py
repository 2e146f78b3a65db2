import numpy as np
import pytest
import xarray as xr
from cases import SITE
from PIL import Image

import gridprop

INPUTS = SITE | {
    "month": [3, 6],
    "hour": [0, 6, 12, 18],
    "r12": 100,
    "frequency_mhz": [7.1, 14.1, 21.2],
}
ONE = ("--month", "June", "--frequency", "14.1")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    cube = gridprop.cube(
        "hf", gridprop.Grid(10), variables=["snr", "bcr", "dominant_mode", "distance_km"], **INPUTS
    )
    return gridprop.write(cube, tmp_path_factory.mktemp("plots") / "cube.nc")


def value_at(axes, x, y):
    (left, right, bottom, top), image = axes.images[0].get_extent(), axes.images[0].get_array()
    return image[
        int((y - bottom) / (top - bottom) * image.shape[0]),
        int((x - left) / (right - left) * image.shape[1]),
    ]


def test_a_map_shows_each_value_in_its_place(file):
    figure = gridprop.plot(file, "snr", month=6, hour=12, frequency=14.1)
    axes, bar = figure.axes
    expected = gridprop.points(
        "hf", [SITE | {"rx_lat": -30, "rx_lon": 20}], month=6, hour=12, r12=100, frequency_mhz=14.1
    ).snr[0]
    assert value_at(axes, 20, -30) == pytest.approx(expected, abs=0.06)
    assert "June, 12:00 UT, 14.1 MHz, R12 = 100" in figure.get_suptitle()
    assert bar.get_ylabel() == "snr (dB)"
    sun, transmitter = (line.get_xydata()[0] for line in axes.lines)
    assert (*sun, *transmitter) == pytest.approx((0, 23.3, -1, 52), abs=0.1)
    assert len(axes.collections[0].get_segments()) > 4000


def test_azimuthal_distances_are_true(file):
    axes = gridprop.plot(file, "distance_km", projection="azimuthal").axes[0]
    for x, y in [(3000, 4000), (-9000, 0), (0, -15000)]:
        assert value_at(axes, x, y) == pytest.approx(np.hypot(x, y), abs=800)


def test_a_region_across_the_date_line():
    cube = gridprop.cube(
        "ionosphere", gridprop.Grid(5, (-50, 0), (160, -160)), month=1, hour=0, r12=50
    )
    assert (
        value_at(gridprop.plot(cube, "fof2").axes[0], 190, -20)
        == cube.fof2.sel(lat=-20, lon=190).values.item()
    )


def test_panel_and_animation(file, cli):
    assert [
        a.get_title()
        for a in gridprop.plot(file, "bcr", month=3, frequency=7.1, hour="all").axes[:4]
    ] == [f"{h:02}:00 UT" for h in INPUTS["hour"]]
    assert cli("plot", file, "dominant_mode", *ONE, "-o", "day.gif").status == 0
    with Image.open("day.gif") as image:
        assert image.n_frames == 4


def test_the_chart_has_its_muf_and_luf(file):
    axes = gridprop.chart(file, at="41N00 021E00", month=6).axes[0]
    table = {"hour": INPUTS["hour"]}
    expected = gridprop.points(
        "hf",
        table,
        **SITE,
        rx_lat=40,
        rx_lon=20,
        month=6,
        r12=100,
        frequency_mhz=7.1,
        variables="basic_muf,luf,bcr",
    )
    np.testing.assert_allclose(
        [line.get_ydata() for line in axes.lines], expected[["basic_muf", "luf"]].T
    )
    np.testing.assert_allclose(axes.collections[0].get_array()[0], expected.bcr, atol=0.06)


def test_what_is_not_chosen_is_said(file, cli):
    assert "Drawing hour = 0, the first of 4" in cli("plot", file, "snr", *ONE, "-o", "a.png").err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["snrr", "-o", "a.png"], "Did you mean 'snr'"),
        (["snr", "--frequency", "12", "-o", "a.png"], "It has 7.1, 14.1, 21.2"),
        (["snr", "--height", "3", "-o", "a.png"], "no height to choose"),
        (["snr", "-o", "a.doc"], "must end in"),
        (["snr", "--range", "5", "1", "-o", "a.png"], "must rise"),
        (["distance_km", "--at", "JO22", "-o", "a.png"], "needs a dimension to draw along"),
    ],
)
def test_bad_requests(file, refused, arguments, message):
    assert message in refused("plot", file, *arguments)


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


NIGHT = SITE | {
    "month": 1,
    "hour": [2, 3, 4],
    "r12": 60,
    "frequency_mhz": [6.05, 7.1, 28.074],
    "system": "ft8",
}


def test_best_frequencies_have_a_legend_of_bands():
    cube = gridprop.cube("hf", gridprop.Grid(10), variables="best_frequency", **NIGHT)
    named = set(legend_of(gridprop.plot(cube, "best_frequency", hour=2)))
    assert named >= {"6.05 MHz (49 m broadcast)", "7.1 MHz (40 m)", "no usable frequency"}


@pytest.mark.parametrize(
    "telling", ["support_probability", "supported_reliability", "muf10", "basic_muf", "snr"]
)
def test_a_closed_band_is_hatched_where_the_cube_can_tell(telling):
    cube = gridprop.cube(
        "hf", gridprop.Grid(2, (40, 60), (-9, 9)), variables=["bcr", telling], **NIGHT
    )
    figure = gridprop.plot(cube, "bcr", hour=2, frequency=28)
    assert "28.074 MHz" in figure.get_suptitle()
    assert any(getattr(drawn, "hatches", [None])[0] for drawn in figure.axes[0].collections) == (
        telling != "snr"
    )
    assert any("open on under" in text for text in legend_of(gridprop.chart(cube, at="JO22")))


def test_a_panel_of_frequencies_with_a_threshold(file):
    figure = gridprop.plot(file, "snr", month=3, hour=12, frequency="40m,20m", threshold=-10)
    assert [axes.get_title() for axes in figure.axes[:2]] == ["7.1 MHz", "14.1 MHz"]
    assert "snr = -10" in legend_of(figure)


def test_a_time_series(file):
    (line,) = gridprop.chart(file, "snr", at=(40, 20), month=3, frequency=14.1).axes[0].lines
    expected = xr.load_dataset(file).snr.sel(lat=40, lon=20, month=3, frequency=14.1)
    np.testing.assert_array_equal(line.get_data(), [expected.hour, expected])


def test_an_mf_map_says_what_it_is():
    cube = gridprop.cube("lfmf", gridprop.Grid(20), frequency_khz=900, **SITE)
    assert "night-time sky wave" in gridprop.plot(cube, "field_strength").get_suptitle()
