"""gridprop benchmark"""

import json
import sys
from argparse import Namespace
from collections.abc import Callable

from gridprop.backends import BACKEND_NAMES, Backend, check_backend_name, choose_backend, probe
from gridprop.cli.output import text_output
from gridprop.engine.writers.formats import check_suffix
from gridprop.engine.writers.staging import check_output
from gridprop.tasks.benchmark import checks, machine, report, timing

JSON = (".json",)


def _backends(asked: str) -> tuple[list[Backend], dict[str, str]]:
    """Those to run, and why each of the others cannot."""
    if (name := check_backend_name(asked, None)) != "auto":
        chosen = choose_backend(name)
        host = [choose_backend("auto", effort_s=0)] if name == "cuda" else []  # for its gain
        return [chosen, *host], {}
    found = {name: probe(name) for name in BACKEND_NAMES}
    return (
        [backend for backend in found.values() if not isinstance(backend, str)],
        {name: reason for name, reason in found.items() if isinstance(reason, str)},
    )


def _checks_of(backend: Backend) -> list[str]:
    return [] if backend.name == "numpy" else list(checks.CHECKS)


def _measure(backend: Backend, begin: Callable[[str], None]) -> report.BackendReport:
    gpus = machine.gpus_of(backend)
    is_model = bool(gpus and gpus.is_model)
    description = f"cuda: {machine.NOT_A_CARD}" if is_model else backend.description
    result = report.BackendReport(backend.name, description, is_model)
    for name in _checks_of(backend):
        begin(f"{backend.name}: checking {name}")
        result.agreement[name] = checks.agreement(name, backend.name)
    for name, job in timing.JOBS.items():
        begin(f"{backend.name}: the {name} job")
        timed, result.agreement[name] = timing.timed(job, backend, is_model=is_model)
        if timed:
            result.timings[name] = timed
    return result


def _measure_all(backends: list[Backend]) -> list[report.BackendReport]:
    steps = sum(len(_checks_of(backend)) + len(timing.JOBS) for backend in backends)
    begun = iter(range(1, steps + 1))

    def begin(step: str) -> None:
        print(f"[{next(begun)}/{steps}] {step}", file=sys.stderr, flush=True)

    return [_measure(backend, begin) for backend in backends]


def main(arguments: Namespace) -> int:
    if arguments.output:
        check_suffix(arguments.output, JSON)
        check_output(arguments.output, overwrite=arguments.overwrite)
    backends, skipped = _backends(arguments.backend)
    gpus = machine.gpus_of(backends[0])
    found = [*machine.host_lines(), *(gpus.lines() if gpus else ())]
    found += [f"{name} is skipped: {reason}" for name, reason in skipped.items()]
    print(*(f"- {line}" for line in found), "", sep="\n", flush=True)

    results = _measure_all(backends)
    print(report.table(results))
    if arguments.output:
        record = {"machine": machine.host_lines(), "gpus": gpus and gpus._asdict()}
        with text_output(arguments.output, overwrite=arguments.overwrite, suffixes=JSON) as file:
            json.dump(
                record | {"skipped": skipped, "backends": report.records(results)}, file, indent=1
            )
    if wrong := [f"{each.backend} ({', '.join(each.wrong)})" for each in results if each.wrong]:
        print(f"gridprop: error: {' and '.join(wrong)} disagrees with NumPy.", file=sys.stderr)
    return int(bool(wrong))
