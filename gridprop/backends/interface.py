"""The kernels' headers: where they are, what they declare, and their text for CUDA."""

import hashlib
import re
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Kernel(NamedTuple):
    name: str  # its namespace in kernels/interface.h
    header: str  # the one that defines its stages


class Interface(NamedTuple):
    inputs: tuple[str, ...]
    tables: tuple[str, ...]
    outputs: tuple[str, ...]
    options: tuple[str, ...]
    state_fields: int
    state_fields_per_frequency: int


@cache
def kernel_folder() -> Path:
    """Return the folder of the headers: inside an installed package, or beside a clone's."""
    package = Path(__file__).parent.parent
    return (
        package / "kernels"
        if (package / "kernels/interface.h").exists()
        else package.parent / "kernels"
    )


def _text(header: str) -> str:
    return (kernel_folder() / header).read_text(encoding="utf-8")


@cache
def enumerations(header: str) -> dict[str, tuple[str, ...]]:
    return _enumerations_in(_text(header))


def _enumerations_in(source: str) -> dict[str, tuple[str, ...]]:
    found = re.findall(r"enum class (\w+) \{([^}]*)\}", source)
    return {name: tuple(re.findall(r"\w+", members)) for name, members in found}


@cache
def output_words() -> int:
    return int(re.findall(r"kOutputWords = (\d+)", _text("interface.h"))[0])


def output_set(positions: Collection[int]) -> tuple[int, ...]:
    """Return these outputs as the words of an `OutputSet` of kernels/lanes/outputs.h."""
    if max(positions, default=0) >= 64 * output_words():
        raise ValueError("Raise kOutputWords in kernels/interface.h.")
    bits = sum(1 << position for position in positions)
    return tuple(bits >> 64 * word & 2**64 - 1 for word in range(output_words()))


@cache
def interface(kernel: str) -> Interface:
    body = _text("interface.h").split(f"namespace {kernel} {{")[1].split("}  // namespace")[0]
    lists = _enumerations_in(body)
    sizes = dict(re.findall(r"constexpr int (\w+) = (\d+);", body))
    inputs, tables, outputs, options = (
        lists.get(name, ()) for name in ("Input", "Table", "Output", "Option")
    )
    fields = (int(sizes.get(name, 0)) for name in ("kStateFields", "kStateFieldsPerFrequency"))
    return Interface(inputs, tables, outputs, options, *fields)


@cache
def source_digest() -> str:
    """Return the digest of the headers, which tools/library.py computes in the same way."""
    digests = sorted(
        hashlib.sha256(h.read_bytes()).hexdigest() for h in kernel_folder().rglob("*.h")
    )
    return hashlib.sha256(";".join(digests).encode()).hexdigest()


def inlined_source(*headers: str) -> str:
    """Return the text of these headers with all that they include, each once.

    CuPy's disk cache does not see an edit to a header that it finds through an include path.
    """
    seen = set()

    def expand(header: str) -> str:
        if header in seen:
            return ""
        seen.add(header)
        text = _text(header).replace("#pragma once", "")
        return re.sub(
            r'^#include "(.+)"$', lambda match: expand(match[1]), text, flags=re.MULTILINE
        )

    return "".join(map(expand, headers))
