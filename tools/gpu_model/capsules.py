"""Redirects the functions of a Cython module to Python, even for callers that are compiled.

Such callers find a function's address in a capsule, whose name is the function's C signature.
So each capsule is pointed at a small generated C function, which calls ours.
"""

import ctypes
import sysconfig
from types import ModuleType

from .compiling import shared_library

PREAMBLE = "#include <Python.h>\n#include <stdint.h>\nPyObject* replacements;\n"


def redirect(module: ModuleType, stand_in: object) -> None:
    """Replaces each function of the module for which `stand_in` has a method of the same name."""
    python = ctypes.pythonapi
    python.PyCapsule_GetName.restype = ctypes.c_char_p
    python.PyCapsule_GetName.argtypes = [ctypes.py_object]
    python.PyCapsule_SetPointer.argtypes = [ctypes.py_object, ctypes.c_void_p]
    capsules = {name: each for name, each in module.__pyx_capi__.items() if hasattr(stand_in, name)}
    source = PREAMBLE + "\n".join(
        _forwarder(name, python.PyCapsule_GetName(capsule).decode())
        for name, capsule in capsules.items()
    )
    library = ctypes.PyDLL(shared_library(source, f"-I{sysconfig.get_path('include')}"))
    python.Py_IncRef(ctypes.py_object(stand_in))  # the library keeps it to the end
    ctypes.c_void_p.in_dll(library, "replacements").value = id(stand_in)
    for name, capsule in capsules.items():
        python.PyCapsule_SetPointer(capsule, ctypes.cast(library[f"call_{name}"], ctypes.c_void_p))
        setattr(module, name, getattr(stand_in, name))


def _forwarder(name: str, signature: str) -> str:
    """Returns the C of a function with this signature, which calls the method of this name."""
    returned, _, listed = signature.removesuffix(")").partition("(")
    declarations = []
    formats = ""
    values = ""
    for i, parameter in enumerate(each.strip() for each in listed.split(",") if each != "void"):
        if "skip_dispatch" in parameter:  # Cython adds this one for itself
            declarations.append(f"int a{i}")
        elif "PyObject" in parameter:
            declarations.append(f"PyObject* a{i}")
            formats += "O"
            values += f", a{i}"
        else:
            is_optional = "opt_args" in parameter  # a struct of them, for which 0 is passed
            declarations.append(f"{'void*' if '*' in parameter else parameter} a{i}")
            formats += "L"
            values += ", 0LL" if is_optional else f", (long long)a{i}"
    if "*" in returned:
        returned = "PyObject*"
        ending = "return result;"
    else:
        failure = 0 if "intptr" in returned else -1
        ending = f"""if (!result) return {failure};
            long long number = PyLong_AsLongLong(result);
            Py_DECREF(result);
            return number;"""
    return f"""{returned} call_{name}({", ".join(declarations)}) {{
        PyObject* result = PyObject_CallMethod(replacements, "{name}", "({formats})"{values});
        {ending}
    }}"""
