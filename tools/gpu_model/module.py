"""A loaded module of PTX, whose kernels the interpreter executes and counts."""

import ctypes
import functools
import hashlib
from pathlib import Path

import numpy as np

from .compiling import shared_library
from .ptx import Program

INTERPRETER = Path(__file__).with_name("interpreter")


class _Launch(ctypes.Structure):
    """`interpreter/program.h` declares and explains the same fields."""

    _fields_ = tuple(
        (name, ctypes.c_uint64)
        for name in (
            *("code", "initial_registers", "parameters", "allowed"),
            *("warp_counts", "lane_counts", "traffic_bytes"),
            *("register_count", "parameter_bytes", "allowed_count", "stack_bytes"),
            *("entry", "blocks", "threads_per_block", "noise", "failed_instruction"),
        )
    )


@functools.cache
def _interpreter() -> ctypes.CDLL:
    # The source holds a digest of the headers, so that a change in one makes a new library.
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(INTERPRETER.glob("*.h")))))
    source = f"// {digest.hexdigest()}\n{(INTERPRETER / 'warp.cpp').read_text()}"
    flags = "-std=c++17", "-O2", "-march=native", "-ffp-contract=off", f"-iquote{INTERPRETER}"
    library = ctypes.CDLL(shared_library(source, *flags, language="c++"))
    library.run_launch.restype = ctypes.c_char_p
    return library


class Module:
    """Its counts add up over all the launches of its kernels."""

    def __init__(self, text: str) -> None:
        self._program = program = Program(text)
        self._code = np.array([instruction.encoded() for instruction in program.code], np.int64)
        self._registers = np.array(program.initial_registers, np.uint64)
        self.stack_bytes = program.stack_bytes
        self.opcodes = [instruction.opcode for instruction in program.code]
        self.warp_counts = np.zeros(len(program.code), np.uint64)
        self.lane_counts = np.zeros(len(program.code), np.uint64)
        self.traffic_bytes = np.zeros(2, np.uint64)  # of the stack, and of global memory

    def parameter_sizes(self, kernel: str) -> list[int]:
        return [slot.size for slot in self._program.functions[kernel].parameters.values()]

    def launch(
        self,
        kernel: str,
        blocks: int,
        threads_per_block: int,
        arguments: list[bytes],
        allowed: list[tuple[int, int]],
        noise: int,
    ) -> None:
        """Executes a kernel, which may touch only the allowed addresses and its own tables."""
        program = self._program
        function = program.functions[kernel]
        parameters = np.zeros(program.parameter_bytes, np.uint8)
        for slot, argument in zip(function.parameters.values(), arguments, strict=True):
            parameters[slot.offset : slot.offset + slot.size] = np.frombuffer(argument, np.uint8)
        tables = [(t.ctypes.data, t.ctypes.data + t.nbytes) for t in program.tables.values()]
        ranges = np.array(allowed + tables, np.uint64)
        launch = _Launch(
            code=self._code.ctypes.data,
            initial_registers=self._registers.ctypes.data,
            parameters=parameters.ctypes.data,
            allowed=ranges.ctypes.data,
            warp_counts=self.warp_counts.ctypes.data,
            lane_counts=self.lane_counts.ctypes.data,
            traffic_bytes=self.traffic_bytes.ctypes.data,
            register_count=len(self._registers),
            parameter_bytes=program.parameter_bytes,
            allowed_count=len(ranges),
            stack_bytes=self.stack_bytes,
            entry=function.entry,
            blocks=blocks,
            threads_per_block=threads_per_block,
            noise=noise,
        )
        if cause := _interpreter().run_launch(ctypes.byref(launch)):
            at = launch.failed_instruction
            raise RuntimeError(
                f"{kernel} met {cause.decode()} at instruction {at}, {self.opcodes[at]}."
            )
