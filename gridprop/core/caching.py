"""A cache for tables that are costly to make, and that many threads want at the same moment."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def made_once(keep: int) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """As `lru_cache`, but a thread waits for the one that is already making the same value."""

    def decorate(make: Callable[..., Result]) -> Callable[..., Result]:
        finding = threading.Lock()

        @functools.lru_cache(maxsize=keep)
        def entry(*arguments: Any, **options: Any) -> tuple[Any, list[Result]]:
            return threading.Lock(), []

        @functools.wraps(make)
        def cached(*arguments: Any, **options: Any) -> Result:
            with finding:
                making, made = entry(*arguments, **options)
            with making:
                if not made:
                    made.append(make(*arguments, **options))
                return made[0]

        return cached

    return decorate
