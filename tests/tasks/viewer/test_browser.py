"""The viewer as a user meets it: a process of its own, and Chromium."""

import http.client
import re
import shutil
import socket

import pytest
import xarray as xr
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import gridprop
from gridprop.tasks.viewer.job_scene import FIRST_JOB

pytestmark = pytest.mark.slow
MODEL = "const model = Bokeh.documents[0].get_model_by_name(arguments[0]);"
VIEW = MODEL + "const view = Bokeh.index.find_one(model);"


@pytest.fixture
def port(spawn):
    return int(re.search(r":(\d+)/", spawn("view", "--no-browser").stdout.readline())[1])


class Browser(webdriver.Chrome):
    def text(self, name):
        script = f"if (!window.Bokeh?.documents[0]) return ''; {MODEL} return model.text"
        return self.execute_script(script, name)

    def wait_for(self, name, words):
        WebDriverWait(self, 60, 0.1).until(lambda _: words in self.text(name))
        return self.text(name)

    def element(self, name, selector):
        return self.execute_script(
            f"{VIEW} return view.shadow_el.querySelector(arguments[1])", name, selector
        )

    def type(self, name, text):
        self.element(name, "input").send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)

    def point_at(self, lat, lon):
        x, y = self.execute_script(
            f"{VIEW} const box = view.el.getBoundingClientRect();"
            "return [box.x + view.frame.x_scale.compute(arguments[2]),"
            " box.y + view.frame.y_scale.compute(arguments[1])]",
            *("map", lat, lon),
        )
        actions = ActionChains(self)
        actions.w3c_actions.pointer_action.move_to_location(round(x), round(y))
        return actions


def start_browser(folder):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (
        "headless",
        "no-sandbox",
        "window-size=1460,1010",
        "disable-background-networking",
    ):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")  # offline
    options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
    return Browser(options, webdriver.ChromeService(shutil.which("chromedriver")))


@pytest.fixture
def browser(tmp_path):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("there is no Chromium")
    with start_browser(tmp_path) as started:
        yield started


def test_exploring(browser, port, cli, tmp_path):
    browser.get(f"http://127.0.0.1:{port}/")
    browser.wait_for("job", "JO22hd")
    browser.element("click", "button:last-child").click()
    browser.point_at(40, -4).click().perform()
    site = re.search(r'tx = "(.*)"', browser.wait_for("job", ", -"))[1]
    assert [float(part) for part in site.split(",")] == pytest.approx([40, -4], abs=0.5)

    browser.type("hour", "25")
    browser.wait_for("message hour", "outside 0 to 24")
    browser.type("hour", "17")
    browser.wait_for("job", "hour = 17")
    browser.element("click", "button").click()
    browser.point_at(10, 20).click().perform()
    shown = float(re.search(r": ([\d.]+) %", browser.wait_for("reading", "at 10°N 20°E"))[1])
    inputs = FIRST_JOB | {"tx": site, "hour": 17, "rx": "10, 20"}
    expected = gridprop.points("hf", inputs, variables="supported_reliability").iloc[0, -1]
    assert 1 < shown == pytest.approx(expected, abs=0.01)
    for source, length in (("day", 24 * 29), ("path", 201)):
        assert browser.execute_script(f"{MODEL} return model.get_length()", source) == length

    browser.element("download", "button").click()
    WebDriverWait(browser, 30, 0.1).until(lambda _: (tmp_path / "job.toml").exists())
    assert cli("run", "job.toml").status == 0
    stored = xr.load_dataset("job.nc").supported_reliability.sel(lat=10, lon=20)
    assert stored.item() == pytest.approx(shown, abs=0.06)


def test_only_its_own_pages_are_answered(port):
    def status(path="/", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port)
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status

    assert status() == status(Host=f"localhost:{port}") == 200
    assert status(Host=f"example.org:{port}") == status(Origin="http://example.org") == 403
    assert status("/ws", Origin="http://localhost:1", Upgrade="websocket") == 403
    assert status(**{"Content-Length": "70000"}) == 400
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", port))
