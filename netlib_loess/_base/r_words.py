"""R's keywords, so that a call that was brought over from R is told ours."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from .messages import LoessError

Function = TypeVar("Function", bound=Callable[..., Any])

CURES = {
    "subset": "Select the rows first, as in data=frame[frame['x'] > 0]",
    "control": "Pass its options one by one, as in surface='direct'",
    "se": "Call the fit's standard_errors, or its interval",
    "newdata": "Use points=",
    "iter": "Use iterations=",
    "formula": "Pass the formula first, without a name",
    "na_action": "Use missing='drop'",
    "na.action": "Use missing='drop'",
    "enp.target": "Use enp_target=",
    "drop.square": "Use drop_square=",
    "trace.hat": "Use trace_hat=",
    "level": "Use coverage=",
    "evaluation": "Use points=",
    "method": "Leave it out; the fit's to_frame gives the data",
    "model": "Leave it out, as every fit keeps its data",
    "test": "Leave it out, as the test is always an F test",
}


class _KeywordError(LoessError, TypeError):
    """The error for one of R's keywords. It is a TypeError too, as Python's own would be."""

    def __reduce__(self) -> tuple[Any, ...]:
        return LoessError, (str(self), self.code)


def error_for_r_word(word: str) -> LoessError:
    return _KeywordError(f"{word}= is R's keyword, and not ours. {CURES[word]}.")


def knows_r_words(function: Function) -> Function:
    """Return the function, with an error that names our way for each of R's keywords."""

    @wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError:
            own = inspect.signature(function).parameters
            for word in keywords:
                if word in CURES and word not in own:
                    raise error_for_r_word(word) from None
            raise

    return cast(Function, checked)
