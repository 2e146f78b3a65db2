"""Build a wheel for each platform with zig, into dist/: `python -m tools.wheels [NAME ...]`.

It needs the extra `wheels`. One wheel serves every Python of its platform.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from tools.library import ROOT, Compiler, Platform, build


class Wheel(NamedTuple):
    platform: Platform
    zig_target: str
    tag: str


WHEELS = {
    "linux-x86_64": Wheel(
        Platform("linux", "x86_64"), "x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"
    ),
    "linux-arm": Wheel(
        Platform("linux", "aarch64"), "aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"
    ),
    "windows": Wheel(Platform("windows", "x86_64"), "x86_64-windows-gnu", "win_amd64"),
    "macos-x86_64": Wheel(Platform("macos", "x86_64"), "x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm": Wheel(Platform("macos", "aarch64"), "aarch64-macos.11.0", "macosx_11_0_arm64"),
}


def build_wheel(wheel: Wheel, folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        library = build(Path(work), Compiler(None, wheel.zig_target), wheel.platform)
        told = {"GRIDPROP_LIBRARY": str(library), "GRIDPROP_PLATFORM_TAG": wheel.tag}
        command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
        subprocess.run(command, cwd=ROOT, env=os.environ | told, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.wheels", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(WHEELS)}; by default all")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist", metavar="FOLDER")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(WHEELS):
        parser.error(f"there is no platform {unknown.pop()}")
    for name in arguments.names or WHEELS:
        build_wheel(WHEELS[name], arguments.output.absolute())


if __name__ == "__main__":
    main()
