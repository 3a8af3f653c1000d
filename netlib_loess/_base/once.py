"""``computed_once``: a property of a finished fit that is worked out once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar, overload

T = TypeVar("T")


class computed_once(Generic[T]):
    """A property whose value is stored on the instance at its first use.

    It takes no lock, so two threads may both work the value out. ``functools.cached_property``
    has one lock for all instances before Python 3.12, and a child that is forked while another
    thread holds it hangs.
    """

    def __init__(self, method: Callable[[Any], T]) -> None:
        self._method = method
        self.__doc__ = method.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type) -> computed_once[T]: ...
    @overload
    def __get__(self, instance: object, owner: type | None = None) -> T: ...
    def __get__(self, instance: object, owner: type | None = None) -> T | computed_once[T]:
        if instance is None:
            return self
        return vars(instance).setdefault(self._name, self._method(instance))
