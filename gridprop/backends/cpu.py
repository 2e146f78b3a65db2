"""The compiled kernels, on the widest vectors that this processor has."""

import os
from dataclasses import dataclass

import numpy as np

from gridprop.backends.base import KernelBackend, UnavailableError
from gridprop.backends.interface import source_digest
from gridprop.backends.launch import Call, Outputs
from gridprop.backends.library import Library

INSTRUCTION_SET_VARIABLE = "GRIDPROP_SIMD"


@dataclass(frozen=True)
class CpuBackend(KernelBackend):
    library: Library
    instruction_set: str
    name = "cpu"

    @classmethod
    def start(cls) -> "CpuBackend":
        try:
            library = Library.found()
        except OSError as error:
            raise UnavailableError(
                "gridprop was installed without its compiled kernels. "
                "Install it again with pip's -v, which shows why they were not built."
            ) from error
        if library.source_digest != source_digest():
            raise UnavailableError(
                "the kernels have changed since they were compiled. Install gridprop again."
            )
        available = library.instruction_sets()
        wanted = os.environ.get(INSTRUCTION_SET_VARIABLE, "").lower() or available[0]
        if wanted not in available:
            raise UnavailableError(
                f"{INSTRUCTION_SET_VARIABLE} is {wanted}, but this processor has "
                f"{', '.join(available)}."
            )
        return cls(library, wanted)

    @property
    def description(self) -> str:
        return f"cpu ({self.instruction_set})"

    def launch(self, call: Call, outputs: Outputs) -> None:
        choices = call.choices(outputs)
        arrays = call.arrays(outputs, call.order(outputs)) | {
            "wanted": np.array(choices.wanted, np.uint64),
            "packed_outputs": np.array(choices.packed, np.uint64),
            "packed": outputs.packed,
            "exact": outputs.exact,
        }
        self.library.run(
            self.instruction_set,
            call.kernel.name,
            arrays,
            call.ordered_tables(),
            options=choices.options,
            state_fields=call.state_fields,
        )
