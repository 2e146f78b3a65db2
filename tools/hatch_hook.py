"""Puts the compiled kernels into a wheel, by this machine's compiler or else by zig."""

import os
import runpy
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

library = SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("library.py"))))
ZIGLANG = "ziglang==0.17.1"
# `wheels.py` sets the first two. The third leaves the kernels out.
BUILT, TAG, NO_KERNELS = "GRIDPROP_LIBRARY", "GRIDPROP_PLATFORM_TAG", "GRIDPROP_NO_KERNELS"


def _compiles() -> bool:
    is_wanted = not (os.environ.get(BUILT) or os.environ.get(NO_KERNELS))
    return is_wanted and library.Platform.here().has_kernels


class KernelHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        has_zig = library.Platform.here().system in library.SUFFIXES
        return [ZIGLANG] if _compiles() and has_zig and not library.own_compiler() else []

    def _library(self) -> Path | None:
        if not _compiles():
            return Path(os.environ[BUILT]) if os.environ.get(BUILT) else None
        self._folder = tempfile.TemporaryDirectory()  # it lasts until the wheel is written
        compiler = library.Compiler(library.own_compiler())
        try:
            return library.build(Path(self._folder.name), compiler, library.Platform.here())
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"gridprop will run on NumPy, which is much slower: {error}")
            return None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if built := self._library():
            platform_tag = os.environ.get(TAG) or library.own_platform_tag()
            build_data["force_include"][str(built)] = f"gridprop/{built.name}"
            build_data |= {"tag": f"py3-none-{platform_tag}", "pure_python": False}
