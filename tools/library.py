"""Compile the CPU kernels into one library with a C interface: `python -m tools.library`.

That puts it into the clone. An install does the same, through `hatch_hook.py`.
"""

import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
KERNELS = ROOT / "kernels"
SUFFIXES = {"linux": ".so", "windows": ".dll", "macos": ".dylib"}
MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
# Always optimised, so that no function of xsimd is left for the instruction sets to share.
# Never -ffast-math: the kernels rely on NaN, and on the order of their sums.
FLAGS = "-std=c++17 -O3 -g0 -DNDEBUG -fPIC -fvisibility=hidden"
FLAGS += " -fno-math-errno -fno-strict-aliasing -fno-exceptions"
ZIG = (sys.executable, "-m", "ziglang")


class InstructionSet(NamedTuple):
    name: str
    flags: str = ""
    zig_cpu: str = "baseline"
    vector_bits: int = 0


BASELINE = InstructionSet("baseline")
WIDER_ON_X86 = [
    InstructionSet("avx2", "-mavx2 -mfma -mtune=haswell", "haswell", 256),
    InstructionSet(
        "avx512",
        "-mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl -mfma -mtune=skylake-avx512",
        "skylake_avx512",
        512,
    ),
]


class Platform(NamedTuple):
    system: str
    machine: str

    @classmethod
    def here(cls) -> "Platform":
        system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
        machine = platform.machine().lower()
        return cls(system, MACHINES.get(machine, machine))

    @property
    def has_kernels(self) -> bool:
        return self.machine in MACHINES.values() and sys.maxsize > 2**32

    @property
    def library_name(self) -> str:
        return f"libkernels{SUFFIXES.get(self.system, '.so')}"


def _compiles(command: list[str]) -> bool:
    source = "#include <algorithm>\n#ifndef __GNUC__\n#error\n#endif\n"
    try:
        asked = [*command, "-std=c++17", "-fsyntax-only", "-x", "c++", "-"]
        return not subprocess.run(asked, input=source.encode(), capture_output=True).returncode
    except OSError:
        return False


def own_platform_tag() -> str:
    """Returns the platform tag of a wheel that is built on this machine, and for it."""
    if sys.platform == "darwin":
        from packaging.tags import platform_tags  # it comes with hatchling

        # Python may say 14.6, but from macOS 11 on installers accept only 14.0.
        return next(iter(platform_tags()))
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def own_compiler() -> list[str] | None:
    """On Windows there is none, since g++ misaligns vectors on its stack."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["g++", "clang++"]
    usable = filter(_compiles, map(shlex.split, names))
    return None if sys.platform == "win32" else next(usable, None)


class Compiler(NamedTuple):
    """With no `command`, zig's. A `zig_target` is another platform than this one."""

    command: list[str] | None
    zig_target: str = "native"

    def for_objects(self, instructions: InstructionSet) -> list[str]:
        if not self.command:
            return [*ZIG, "c++", "-target", self.zig_target, f"-mcpu={instructions.zig_cpu}", "-w"]
        # GCC would copy a struct of vectors in halves, and a whole load must wait for such stores.
        whole = [f"-m{move}-max={instructions.vector_bits}" for move in ("move", "store")]
        is_known = instructions.vector_bits and _compiles([*self.command, *whole])
        return [*self.command, *instructions.flags.split(), *(whole if is_known else ())]

    @property
    def linker(self) -> list[str]:
        """The kernels need no C++ library, which zig would take minutes to build."""
        return self.command or [*ZIG, "cc", "-target", self.zig_target, "-mcpu=baseline", "-O2"]


def _source_digest() -> str:
    """The backend refuses a library that was built from other headers than those beside it."""
    digests = sorted(hashlib.sha256(h.read_bytes()).hexdigest() for h in KERNELS.rglob("*.h"))
    return hashlib.sha256(";".join(digests).encode()).hexdigest()


def _copy_xsimd(folder: Path) -> None:
    """It is not on PyPI, but pythran carries it, beside headers that would shadow others."""
    spec = importlib.util.find_spec("pythran")
    if not (spec and spec.origin):
        raise FileNotFoundError("The build needs the package pythran, for its copy of xsimd.")
    shutil.copytree(Path(spec.origin).with_name("xsimd"), folder / "xsimd")


def build(folder: Path, compiler: Compiler, target: Platform) -> Path:
    """The library, in `folder`."""
    sets = [BASELINE, *(WIDER_ON_X86 if target.machine == "x86_64" else ())]
    units = [("target.cpp", each, f"-DGRIDPROP_TARGET=run_{each.name}") for each in sets]
    units.append(("library.cpp", BASELINE, f'-DGRIDPROP_SOURCE_DIGEST="{_source_digest()}"'))
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as threads:
        work = Path(name)
        _copy_xsimd(work)

        def compiled(unit: tuple[str, InstructionSet, str]) -> Path:
            source, instructions, definition = unit
            made = work / f"{instructions.name}-{source}.o"
            options = [*FLAGS.split(), definition, f"-I{KERNELS}", f"-I{work}", "-c"]
            files = ["-o", str(made), str(KERNELS / "cpu" / source)]
            subprocess.run([*compiler.for_objects(instructions), *options, *files], check=True)
            return made

        linked = work / target.library_name
        subprocess.run(
            [*compiler.linker, "-shared", "-o", linked, *threads.map(compiled, units)], check=True
        )
        (folder / linked.name).unlink(missing_ok=True)  # a running process may have it mapped
        return Path(shutil.copy(linked, folder))


if __name__ == "__main__":
    print(build(ROOT / "gridprop", Compiler(own_compiler()), Platform.here()))
