"""Describes what users' programs can depend on.

To pin a release, run this file with that release installed, and keep what it prints as
`VERSION/interface.json`.
"""

import argparse
import importlib
import inspect
import json

import gridprop
from gridprop.cli.parser import build_parser
from gridprop.engine.jobs import job_file
from gridprop.products import PRODUCTS

PHYSICS = ("antennas", "p372", "p453", "p531", "p533", "p842", "p1147", "p1239")


def plain(value):
    """Other defaults are known by their type, since their text may hold an address."""
    return value if isinstance(value, bool | int | float | str | None) else type(value).__name__


def arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    return {
        p.name: {
            "position": i if p.kind is p.POSITIONAL_OR_KEYWORD else p.kind.name,
            "required": p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL),
            "default": None if p.default is p.empty else plain(p.default),
        }
        for i, p in enumerate(parameters)
    }


def public(thing):
    if not callable(thing):
        return {"keys": dict.fromkeys(map(str, thing), True)} if isinstance(thing, dict) else {}
    described = {"arguments": arguments(thing)}
    if inspect.isclass(thing) and not issubclass(thing, BaseException):
        members = {n: getattr(thing, n) for n in dir(thing) if not n.startswith("_")}
        described["members"] = {
            name: public(member) if inspect.isfunction(member) else {}
            for name, member in members.items()
        }
    return described


def product(declared):
    return {
        "arguments": {
            i.name: {"required": i.default == "required", "default": plain(i.default)}
            for i in declared.inputs
        },
        "variables": {
            v.name: {"unit": v.unit, "axes": list(v.axes), "step": v.resolution}
            for v in declared.public_variables
        },
        "cube_defaults": list(declared.cube_defaults),
        "table_defaults": list(declared.table_defaults),
    }


def command(parser):
    places = [action for action in parser._actions if not action.option_strings]
    return {
        "arguments": {
            name: {"required": action.required, "values": action.nargs, "default": action.default}
            for action in parser._actions
            for name in action.option_strings or [f"position {places.index(action)}"]
        }
    }


def describe():
    modules = [gridprop, *(importlib.import_module(f"gridprop.{name}") for name in PHYSICS)]
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        "python": {
            f"{module.__name__}.{name}": public(getattr(module, name))
            for module in modules
            for name in module.__all__
        },
        "products": {name: product(declared) for name, declared in PRODUCTS.items()},
        "commands": {name: command(parser) for name, parser in commands.choices.items()},
        "job_keys": {"all": dict.fromkeys((*job_file.KEYS, *job_file.GRID_KEYS), True)},
    }


if __name__ == "__main__":
    sections = (
        f'"{section}": {{\n'
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(each)}" for name, each in entries.items())
        + "\n}"
        for section, entries in describe().items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
