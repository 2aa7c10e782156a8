"""Value instances: attributes that are computed when they are used."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

from .faults import Absent, MessageError, Unknown, located, public
from .reading import Stream
from .showing import Unfolding
from .values import Value

T = TypeVar("T")


class instance(Generic[T]):
    """It follows the fields when they change, and is None if one that it uses is."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, value: None, owner: type) -> Self: ...

    @overload
    def __get__(self, value: Value, owner: type) -> T: ...

    def __get__(self, value: Any, owner: type) -> Any:
        if value is None:
            return self
        try:
            return self.compute(value if value._notes is not None else value._complete())
        except Absent:
            return None
        except Exception as error:
            raise self.failure(error, value) from None

    def failure(self, error: Exception, value: Any) -> Exception:
        if isinstance(error, MessageError):
            return error
        fault = located(error, value, self.name)
        # Within a build, that is no error yet.
        return Unknown() if isinstance(fault, Unknown) and value._notes is not None else public(fault, value)

    def shown(self, value: Any, unfolding: Unfolding) -> tuple[Any, Any]:
        """The instance and its place. None if it fails, or only names another part of the message."""
        try:
            item = self.__get__(value, type(value))
        except Exception:
            item = self.tried(value, unfolding)
        return (item if isinstance(item, (int, str)) or not _is_reference(item) else None), None

    def tried(self, value: Any, unfolding: Unfolding) -> Any:
        try:
            return self.__get__(value, type(value))
        except (MessageError, Unknown) as error:
            if isinstance(error, MessageError) and error.kind is not Unknown:
                unfolding.problems.append(error)
                unfolding.is_stopped |= error.kind.fatal
            return None


def _is_reference(item: object) -> bool:
    return (
        any(map(_is_reference, item))
        if isinstance(item, list)
        else isinstance(item, Value | Stream | bytearray)
    )


class remembered(instance[T]):
    """One that depends on when it is first used, or is costly: it is computed once."""

    @overload
    def __get__(self, value: None, owner: type) -> Self: ...

    @overload
    def __get__(self, value: Value, owner: type) -> T: ...

    def __get__(self, value: Any, owner: type) -> Any:
        if value is None or (notes := value._notes) is None:
            return super().__get__(value, owner)
        if notes and self.name in notes:
            return notes[self.name]
        try:
            found = self.compute(value)
        except Absent:
            return None
        except Exception as error:
            raise self.failure(error, value) from None
        if value._notes:
            value._notes[self.name] = found
        else:
            value._notes = {self.name: found}
        return found
