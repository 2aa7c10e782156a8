"""A part of a question, fitted to each protocol as it turns up: a capture does not list them ahead."""

from collections.abc import Callable
from typing import Generic, TypeVar

from railbus.catalogue import Catalogue
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec.questions.vocabulary import Vocabulary, vocabulary_of

T = TypeVar("T")


class Fitted(Generic[T]):
    """It must fit the protocol of `-p`, or else one in the input. For a misfit `make` raises SetupError."""

    def __init__(self, make: Callable[[Vocabulary], T], protocols: Catalogue) -> None:
        self._make, self._protocols = make, protocols
        self._misfit: SetupError | None = None
        self._has_fitted = protocols.chosen is not None
        if protocols.chosen:
            make(vocabulary_of(protocols.chosen))

    def to(self, protocol: Protocol) -> T | None:
        """Raises at once for what fits no known protocol, as a misspelt name does not."""
        try:
            made = self._make(vocabulary_of(protocol))
        except SetupError as error:
            if not (self._has_fitted or self._misfit or any(map(self.tried, self._protocols.all()))):
                raise
            self._misfit = self._misfit or error
            return None
        self._has_fitted = True
        return made

    def finish(self) -> None:
        """The input is over."""
        if self._misfit and not self._has_fitted:
            raise self._misfit

    def tried(self, protocol: Protocol) -> T | None:
        """The same for a protocol that is not known to be in the input."""
        try:
            return self._make(vocabulary_of(protocol))
        except SetupError:
            return None
