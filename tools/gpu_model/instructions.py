"""Decodes a statement of PTX into an instruction, as `interpreter/program.h` declares it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

OPERATIONS = (
    *("mov", "add", "sub", "mul", "mulhi", "mulwide", "mad", "madwide", "div", "rem", "min", "max"),
    *("abs", "neg", "and", "or", "xor", "not", "shl", "shr", "setp", "selp", "sqrt", "rcp"),
    *("rsqrt", "lg2", "ex2", "copysign", "cvt", "ld", "st", "bra", "call", "ret", "prmt", "bfe"),
    *("bfi", "pack", "unpack", "trap", "sin", "cos", "popc", "clz", "bfind", "brev"),
)
TYPES = {"u8": 0, "s8": 1, "u16": 2, "s16": 3, "u32": 4, "s32": 5, "u64": 6, "s64": 7}
TYPES |= {"b8": 0, "b16": 2, "b32": 4, "b64": 6, "f32": 8, "f64": 9, "pred": 10}
SPACES = {"local": 1, "param": 2, "global": 3, "const": 3}
COMPARISONS = {"eq": 0, "ne": 1, "lt": 2, "le": 3, "gt": 4, "ge": 5}
COMPARISONS |= {f"{name}u": number + 6 for name, number in COMPARISONS.items()}
COMPARISONS |= {"num": 12, "nan": 13, "lo": 2, "ls": 3, "hi": 4, "hs": 5}
FLOAT_ROUNDINGS = {"rn": 1, "rz": 2, "rm": 3, "rp": 4}
INTEGER_ROUNDINGS = {"rni": 1, "rzi": 2, "rmi": 3, "rpi": 4, "sat": 5}
STACK_WINDOW = 0x7E00000000000000
END_OF_FUNCTION = -1
CALL = re.compile(
    r"call(?:\.uni)?\s*(?:\((?P<result>[^)]*)\),)?\s*(?P<name>[\w$]+),\s*\((?P<arguments>[^)]*)\)"
)


@dataclass
class Instruction:
    opcode: str  # as it was written, with its modifiers
    operation: str
    mode: int = 0
    guard: int = 0
    guard_is_negated: bool = False
    results: list[int] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)
    offset: int = 0
    elements: int = 1
    target_name: str = ""  # a label or a function, until `target` is known
    target: int = 0
    join: int = END_OF_FUNCTION

    @property
    def modifiers(self) -> list[str]:
        return self.opcode.split(".")[1:]

    def modifier_in(self, table: dict[str, int]) -> int:
        """Returns the number of the first modifier that the table has, or else 0."""
        return next((table[each] for each in self.modifiers if each in table), 0)

    def encoded(self) -> list[int]:
        types = [TYPES[each] for each in self.modifiers if each in TYPES]
        return [
            OPERATIONS.index(self.operation),
            *_padded(types, 2),
            "ftz" in self.modifiers,
            self.mode,
            self.guard,
            self.guard_is_negated,
            *_padded(self.results, 4),
            *_padded(self.sources, 4),
            self.offset,
            self.modifier_in(SPACES),
            self.elements,
            self.target,
            self.join,
        ]


def _padded(numbers: list[int], length: int) -> list[int]:
    return numbers + [0] * (length - len(numbers))


def decode(statement: str, register_of: Callable[[str], int]) -> Instruction:
    """Returns the instruction, with the number that `register_of` gives for each operand."""

    def registers(operand: str) -> list[int]:
        return [register_of(each.strip()) for each in operand.strip("{}").split(",")]

    def address(operand: str) -> tuple[list[int], int]:
        base, _, offset = operand.strip("[]").partition("+")
        return registers(base), int(offset or 0)

    guard = re.match(r"@(!?)(\S+) ", statement)
    opcode, _, rest = statement[guard.end() if guard else 0 :].partition(" ")
    operands = [each.strip() for each in re.findall(r"\s*\{[^}]*\}|[^,]+", rest)]
    found = Instruction(opcode, opcode.partition(".")[0])
    if guard:
        found.guard = register_of(guard[2])
        found.guard_is_negated = bool(guard[1])
    match found.operation:
        case "bra":
            found.target_name = operands[0]
        case "call" if call := CALL.search(statement):
            found.target_name = call["name"]
        case "ret" | "exit":
            found.operation = "ret"
        case "trap":
            pass
        case "ld":
            found.results = registers(operands[0])
            found.sources, found.offset = address(operands[1])
            found.elements = len(found.results)
        case "st":
            found.results, found.offset = address(operands[0])
            found.sources = registers(operands[1])
            found.elements = len(found.sources)
        case _:
            found.results = registers(operands[0])
            found.sources = [number for each in operands[1:] for number in registers(each)]
            _settle_variant(found)
    if not _is_modelled(found):
        raise NotImplementedError(f"The model of a GPU does not know `{statement}`.")
    return found


def _settle_variant(found: Instruction) -> None:
    """Sets the operation and the mode that the modifiers and the operands ask for."""
    match found.operation:
        case "cvta":
            found.operation = "mov"
            if "local" in found.modifiers:
                found.offset = -STACK_WINDOW if "to" in found.modifiers else STACK_WINDOW
        case "mov" if len(found.results) > 1:
            found.operation = "unpack"
            found.elements = len(found.results)
        case "mov" if len(found.sources) > 1:
            found.operation = "pack"
            found.elements = len(found.sources)
        case "fma":
            found.operation = "mad"
            found.mode = found.modifier_in(FLOAT_ROUNDINGS)
        case "mul" | "mad" if found.modifiers[0] in ("hi", "wide"):
            found.operation += found.modifiers[0]
        case "bfind":
            found.mode = "shiftamt" in found.modifiers
        case "setp":
            found.mode = COMPARISONS[found.modifiers[0]]
        case "cvt":
            found.mode = found.modifier_in(INTEGER_ROUNDINGS)


def _is_modelled(found: Instruction) -> bool:
    if "sat" in found.modifiers:
        return found.operation == "cvt"
    match found.operation:
        case "mad":
            return found.mode <= FLOAT_ROUNDINGS["rn"] or "f32" in found.modifiers
        case "bfind":
            return found.modifiers[-1].startswith("u")
        case "setp":
            return len(found.sources) == 2
    return found.operation in OPERATIONS and "shared" not in found.modifiers


def find_joins(code: list[Instruction], start: int) -> None:
    """Gives each branch from `start` on the first instruction that all ways from it must reach.

    That is its immediate post-dominator. A set of instructions is held as the bits of an integer.
    """
    end = len(code)
    successors = {}
    for at in range(start, end):
        jump = {"bra": [code[at].target], "ret": [end]}.get(code[at].operation, [])
        successors[at] = jump + [at + 1] * bool(code[at].guard or not jump)
    everything = (1 << end + 1) - 1
    unavoidable = dict.fromkeys(successors, everything) | {end: 1 << end}
    has_changed = True
    while has_changed:
        has_changed = False
        for at in reversed(successors):
            common = everything
            for successor in successors[at]:
                common &= unavoidable[successor]
            common |= 1 << at
            has_changed |= common != unavoidable[at]
            unavoidable[at] = common
    owners = {instructions: at for at, instructions in unavoidable.items() if at != end}
    for at in successors:
        if code[at].operation == "bra":
            code[at].join = owners.get(unavoidable[at] & ~(1 << at), END_OF_FUNCTION)
