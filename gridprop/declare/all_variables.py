"""`variables = "all"`, which stands for all that the inputs can make."""

import warnings
from collections.abc import Callable, Sequence

from gridprop.errors import InputError, warn
from gridprop.readers.text import to_key


def means_all(variables: object) -> bool:
    return isinstance(variables, str) and to_key(variables) == "all"


def those_that_pass(names: Sequence[str], check: Callable[[Sequence[str]], object]) -> list[str]:
    """Return the variables that `check` does not refuse, with a warning that names the others.

    If it refuses every one, the fault is in the inputs. Then all of them are returned, so that the
    caller meets that fault and reports it.
    """

    def refusal(some: Sequence[str]) -> str | None:
        try:
            with warnings.catch_warnings(action="ignore"):
                check(some)
        except InputError as error:
            return str(error)
        return None

    refused = {name: why for name in names if (why := refusal([name]))} if refusal(names) else {}
    if not 0 < len(refused) < len(names):
        return list(names)
    message = f'"all" leaves out {", ".join(refused)}. {next(iter(refused.values()))}'
    warn(message)
    return [name for name in names if name not in refused]
