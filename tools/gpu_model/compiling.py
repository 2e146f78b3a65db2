"""Compiles the model's own C and C++, once for each source."""

import getpass
import hashlib
import os
import subprocess
import tempfile
from pathlib import Path

BUILD_FOLDER = Path(tempfile.gettempdir(), f"gridprop-gpu-model-{getpass.getuser()}")
COMPILERS = {"c": "cc", "c++": "c++"}


def shared_library(source: str, *flags: str, language: str = "c") -> str:
    """Returns the path of a shared library that is made from this source."""
    BUILD_FOLDER.mkdir(mode=0o700, exist_ok=True)
    path = BUILD_FOLDER / f"{hashlib.sha256(repr((source, flags)).encode()).hexdigest()[:16]}.so"
    if not path.exists():
        unfinished = path.with_suffix(f".{os.getpid()}")  # several processes may compile at once
        command = [COMPILERS[language], "-shared", "-fPIC", *flags, "-x", language, "-"]
        subprocess.run([*command, "-o", unfinished], input=source.encode(), check=True)
        unfinished.replace(path)
    return str(path)
