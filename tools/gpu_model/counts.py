"""Prints what the HF kernels execute for each cell of a strip of the world job.

Run it as `python -m tools.gpu_model.counts`. With `--hours-open`, the strip is folded into that.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from gridprop import cli

from . import install

STORED = 'variables = ["field_strength", "snr", "bcr", "basic_muf"]'
HOURS_OPEN = """[statistics]
hours_open = ["supported_reliability", "max over frequency", ">= 50", "sum over hour"]"""
JOB = """product = "hf"
{results}
[grid]
step = 1.0
lat = [10, 13]
[inputs]
tx_lat = 52.0
tx_lon = -1.0
r12 = 100
month = 3
hour = "all"
frequency_mhz = [3.6, 5.3, 7.1, 10.1, 14.1, 18.1, 21.2, 24.9, 27.0, 28.5]
"""
POINTS = 4 * 360
CELLS = POINTS * 24 * 10
LANES = 32
FREE_INSTRUCTION = re.compile(r"(ld|st)\.param|cvta|mov\.")  # an assembler removes most of these


def is_counted(kernel: str) -> bool:
    return kernel.startswith("gridprop_") and "atlas" not in kernel


def main() -> None:
    machine = install()
    with tempfile.TemporaryDirectory() as folder:
        results = HOURS_OPEN if "--hours-open" in sys.argv else STORED
        Path(folder, "job.toml").write_text(JOB.format(results=results))
        flags = ["-o", f"{folder}/out.nc", "--backend", "cuda", "--workers", "1", "-q"]
        if status := cli.main(["run", f"{folder}/job.toml", *flags]):
            raise SystemExit(status)
    modules = {
        each.module for each in machine.kernels.values() if each.module and is_counted(each.name)
    }
    warps = lanes = 0
    for module in modules:
        costly = np.array([not FREE_INSTRUCTION.match(opcode) for opcode in module.opcodes])
        warps += module.warp_counts[costly].sum()
        lanes += module.lane_counts[costly].sum()
    stack_traffic, global_traffic = sum(module.traffic_bytes for module in modules) / np.full(
        2, CELLS
    )
    threads = max(
        each.blocks * each.threads_per_block for each in machine.launches if is_counted(each.kernel)
    )
    print(
        f"instructions {LANES * warps / CELLS:.0f}, lanes busy {lanes / warps / LANES:.2f},",
        f"stack traffic {stack_traffic:.0f} B, global traffic {global_traffic:.0f} B,",
        f"stack {max(module.stack_bytes for module in modules)} B,",
        f"threads a point {threads / POINTS:.1f}",
    )


if __name__ == "__main__":
    main()
