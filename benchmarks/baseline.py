"""How fast ITURHFProp is on this machine: timed, or else estimated."""

import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.measure import Row, Usage, median_of, process, settings_of

# ITURHFProp 14.2 (gcc 12, -O3 -march=native) on one core of an AMD EPYC with AVX-512 computed 1,540
# of the world job's cells a second, which is 838 in the time that yardstick.c took there.
CELLS_PER_SECOND_THERE = 1540.0
CELLS_PER_YARDSTICK = 838.0


class Baseline(NamedTuple):
    cells_per_second: float
    source: str
    from_yardstick: bool = False

    def now(self) -> float:
        """A shared machine's speed drifts, so a ratio takes the yardstick just beside each run."""
        return (estimated(3) if self.from_yardstick else self).cells_per_second

    def in_yardsticks(self, measure: Callable[[], float], count: int = 5) -> tuple[float, float]:
        """The median of some seconds, and of the same over the yardsticks on each side."""
        speeds, seconds = [self.now()], []
        for _ in range(count):
            seconds.append(measure())
            speeds.append(self.now())
        ratios = (s * (a + b) / 2 for s, a, b in zip(seconds, speeds, speeds[1:], strict=False))
        return median(seconds), median(ratios) / CELLS_PER_YARDSTICK

    def row(self, what: str, measure: Callable[[], float], most: float, count: int = 5) -> Row:
        seconds, yardsticks = self.in_yardsticks(measure, count)
        result = f"{seconds:.2f} s, or {yardsticks:.3g} yardsticks"
        return Row(what, result, f"{most:g} yardsticks", yardsticks <= most)


def estimated(runs: int = 7) -> Baseline:
    if not shutil.which("cc"):
        return Baseline(
            CELLS_PER_SECOND_THERE, "from another machine, unscaled: there is no C compiler"
        )
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "yardstick")
        subprocess.run(
            ["cc", "-O2", Path(__file__).with_name("yardstick.c"), "-o", program, "-lm"], check=True
        )
        seconds = median_of(runs, lambda: process([program])).cpu_s
    return Baseline(
        CELLS_PER_YARDSTICK / seconds,
        f"estimated from the yardstick, which takes {seconds:.2f} s",
        from_yardstick=True,
    )


def deck_text(
    data: Path,
    north: float,
    east: float,
    step: float = 6,
    hours: str = "6,18",
    frequencies: str = "7.1,21.2",
) -> str:
    """A sample of the world job, on a grid from the south-west corner."""
    inputs = settings_of("world")["inputs"]
    corners = {"LL": (-90, -180), "LR": (-90, east), "UL": (north, -180), "UR": (north, east)}
    lines = [
        'PathName "Benchmark"',
        f"Path.L_tx.lat {inputs['tx_lat']}\nPath.L_tx.lng {inputs['tx_lon']}",
        'TXAntFilePath "ISOTROPIC"\nRXAntFilePath "ISOTROPIC"',
        f"Path.year 2026\nPath.month 3\nPath.hour {hours}\nPath.frequency {frequencies}",
        f"Path.SSN {inputs['r12']}\nPath.txpower 0\nPath.BW {inputs['bandwidth_hz']}",
        f'Path.SNRr {inputs["required_snr_db"]}\nPath.SNRXXp 90\nPath.ManMadeNoise "RURAL"',
        'Path.Modulation "ANALOG"\nPath.SorL "SHORTPATH"',
        'RptFileFormat "RPT_E | RPT_SNR | RPT_BCR | RPT_BMUF"',
        *(f"{name}.lat {lat}\n{name}.lng {lon}" for name, (lat, lon) in corners.items()),
        f'latinc {step}\nlnginc {step}\nDataFilePath "{data.absolute()}/"',
    ]
    return "\n".join(lines) + "\n"


def timed(program: Path, data: Path) -> Baseline:
    """A deck of one receiver is timed too, to take off the start-up."""
    seconds, rows = [], []
    with tempfile.TemporaryDirectory() as name:
        deck, report = Path(name, "deck.in"), Path(name, "report.csv")

        def run() -> Usage:
            report.unlink(missing_ok=True)
            return process([program.absolute(), "-s", "-c", deck, report])

        for north, east in ((90, 174), (-90, -180)):
            deck.write_text(deck_text(data, north, east))
            seconds.append(median_of(5, run).cpu_s)
            rows.append(len(report.read_text().splitlines()))
    return Baseline((rows[0] - rows[1]) / (seconds[0] - seconds[1]), f"timed with {program}")
