"""The live map, in Chromium. It needs the extra `test`."""

import re
import runpy
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.baseline import Baseline
from benchmarks.measure import CONFIGS, GRIDPROP, Row, settings_of
from benchmarks.products import needing

RESOURCES = "performance.getEntriesByType('resource')"
# Reading a pixel back makes the browser finish its drawing.
STEP = """
const [key, done] = arguments;
import("./static/actions.js").then(({ screen }) => {
  const start = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  screen.show();
  document.getElementById("map").getContext("2d").getImageData(0, 0, 1, 1);
  done(performance.now() - start);
});
"""
CHANGE = "import('./static/actions.js').then(({ actions }) => actions.change(...arguments))"


@contextmanager
def _server() -> Iterator[tuple[str, Path]]:
    """Its address, and its folder under /proc."""
    with subprocess.Popen([*GRIDPROP, "view", "--no-browser"], stdout=subprocess.PIPE) as process:
        assert process.stdout
        try:
            yield (
                re.findall(r"http\S+", process.stdout.readline().decode())[0],
                Path(f"/proc/{process.pid}"),
            )
        finally:
            process.kill()


def _first_map_s(browser: Any) -> float:
    browser.get("about:blank")
    start = time.perf_counter()
    with _server() as (address, _):
        browser.get(f"{address}#tx=JO22")
        browser.until(lambda: browser.text("#caption"))
        return time.perf_counter() - start


def _in_use(baseline: Baseline, browser: Any, address: str, process: Path) -> Iterator[Row]:
    browser.open(f"{address}#tx=JO22")
    scripts = f"return {RESOURCES}.filter((each) => each.name.endsWith('.js'))"
    size_mb = sum(each["decodedBodySize"] for each in browser.execute_script(scripts)) / 1e6
    yield Row("script", f"{size_mb:.2f} MB", "1 MB", size_mb < 1)
    before = browser.requests()
    ms = statistics.median(
        browser.execute_async_script(STEP, key) for key in ["ArrowRight", "ArrowUp"] * 12
    )
    asked = browser.requests() - before
    yield Row(
        "a step of hour or band, wall",
        f"{ms:.0f} ms, {asked} requests",
        "50 ms, none",
        ms <= 50 and not asked,
    )
    sites = (f"{lat}, {3 * lat}" for lat in range(-50, 50))

    def move() -> float:
        start = time.perf_counter()
        browser.execute_script(CHANGE, "tx", next(sites))
        browser.settle()
        return time.perf_counter() - start

    yield baseline.row("a new station: the whole day at 2°, wall", move, 1.5, 5)
    for _ in range(95):
        move()
    peak_mib = int(re.findall(r"VmHWM:\s*(\d+)", (process / "status").read_text())[0]) / 1024
    yield Row("the server after 100 changes", f"{peak_mib:.0f} MiB", "400 MiB", peak_mib < 400)


@needing("selenium")
def viewer(baseline: Baseline) -> Iterator[Row]:
    helpers = runpy.run_path(str(CONFIGS.parent / "tests/tasks/viewer/browser.py"))
    with tempfile.TemporaryDirectory() as folder, helpers["Browser"](folder) as browser:
        yield baseline.row(
            "from the command to the first map, wall", lambda: _first_map_s(browser), 3, 5
        )
        with _server() as (address, process):
            yield from _in_use(baseline, browser, address, process)
        job, page = Path(folder, "job.toml"), Path(folder, "page.html")
        settings = settings_of("world", grid={"step": 2}, month=3)
        job.write_text(tomli_w.dumps(settings))
        subprocess.run([*GRIDPROP, "view", job, "-o", page], check=True)
        size_mb = page.stat().st_size / 1e6
        yield Row(
            "a saved page: a day of the world job at 2°", f"{size_mb:.1f} MB", "6 MB", size_mb < 6
        )
