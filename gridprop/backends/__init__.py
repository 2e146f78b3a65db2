"""Where the numbers are computed: on a GPU, in the compiled CPU kernels, or in NumPy."""

import math
import threading

from cachetools import LRUCache, cached

from gridprop.backends import cards
from gridprop.backends.base import Backend, KernelBackend, UnavailableError, default_workers
from gridprop.errors import InputError, did_you_mean, warn

BACKEND_NAMES = ("cuda", "cpu", "numpy")
# Our guess at importing CuPy, starting a card and loading the kernels. It has not been measured.
GPU_START_SECONDS = 3.0
FIRST_COMPILE_SECONDS = 10.0  # about what NVRTC takes for the kernels of an `hf` job

__all__ = [
    "BACKEND_NAMES",
    "Backend",
    "KernelBackend",
    "check_backend_name",
    "choose_backend",
    "default_workers",
    "probe",
]


@cached(LRUCache(3), condition=threading.Condition())
def probe(name: str) -> Backend | str:
    """Return the backend of this name, or a clause that says why it cannot be had."""
    try:
        if name == "cuda":
            from gridprop.backends.cuda import CudaBackend

            return CudaBackend.start()
        if name == "cpu":
            from gridprop.backends.cpu import CpuBackend

            return CpuBackend.start()
    except UnavailableError as reason:
        return str(reason)
    return Backend()


def check_backend_name(name: str, numpy_only: str | None) -> str:
    """Return the name in lower case, or refuse it if no machine could meet the request."""
    name = str(name).strip().lower()
    if name not in ("auto", *BACKEND_NAMES):
        raise InputError(
            f"backend = {name!r} is not known. {did_you_mean(name, ('auto', *BACKEND_NAMES))}"
        )
    if numpy_only and name in ("cuda", "cpu"):
        raise InputError(f"{numpy_only} runs on the numpy backend alone, not on {name}.")
    return name


def ends_before_a_gpu_starts(effort_s: float) -> bool:
    """Return whether a CPU's busiest core would finish this effort before a GPU started."""
    slowness = Backend.slowness if isinstance(probe("cpu"), str) else KernelBackend.slowness
    must_compile = cards.has_driver() and not cards.has_compiled_before()
    return effort_s * slowness < GPU_START_SECONDS + must_compile * FIRST_COMPILE_SECONDS


def choose_backend(
    name: str = "auto", numpy_only: str | None = None, effort_s: float = math.inf
) -> Backend:
    """Return the backend of this name, or for "auto" the fastest that suits the work.

    `numpy_only` names the part of the request, if any, for which there is no kernel.
    """
    name = check_backend_name(name, numpy_only)
    if name != "auto":
        backend = probe(name)
        if isinstance(backend, str):
            raise InputError(f"The {name} backend is not available: {backend}")
        return backend
    if numpy_only:
        return Backend()
    if not ends_before_a_gpu_starts(effort_s):
        if not isinstance(gpu := probe("cuda"), str):
            return gpu
        if cards.has_driver():
            warn(f"The GPU is not used: {gpu}")
    if not isinstance(cpu := probe("cpu"), str):
        return cpu
    message = f"Running on NumPy, which is many times slower, because {cpu}"
    warn(message)
    return Backend()
