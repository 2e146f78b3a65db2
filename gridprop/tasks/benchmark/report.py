"""A benchmark's results, as a Markdown table and as JSON."""

from dataclasses import dataclass, field
from typing import Any

from gridprop.tasks.benchmark.checks import LEAST_SHARE
from gridprop.tasks.benchmark.timing import JOBS, Timing


@dataclass
class BackendReport:
    backend: str
    description: str
    is_model: bool = False
    agreement: dict[str, float] = field(default_factory=dict)
    timings: dict[str, Timing] = field(default_factory=dict)

    @property
    def wrong(self) -> list[str]:
        return [name for name, share in self.agreement.items() if share < LEAST_SHARE]

    def gain(self, job: str, cpu: "BackendReport") -> float:
        return self.timings[job].cells_per_second / cpu.timings[job].cells_per_second


def _this_cpu(results: list[BackendReport]) -> BackendReport:
    """Return the report of the fastest backend that runs on the host. They come fastest first."""
    return next(result for result in results if result.backend != "cuda")


def _cells(result: BackendReport, cpu: BackendReport) -> list[str]:
    verdict = f"WRONG: {', '.join(result.wrong)}" if result.wrong else "yes"
    cells = [result.description, f"{verdict} ({100 * min(result.agreement.values()):.2f} %)"]
    if result.is_model:
        return [*cells, *["not timed"] * (1 + 3 * len(JOBS))]
    compiling_s = sum(timing.compiling_s for timing in result.timings.values())
    cells.append(f"{compiling_s:.1f} s" if result.backend == "cuda" else "none")
    for job, timing in result.timings.items():
        cells += [
            f"{timing.cells_per_second / 1e6:,.1f} M",
            f"{timing.wall_s:.1f} s",
            f"{result.gain(job, cpu):.3g} ×",
        ]
    return cells


def table(results: list[BackendReport]) -> str:
    headings = ["Backend", "Agrees with NumPy", "Compiling"]
    for job in JOBS:
        headings += [f"{job.capitalize()}: cells/s", "Wall", "Gain over this CPU"]
    rows = [headings, ["---"] * len(headings)]
    rows += [_cells(result, _this_cpu(results)) for result in results]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def records(results: list[BackendReport]) -> list[dict[str, Any]]:
    def job_record(result: BackendReport, job: str) -> dict[str, float]:
        timing = result.timings[job]
        gain = result.gain(job, _this_cpu(results))
        return timing._asdict() | {"cells_per_second": timing.cells_per_second, "gain": gain}

    return [
        {
            "backend": result.backend,
            "description": result.description,
            "is_model": result.is_model,
            "correct": not result.wrong,
            "agreement": result.agreement,
            **{job: job_record(result, job) for job in result.timings},
        }
        for result in results
    ]
