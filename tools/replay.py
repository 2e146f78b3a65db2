"""Replay this machine's launches in another platform's wheel: `python -m tools.replay WHEEL`.

It needs gridprop installed with the extra `wheels`, and on Debian the packages wine, or qemu-user
and libc6-arm64-cross. The launches are those with which `gridprop benchmark` checks the kernels.
"""

import subprocess
import sys
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from unittest.mock import patch

import dask
import numpy as np

from gridprop.backends.library import ELEMENTS, WIDEST_VECTOR_BYTES, Library
from gridprop.core.arrays import Array
from gridprop.tasks.benchmark.checks import CHECKS, LEAST_SHARE
from tools.library import ZIG
from tools.wheels import WHEELS

EMULATORS = {"windows": ["wine"], "linux-arm": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]}
TOLERANCE = 0.05


class Emulated:
    def __init__(self, wheel: Path, folder: Path) -> None:
        name = next(name for name in EMULATORS if WHEELS[name].tag in wheel.name)
        with zipfile.ZipFile(wheel) as archive:
            library = archive.extract(f"gridprop/{WHEELS[name].platform.library_name}", folder)
        program, source = folder / "replay.exe", Path(__file__).with_name("replay.c")
        target = WHEELS[name].zig_target
        subprocess.run([*ZIG, "cc", "-target", target, "-O2", source, "-o", program], check=True)
        self._command = [*EMULATORS[name], str(program), library]
        self._files = [folder / "record", folder / "results"]

    def exact_results(
        self, words: Sequence[object], arrays: Mapping[str, Array], tables: Sequence[Array]
    ) -> Array:
        with self._files[0].open("wb") as record:
            for block in (*(arrays[name] for name in ELEMENTS), *tables):
                record.write(np.int64(block.nbytes).tobytes() + block.tobytes())
        subprocess.run([*self._command, *map(str, (*words, *self._files))], check=True)
        return np.fromfile(self._files[1], np.float32, offset=arrays["packed"].nbytes)


def differences_in(emulated: Emulated) -> dict[str, Array]:
    """For each kernel, how far each value is from this machine's."""
    found = defaultdict(list)
    native = Library.run

    def both(
        library: Library,
        instruction_set: str,
        kernel: str,
        arrays: Mapping[str, Array],
        tables: Sequence[Array],
        *,
        options: int,
        state_fields: int,
    ) -> None:
        room = (state_fields + 1) * WIDEST_VECTOR_BYTES
        words = instruction_set, kernel, options, len(arrays["places"]), room
        theirs = emulated.exact_results(words, arrays, tables)
        native(
            library,
            instruction_set,
            kernel,
            arrays,
            tables,
            options=options,
            state_fields=state_fields,
        )
        ours = arrays["exact"].ravel()
        apart = np.where(np.isnan(ours) & np.isnan(theirs), 0, np.abs(ours - theirs))
        found[kernel].append(np.nan_to_num(apart, nan=np.inf))

    with patch.object(Library, "run", both), dask.config.set(scheduler="synchronous"):
        for check in CHECKS.values():
            check.computed("cpu")
    return {kernel: np.concatenate(parts) for kernel, parts in found.items()}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        differences = differences_in(Emulated(Path(sys.argv[1]), Path(folder)))
    shares = {kernel: np.mean(apart <= TOLERANCE) for kernel, apart in differences.items()}
    for kernel, apart in differences.items():
        print(
            f"{kernel}: {apart.size:,} values, {shares[kernel]:.3%} within {TOLERANCE}, "
            f"at most {apart.max():.2g} apart"
        )
    return int(min(shares.values()) < LEAST_SHARE)


if __name__ == "__main__":
    raise SystemExit(main())
