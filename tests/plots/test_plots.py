import numpy as np
import pytest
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
        (["snr", "--frequency", "14", "-o", "a.png"], "It has 7.1, 14.1, 21.2"),
        (["snr", "--height", "3", "-o", "a.png"], "no height to choose"),
        (["snr", "-o", "a.doc"], "must end in"),
        (["snr", "--range", "5", "1", "-o", "a.png"], "must rise"),
        (["distance_km", "--at", "JO22", "-o", "a.png"], "by hour and frequency"),
    ],
)
def test_bad_requests(file, refused, arguments, message):
    assert message in refused("plot", file, *arguments)
