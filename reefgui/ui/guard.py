"""PySide can crash the process when an exception escapes from a method that Qt calls, such as paintEvent."""

import functools
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def called_by_qt(method: Method) -> Method:
    """Hands an exception to `sys.excepthook` instead. An event then counts as not handled."""

    @functools.wraps(method)
    def guarded(*args: Any, **options: Any) -> Any:
        try:
            return method(*args, **options)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)
            return False

    return cast(Method, guarded)
