"""Reads the text of PTX into a program: its tables, its functions and their instructions."""

import re
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .instructions import CALL, Instruction, decode, find_joins

ALIGNMENT = 16
SPECIAL_REGISTERS = {"%tid.x": 1, "%ntid.x": 2, "%ctaid.x": 3, "%nctaid.x": 4}  # 0 stands for none
DECLARATION = re.compile(
    r"\.[busf](?P<bits>\d+) (?:\.ptr )?(?:\.\w+ )?(?:\.align \d+ )?"
    r"(?P<name>[\w$]+)(?:\[(?P<count>\d+)\])?"
)
TABLE = re.compile(
    r"^(?:\.visible |\.weak )?\.(?:global|const) ([^;=]*)(?:= \{?([^;}]*)\}?)?;", re.M
)
FUNCTION = re.compile(
    r"\.(?:entry|func)\s*(\([^)]*\))?\s*([\w$]+)\s*\(([^)]*)\)[^{;]*\{\n(.*?)\n\}\n", re.S
)


class Slot(NamedTuple):
    """The place of a parameter. Every function's parameters have places of their own."""

    offset: int
    size: int


@dataclass
class Function:
    name: str
    results: dict[str, Slot]
    parameters: dict[str, Slot]
    body: str
    frame_bytes: int
    frame_offset: int = 0
    entry: int = 0


def _aligned(size: int) -> int:
    return -(-size // ALIGNMENT) * ALIGNMENT


def _declared(text: str) -> tuple[str, int, int]:
    """Returns a variable's name, the bytes of one element, and the count of its elements."""
    if not (found := DECLARATION.search(text)):
        raise NotImplementedError(f"The model of a GPU does not know `{text}`.")
    return found["name"], int(found["bits"]) // 8, int(found["count"] or 1)


def _number(text: str) -> int:
    """PTX writes a float as its bits, after 0f or 0d."""
    return int(re.sub("^0[fd]", "0x", text.strip(), flags=re.I).rstrip("U"), 0)


def _table(element_bytes: int, count: int, values: str) -> np.ndarray:
    padded = np.zeros(element_bytes * count + ALIGNMENT, np.uint8)
    start = -padded.ctypes.data % ALIGNMENT
    table = padded[start : start + element_bytes * count].view(f"u{element_bytes}")
    if values:
        numbers = [_number(each) % 256**element_bytes for each in values.split(",")]
        table[: len(numbers)] = numbers
    return table


def _statements(body: str) -> list[str]:
    """Returns the statements and labels of a function, without the braces of inner scopes."""
    body = re.sub(r"^\s*[{}]\s*$", "", body, flags=re.M)
    body = re.sub(r"\{\s*\.reg [^;]*;([^;]*;)\s*\}", r"\1", body)
    body = re.sub(r"^([\w$]+):", r"\1:;", body, flags=re.M)
    return [" ".join(each.split()) for each in body.split(";") if each.strip()]


class Program:
    """Nothing is recursive, so each function's frame has a fixed place in the stack."""

    def __init__(self, text: str) -> None:
        text = re.sub(r"//[^\n]*", "", text.rstrip("\0"))
        self.code: list[Instruction] = []
        self.initial_registers = [0] * (1 + len(SPECIAL_REGISTERS))
        self.parameter_bytes = 0
        self.tables: dict[str, np.ndarray] = {}
        self.functions: dict[str, Function] = {}
        self._registers: dict[object, int] = {}
        for declaration, values in TABLE.findall(text):
            name, element_bytes, count = _declared(declaration)
            self.tables[name] = _table(element_bytes, count, values)
        for results, name, parameters, body in FUNCTION.findall(text):
            frame = re.search(r"\.local[^;]*\[(\d+)\]", body)
            frame_bytes = _aligned(int(frame[1])) if frame else 0
            self.functions[name] = Function(
                name, self._slots(results), self._slots(parameters), body, frame_bytes
            )
        for function in self.functions.values():
            self._place_callees(function)
        self.stack_bytes = max(f.frame_offset + f.frame_bytes for f in self.functions.values())
        for function in self.functions.values():
            self._assemble(function)
        for instruction in self.code:
            if instruction.operation == "call":
                instruction.target = self.functions[instruction.target_name].entry

    def _slots(self, declarations: str) -> dict[str, Slot]:
        slots = {}
        for declaration in filter(str.strip, declarations.strip("()").split(",")):
            name, element_bytes, count = _declared(declaration)
            slots[name] = Slot(self.parameter_bytes, element_bytes * count)
            self.parameter_bytes += _aligned(element_bytes * count)
        return slots

    def _place_callees(self, caller: Function) -> None:
        for name in {call["name"] for call in CALL.finditer(caller.body)}:
            callee = self.functions[name]
            callee.frame_offset = max(callee.frame_offset, caller.frame_offset + caller.frame_bytes)
            self._place_callees(callee)

    def _assemble(self, function: Function) -> None:
        function.entry = len(self.code)
        labels = {}
        slots = function.results | function.parameters
        statements = _statements(function.body)
        for i, statement in enumerate(statements):
            if statement.endswith(":"):
                labels[statement[:-1]] = len(self.code)
            elif statement.startswith(".param"):
                slots |= self._slots_of_next_call(statements[i:])
            elif not statement.startswith("."):
                self.code.append(decode(statement, partial(self._register_of, function, slots)))
        for instruction in self.code[function.entry :]:
            if instruction.operation == "bra":
                instruction.target = labels[instruction.target_name]
        find_joins(self.code, function.entry)

    def _slots_of_next_call(self, statements: list[str]) -> dict[str, Slot]:
        """A caller writes its arguments straight into the slots of the function that it calls."""
        call = next(filter(None, map(CALL.search, statements)))
        callee = self.functions[call["name"]]
        names = re.findall(r"[\w$]+", f"{call['result'] or ''} {call['arguments']}")
        return dict(zip(names, (callee.results | callee.parameters).values(), strict=True))

    def _register_of(self, function: Function, slots: dict[str, Slot], operand: str) -> int:
        """Returns an operand's register. A constant or an address gets one that holds it."""
        if operand in SPECIAL_REGISTERS:
            return SPECIAL_REGISTERS[operand]
        if re.fullmatch(r"%\w+|tmp|_", operand):
            return self._register((function.name, operand), 0)
        if operand.startswith("__local_depot"):
            value = function.frame_offset
        elif operand in slots:
            value = slots[operand].offset
        elif operand in self.tables:
            value = self.tables[operand].ctypes.data
        elif re.match(r"-?\d", operand):
            value = _number(operand)
        else:
            raise NotImplementedError(f"The model of a GPU does not know `{operand}`.")
        return self._register(value, value)

    def _register(self, key: object, initial: int) -> int:
        if key not in self._registers:
            self._registers[key] = len(self.initial_registers)
            self.initial_registers.append(initial % 2**64)
        return self._registers[key]
