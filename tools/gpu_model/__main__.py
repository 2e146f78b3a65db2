"""Runs a command of gridprop on the model of a GPU, and then prints what the cards did."""

import sys

from gridprop.cli import main

from . import install

MOST_LAUNCHES_SHOWN = 40

machine = install()
status = main()
launches = [(each.kernel, each.blocks, each.threads_per_block) for each in machine.launches]
print(
    f"status {status} launches {launches[:MOST_LAUNCHES_SHOWN]}",
    f"streams {len(machine.stream_cards)}",
    f"contexts {sorted(machine.started_cards)}",
    f"device peak {machine.peak_card_bytes / 2**20:.0f} MiB,",
    f"pinned peak {machine.peak_pinned_bytes / 2**20:.0f} MiB,",
    f"H2D {machine.bytes_to_cards / 1e6:.1f} MB, D2H {machine.bytes_to_host / 1e6:.1f} MB",
)
sys.exit(status)
