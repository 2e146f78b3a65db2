"""The viewer as a user meets it: a process of its own, and Chromium."""

import datetime
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr
from cases import ROOT
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

import gridprop

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:P.533 is meant")]
Browser = runpy.run_path(Path(__file__).with_name("browser.py"))["Browser"]
STATION = {"tx": "FN31", "power_w": 100, "system": "cw", "tx_antenna": "dipole", "date": "2024-03"}
BANDS = [1.85, 3.6, 5.36, 7.1, 10.125, 14.1, 18.1, 21.2, 24.94, 28.5]
HASH = "#" + "&".join(f"{name}={value}" for name, value in STATION.items())
NASTY = "</script><img src=x onerror=alert(1)>"


def address_of(process):
    return re.search(r"http\S+", process.stdout.readline())[0]


@pytest.fixture(scope="module")
def address():
    command = [sys.executable, "-m", "gridprop", "view", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield address_of(process)
        process.kill()


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("there is no Chromium")
    downloads = tmp_path_factory.mktemp("downloads")
    with Browser(downloads) as started:
        started.downloads = downloads
        yield started


@pytest.fixture
def browser(chromium):
    chromium.resize(1440, 900)
    yield chromium
    assert chromium.complaints() == []


@pytest.fixture(scope="module")
def expected():
    names = "supported_reliability,snr,basic_muf,best_frequency,takeoff_angle,distance_km,azimuth"
    statistics = {"hours_open": ["supported_reliability", ">= 50", "sum over hour"]}
    more = {"rx": "50, 10", "hour": "all", "frequency_mhz": BANDS, "statistics": statistics}
    with pytest.warns(gridprop.GridpropWarning):
        return gridprop.cube("hf", variables=names, **STATION, **more).compute().squeeze()


def reading(browser, selector="#reading"):
    return float(re.search(r": (-?[\d.]+)", browser.text(selector))[1])


def downloaded(browser, button, name):
    browser.click(button)
    browser.until((browser.downloads / name).exists)
    return browser.downloads / name


def check_layers(browser, expected):
    """At 50°N 10°E and 15 UT, on 15 m."""
    cell = expected.sel(hour=15, frequency=21.2)
    for name in ("snr", "basic_muf", "hours_open", "takeoff_angle", "supported_reliability"):
        browser.click(f"#layers [data-layer={name}]")
        assert reading(browser) == pytest.approx(cell[name].item(), abs=0.56), name
    browser.click("#layers [data-layer=best_frequency]")
    assert BANDS[
        [160, 80, 60, 40, 30, 20, 17, 15, 12, 10].index(reading(browser))
    ] == pytest.approx(cell["best_frequency"].item())


def test_it_asks_once_for_a_locator_and_opens_on_now(browser, address):
    browser.open(address)
    browser.execute_script("localStorage.clear()")
    browser.execute_script("Storage.prototype.setItem = () => {}")
    browser.open(address)
    browser.one("#locator").send_keys("QF56", Keys.ENTER)
    browser.until(lambda: "tx=QF56" in browser.current_url)
    browser.open(address)
    now = datetime.datetime.now(datetime.UTC)
    assert not browser.one("#welcome").is_displayed()
    assert f"UT, {now:%Y-%m} · QF56, 100 W, SSB, dipole turned to each" in browser.text("#caption")
    assert (now.hour - int(browser.one("#time").get_property("value")[:2])) % 24 <= 1
    assert "forecast" in browser.text("#notes")


def test_values_are_the_cubes_and_steps_ask_for_nothing(browser, address, expected):
    browser.open(f"{address}{HASH}&far=50,10&at.hour=14&at.frequency=18.1")
    before = browser.requests()
    browser.press(Keys.ARROW_RIGHT, Keys.ARROW_UP)
    assert "15 m, 15:00 UT" in browser.text("#caption")
    browser.click("#dimensions [data-layer=best_frequency]")
    browser.click("[data-cell='3 7.1']")
    assert "Chance of a contact · 40 m, 03:00 UT" in browser.text("#caption")
    browser.click("[data-cell='15 21.2']")
    assert browser.requests() == before

    band, first, last, percent = map(int, re.findall(r"\d+", browser.text("#advice")))
    window = expected["supported_reliability"].sel(hour=slice(first, last))
    assert window.sel(frequency=300 / band, method="nearest").mean() == pytest.approx(
        percent, abs=0.6
    )
    assert percent > 0.85 * expected["supported_reliability"].max()
    facts = f"{expected['distance_km'].item():,.0f} kmBearing{expected['azimuth'].item():.0f}° out"
    assert facts in browser.text("#facts")
    # The map's own value, under the pointer.
    browser.execute_script("document.getElementById('far-handle').inert = true")
    ActionChains(browser).move_to_element(browser.one("#far-handle")).perform()
    assert reading(browser, "#tip") == reading(browser)
    check_layers(browser, expected)


def test_changing_the_station(browser, address, cli):
    browser.open(f"{address}{HASH}&far=50,10&at.hour=15&at.frequency=21.2&layer=snr")
    browser.click("#open-panel")
    before = reading(browser)
    pictures = [browser.one("#map").screenshot_as_png]
    browser.type("input[name=power_w]", "1 w")
    assert reading(browser) == before - 20
    assert browser.one("#map").screenshot_as_png not in pictures

    browser.type("input[name=power_w]", "lots", mark="stale:not(.busy)")
    assert "power_w = 'lots' is not a number" in browser.text("#error")
    browser.type("input[name=power_w]", "10")
    browser.click("#pin")
    browser.type("input[name=power_w]", "100")
    ActionChains(browser).move_to_element_with_offset(browser.one("#map"), 80, -150).perform()
    assert reading(browser, "#tip") == 10
    browser.click("#pin")

    Select(browser.one("select[name=tx_antenna]")).select_by_value("vertical")
    browser.settle()
    assert not browser.one("input[name=tx_height_m]").is_enabled()
    assert cli("run", downloaded(browser, "#save-job", "job.toml"), "-o", "job.nc").status == 0
    stored = xr.load_dataset("job.nc")["snr"].sel(lat=50, lon=10, hour=15, frequency=21.2)
    assert stored.item() == pytest.approx(reading(browser), abs=0.56)
    assert Image.open(downloaded(browser, "#save-picture", "map.png")).width == 1440

    browser.type("#time", "18:30")
    browser.type("#far", "Japan")
    browser.click("#swap")
    browser.until(lambda: "far=41.5,-73" in browser.current_url)
    browser.refresh()
    browser.settle()
    assert re.search(r"19:00 UT, 2024-03 · 3\d\.\d+, 13\d", browser.text("#caption"))


def test_touch_on_a_phone(browser, address):
    browser.resize(390, 844)
    browser.open(f"{address}{HASH}&tx_antenna=yagi")
    assert browser.execute_script("return document.documentElement.scrollWidth") == 390
    for handle, field in (("station", "tx"), ("bearing", "tx_bearing")):
        box = browser.one(f"#{handle}-handle").rect
        browser.touch("touchStart", (box["x"] + 16, box["y"] + 16))
        for step in range(1, 5):
            browser.touch("touchMove", (box["x"] + 16 + 10 * step, box["y"] + 16))
        browser.touch("touchEnd")
        browser.until(lambda field=field: re.search(rf"{field}=\d", browser.current_url))
    assert re.search(r"· 41\.\d+, -6[12]\.\d+, .* yagi at [12]\d°", browser.text("#caption"))

    browser.settle()
    before = browser.requests()
    browser.touch("touchStart", (150, 500), (200, 500))
    browser.touch("touchMove", (50, 500), (300, 500))
    browser.touch("touchEnd")
    browser.until(lambda: browser.requests() > before)  # the visible box is computed again
    browser.touch("touchStart", (60, 560))
    browser.touch("touchEnd")
    browser.until(browser.one("#card").is_displayed)
    assert browser.one("#card").rect["width"] == 390


def test_a_saved_page_plays_with_no_server(browser, address, expected):
    browser.open(f"{address}{HASH}&far=50,10&at.hour=14&at.frequency=21.2")
    browser.open(downloaded(browser, "#save-page", "map.html").as_uri())
    browser.press(Keys.ARROW_RIGHT)
    check_layers(browser, expected)
    browser.click("#azimuthal")
    browser.one("#play").click()
    browser.until(lambda: "17:00 UT" in browser.text("#caption"))


def test_a_cubes_text_stays_text_and_its_dates_make_a_series(browser, cli, spawn, tmp_path):
    cube = gridprop.cube("ionosphere", gridprop.Grid(30), date=["2001-01", "2001-12"], hour=6)
    cube = cube[["fof2"]].compute().assign_attrs(title=NASTY).expand_dims(case=[NASTY, "b"])
    cube["fof2"].attrs |= {"long_name": NASTY}
    cube["kind"] = xr.zeros_like(cube["fof2"]).assign_attrs(flag_meanings="<b>a</b>", units=NASTY)
    cube.to_netcdf(tmp_path / "cube.nc")
    assert cli("view", "cube.nc", "-o", "page.html").status == 0
    for address in (
        (tmp_path / "page.html").as_uri(),
        address_of(spawn("view", "cube.nc", "--no-browser")),
    ):
        browser.open(f"{address}#far=30,60&at.date=2001-05")
        assert browser.text("#caption").count(NASTY) == 2
        right = cube["fof2"].sel(lat=30, lon=60, date="2001-05").values.flat[0]
        assert reading(browser) == pytest.approx(right, rel=5e-3)
        assert browser.one("svg[aria-label='By date']").is_displayed()
        browser.click("[data-layer=kind]")
        assert browser.text("#legend") == "<b>a</b>"
        assert browser.execute_script("return document.querySelectorAll('img, b').length") == 0


def test_a_circuit_opens_on_its_chart(browser, spawn):
    browser.open(address_of(spawn("view", ROOT / "configs/circuit.toml", "--no-browser")))
    assert browser.text("#place").startswith("FN31")
    cells = browser.execute_script("return document.querySelectorAll('[data-cell]').length")
    assert cells == 24 * 29
