"""The compiled kernels, on the widest vectors that this processor has."""

import importlib
import os
from dataclasses import dataclass
from types import ModuleType

from gridprop.backends.base import KernelBackend, UnavailableError
from gridprop.backends.interface import source_digest
from gridprop.backends.launch import Call, Outputs

INSTRUCTION_SET_VARIABLE = "GRIDPROP_SIMD"


@dataclass(frozen=True)
class CpuBackend(KernelBackend):
    extension: ModuleType
    instruction_set: str
    name = "cpu"

    @classmethod
    def start(cls) -> "CpuBackend":
        try:
            extension = importlib.import_module("gridprop._cpu")
        except ImportError as error:
            raise UnavailableError(
                "gridprop was installed without its compiled kernels. "
                "Install a C++17 compiler (g++ or clang++), then install gridprop again."
            ) from error
        if extension.source_digest != source_digest():
            raise UnavailableError(
                "the kernels have changed since they were compiled. Install gridprop again."
            )
        available = extension.instruction_sets()
        wanted = os.environ.get(INSTRUCTION_SET_VARIABLE, "").lower() or available[0]
        if wanted not in available:
            raise UnavailableError(
                f"{INSTRUCTION_SET_VARIABLE} is {wanted}, but this processor has "
                f"{', '.join(available)}."
            )
        return cls(extension, wanted)

    @property
    def description(self) -> str:
        return f"cpu ({self.instruction_set})"

    def launch(self, call: Call, outputs: Outputs) -> None:
        self.extension.run(
            self.instruction_set,
            call.kernel.name,
            call.state_fields,
            *call.choices(outputs),
            **call.arrays(outputs, call.order(outputs)),
            packed=outputs.packed,
            exact=outputs.exact,
            tables=call.ordered_tables(),
        )
