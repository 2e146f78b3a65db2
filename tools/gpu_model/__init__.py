"""A model of a GPU, on which real CuPy and our CUDA kernels run with no card.

Only CuPy's lowest layer is replaced: about 30 calls of the runtime and the driver. An interpreter
executes the PTX that NVRTC makes. The model gives results and counts, and never times.

    python -m tools.gpu_model run JOB.toml --backend cuda    # any command of gridprop
    python -m pytest -p tools.gpu_model -m gpu               # even where there is a card
    machine = tools.gpu_model.install()                      # in a script, before CuPy is imported
"""

import ctypes
import functools
import importlib
import os
import sys

from .calls import Driver, Runtime
from .capsules import redirect
from .compiling import BUILD_FOLDER, shared_library
from .machine import Machine, Settings


@functools.cache
def install() -> Machine:
    """Puts the model under CuPy for the rest of this process, and returns its state."""
    if "cupy" in sys.modules:  # its compiled modules have then copied the real functions' addresses
        raise RuntimeError("Install the model of a GPU before importing CuPy, dask.array or zarr.")
    os.environ.setdefault("CUPY_COMPILE_WITH_PTX", "1")
    os.environ.setdefault("CUPY_CACHE_DIR", str(BUILD_FOLDER / "cupy"))
    # CuPy will not start unless a library has the driver's name.
    ctypes.CDLL(shared_library("int no_driver;", "-Wl,-soname,libcuda.so.1"))
    runtime = importlib.import_module("cupy_backends.cuda.api.runtime")
    driver = importlib.import_module("cupy_backends.cuda.api.driver")
    machine = Machine(Settings.from_environment())
    redirect(runtime, Runtime(machine, runtime))
    redirect(driver, Driver(machine, driver))
    return machine


def is_installed() -> bool:
    return install.cache_info().currsize > 0


def pytest_load_initial_conftests() -> None:
    """Makes this package a plugin of pytest, which installs the model before any test is read."""
    install()
