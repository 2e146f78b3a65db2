"""What a run says that it will take, against what it takes."""

import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.baseline import Baseline
from benchmarks.measure import CONFIGS, GRIDPROP, MEBIBYTE, Row, process
from gridprop.engine.jobs.job_file import JobFile
from gridprop.engine.runs.run import Run

FACTOR = 3.0
LONGEST_STOP_S = 3.0
ONE_PLACE = """product = "hf"
[inputs]
tx = "JO22"
rx = "FN31"
date = ["2000-01", "2019-12"]
noise = ["rural", "city", "residential", "quiet_rural"]
method = ["p533-14", "p533-9"]
hour = "all"
frequency_mhz = 14
[statistics]
least = ["snr", "min over date and noise and method"]
"""
# The files of configs/ that take more than a moment, with changes, and the backend.
CASES: list[tuple[str, dict[str, Any], str]] = [
    *((path.stem, {}, "cpu") for path in sorted(CONFIGS.glob("*.toml"))),
    ("small", {}, "numpy"),
    ("satellite", {"hour": 12}, "numpy"),
    ("ionosphere", {"month": 1}, "numpy"),
    ("network", {"hour": [6, 12, 18]}, "numpy"),
    ("one_place", {}, "cpu"),
]


def _job_path(name: str, folder: Path) -> Path:
    if name != "one_place":
        return CONFIGS / f"{name}.toml"
    (folder / "job.toml").write_text(ONE_PLACE)
    return folder / "job.toml"


def estimates(baseline: Baseline) -> Iterator[Row]:
    for name, changes, backend in CASES:
        with tempfile.TemporaryDirectory() as temporary:
            output = Path(temporary, "out.nc")
            path = _job_path(name, output.parent)
            job = JobFile.read(path).job(changes)
            backend = "numpy" if job.numpy_only else backend
            said = Run(job, output, backend, workers=1).estimates
            flags = [f"--set={key}={value}" for key, value in changes.items()]
            flags += ["--backend", backend, "--workers", "1", "-q", "-o", str(output)]
            used = process([*GRIDPROP, "run", path, *flags])
        ratio = said.seconds(1) / used.cpu_s
        yield Row(
            f"{name} on {backend}, {said.layout.count} tiles",
            f"{said.seconds(1):.1f} s and {said.memory_bytes / MEBIBYTE:.0f} MiB were estimated; "
            f"it took {used.cpu_s:.1f} s and {used.peak_mib:.0f} MiB",
            f"time within a factor of {FACTOR:g}, and no more memory",
            1 / FACTOR <= ratio <= FACTOR and used.peak_mib * MEBIBYTE <= said.memory_bytes,
        )


def stopping(baseline: Baseline) -> Iterator[Row]:
    for name, backend in (("hours_open", "cpu"), ("hours_open", "numpy"), ("network", "numpy")):
        with tempfile.TemporaryDirectory() as folder:
            command = [*GRIDPROP, "run", CONFIGS / f"{name}.toml", "-q", "--backend", backend]
            # A shell makes its background jobs ignore Ctrl-C, and their children inherit that.
            heeding = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
            run = subprocess.Popen(
                command, cwd=folder, stderr=subprocess.DEVNULL, preexec_fn=heeding
            )
            time.sleep(5.0)
            sent = time.monotonic()
            run.send_signal(signal.SIGINT)
            status = run.wait()
            wall_s = time.monotonic() - sent
        yield Row(
            f"Ctrl-C in {name} on {backend}",
            f"status {status} after {wall_s:.1f} s of wall time",
            f"{LONGEST_STOP_S:g} s",
            status == 130 and wall_s <= LONGEST_STOP_S,
        )
