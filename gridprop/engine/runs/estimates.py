"""What a run will take: of the disk, of memory on the host and on a card, and of time."""

import math
from dataclasses import dataclass

from gridprop.backends import Backend
from gridprop.declare.product import Setup
from gridprop.engine.drivers.joining import in_passes
from gridprop.engine.drivers.sizing import stays_on_a_card
from gridprop.engine.drivers.tiles import Layout
from gridprop.engine.jobs.plan import gathered_bytes
from gridprop.engine.writers.ranked import table_bytes

# What deflate leaves of typical maps, a little on the high side, by the bytes of a value.
COMPRESSED_SHARE = {2: 0.35, 4: 0.7}
BASE_MEMORY_BYTES = 350 * 2**20  # the libraries, and an atlas for each month
NUMPY_THREAD_BYTES = 100 * 2**20  # the temporaries of one block of lanes
START_SECONDS = 0.8
TILE_SECONDS = 3e-3  # to schedule a tile, and to enter it in the file and the journal
STORED_VALUE_SECONDS = 6e-9
TABLE_BYTE_SECONDS = 2e-8


def describe_bytes(count: float) -> str:
    power = min(int(math.log(max(count, 1), 1000)), 4)
    return f"{count / 1000**power:,.1f} {('B', 'kB', 'MB', 'GB', 'TB')[power]}"


@dataclass(frozen=True)
class Estimates:
    """These are the estimates for one run. `backend` is None on a cluster."""

    layout: Layout
    backend: Backend | None
    threads: int
    compress: bool
    is_table: bool

    @property
    def _setups(self) -> list[Setup]:
        job = self.layout.job
        return [job.product.setup(inputs) for inputs in job.measured_evaluations]

    @property
    def cube_bytes(self) -> float:
        results = self.layout.job.results.values()
        sizes = ((math.prod(result.shape), 2 if result.resolution else 4) for result in results)
        return sum(
            count * size * (COMPRESSED_SHARE[size] if self.compress else 1.0)
            for count, size in sizes
        )

    @property
    def file_bytes(self) -> float:
        return table_bytes(self.layout.job) if self.is_table else self.cube_bytes

    @property
    def memory_bytes(self) -> float:
        """Return the most that the host holds, while it computes or while it finishes the file."""
        layout = self.layout
        is_numpy = self.backend is not None and self.backend.slowness > 1
        each_thread = layout.tile_bytes + NUMPY_THREAD_BYTES * is_numpy
        computing = each_thread * min(self.threads, layout.count)
        waiting = min(self.threads + 1, layout.count) / layout.count * self.cube_bytes
        passes = (sum(gathered_bytes(layout.job, r) for r in each) for each in in_passes(layout))
        joining = max(passes, default=0) + 2 * layout.divided_bytes
        table = table_bytes(layout.job) if self.is_table else 0
        setup = max((each.bytes for each in self._setups), default=0)
        return BASE_MEMORY_BYTES + setup + max(computing + waiting, joining, table)

    @property
    def card_bytes(self) -> int:
        """Return the most that any one card holds, or 0 if none is used."""
        if not self.backend:
            return 0
        is_kept = stays_on_a_card(self.layout.job, self.backend)
        return self.backend.card_bytes(self.layout.count, self.layout.tile_bytes * is_kept)

    def seconds(self, cores: int) -> float:
        """Return the time on so many cores of a CPU. We have no figure for a GPU."""
        layout = self.layout
        job = layout.job
        slowness = self.backend.slowness if self.backend else 1.0
        # Python runs one thread at a time, so only the work on arrays is shared among the cores.
        overhead_s = layout.tile_seconds(slowness, places=0)
        python_s = layout.count * (TILE_SECONDS + overhead_s)
        arrays_s = layout.count * (layout.tile_seconds(slowness) - overhead_s)
        arrays_s += STORED_VALUE_SECONDS * sum(math.prod(r.shape) for r in job.results.values())
        table_s = TABLE_BYTE_SECONDS * table_bytes(job) if self.is_table else 0.0
        python_s += sum(each.seconds for each in self._setups)
        return START_SECONDS + python_s + arrays_s / min(cores, layout.count) + table_s
