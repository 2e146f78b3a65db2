"""Chromium, offline, with the few moves that the tests and the benchmark need."""

import shutil

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = ["headless", "no-sandbox", "disable-background-networking"]
FLAGS.append("host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")


class Browser(webdriver.Chrome):
    def __init__(self, downloads):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS:
            options.add_argument(f"--{flag}")
        options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        super().__init__(options, webdriver.ChromeService(shutil.which("chromedriver")))
        self.resize(1440, 900)

    def resize(self, width, height):
        is_phone = width < 700
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": is_phone}
        self.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        self.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": is_phone})

    def until(self, condition):
        return WebDriverWait(self, 60, 0.02).until(lambda _: condition())

    def settle(self, mark="ready"):
        self.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        self.until(lambda: self.execute_script(f"return document.body.matches('.{mark}')"))

    def open(self, address):
        self.get("about:blank")
        self.get(address)
        self.settle()

    def one(self, selector):
        return self.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.one(selector).get_property("textContent")

    def click(self, selector):
        self.one(selector).click()
        self.settle()

    def type(self, selector, text, mark="ready"):
        self.one(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER, Keys.TAB)
        self.settle(mark)

    def press(self, *keys):
        ActionChains(self).send_keys(*keys).perform()
        self.settle()

    def touch(self, kind, *points):
        fingers = [{"x": x, "y": y} for x, y in points]
        self.execute_cdp_cmd("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    def requests(self):
        return self.execute_script("return performance.getEntriesByType('resource').length")

    def complaints(self):
        return [each["message"] for each in self.get_log("browser") if each["level"] == "SEVERE"]
