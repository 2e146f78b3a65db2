"""What a benchmark runs on."""

import platform
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gridprop.backends import Backend, cards, default_workers
from gridprop.backends.cuda import CudaBackend
from gridprop.version import __version__

NOT_A_CARD = "A MODEL OF A GPU, NOT A CARD"


class Gpus(NamedTuple):
    cards: list[str]
    driver: str
    cuda: str
    cupy: str
    is_model: bool

    def lines(self) -> list[str]:
        return [
            *(f"GPU: {card}" for card in self.cards),
            f"Driver for CUDA {self.driver}, CUDA {self.cuda} (NVRTC), CuPy {self.cupy}",
        ]


def processor() -> str:
    table = Path("/proc/cpuinfo")
    named = table.exists() and re.search(r"model name\s*: (.*)", table.read_text(encoding="utf-8"))
    return named[1] if named else platform.processor() or platform.machine()


def host_lines() -> list[str]:
    return [
        f"gridprop {__version__}, Python {platform.python_version()}, NumPy {np.__version__}, "
        f"{platform.system()}",
        f"CPU: {processor()}, {default_workers()} workers",
    ]


def _card_name(runtime: Any, number: int) -> str | None:
    """Return a card's name and memory, or None if it lacks what every real card reports."""
    if not runtime.deviceGetAttribute(cards.MULTIPROCESSORS, number):
        return None
    try:
        properties = runtime.getDeviceProperties(number)
    except RuntimeError:
        return None
    return f"{properties['name'].decode()}, {properties['totalGlobalMem'] / 2**30:.1f} GiB"


def gpus_of(backend: Backend) -> Gpus | None:
    if not isinstance(backend, CudaBackend):
        return None
    cupy = backend.cards[0].cupy
    names = [_card_name(cupy.cuda.runtime, card.number) for card in backend.cards]
    driver = cupy.cuda.runtime.driverGetVersion()
    return Gpus(
        cards=[name or NOT_A_CARD for name in names],
        driver=f"{driver // 1000}.{driver % 1000 // 10}",
        cuda=".".join(map(str, cupy.cuda.nvrtc.getVersion())),
        cupy=cupy.__version__,
        is_model=None in names,
    )
