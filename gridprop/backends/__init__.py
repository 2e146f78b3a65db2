"""Where the numbers are computed: on a GPU, in the compiled CPU kernels, or in NumPy."""

import warnings
from functools import cache

from gridprop.backends.base import Backend, KernelBackend, UnavailableError
from gridprop.errors import GridpropWarning, InputError, did_you_mean

BACKEND_NAMES = ("cuda", "cpu", "numpy")

__all__ = [
    "BACKEND_NAMES",
    "Backend",
    "KernelBackend",
    "check_backend_name",
    "choose_backend",
    "probe",
]


@cache
def probe(name: str) -> Backend | str:
    """The backend, or why it cannot be had and how to get it."""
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
    """The name in lower case, if some machine could meet the request."""
    name = str(name).strip().lower()
    if name not in ("auto", *BACKEND_NAMES):
        raise InputError(
            f"backend = {name!r} is not known. {did_you_mean(name, ('auto', *BACKEND_NAMES))}"
        )
    if numpy_only and name in ("cuda", "cpu"):
        raise InputError(f"{numpy_only} runs on the numpy backend alone, not on {name}.")
    return name


def choose_backend(name: str = "auto", numpy_only: str | None = None) -> Backend:
    """`numpy_only` names the part of the request, if any, for which there is no kernel."""
    name = check_backend_name(name, numpy_only)
    if name != "auto":
        backend = probe(name)
        if isinstance(backend, str):
            raise InputError(f"The {name} backend is not available: {backend}")
        return backend
    for candidate in () if numpy_only else ("cuda", "cpu"):
        if not isinstance(backend := probe(candidate), str):
            return backend
    if not numpy_only:
        message = f"Running on NumPy, which is many times slower, because {probe('cpu')}"
        warnings.warn(message, GridpropWarning, stacklevel=2)
    return Backend()
