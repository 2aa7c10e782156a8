"""Fields that several steps may fill in, or that are written before their value is known."""

from collections.abc import Callable
from typing import Any

from .faults import Fault
from .fitting import Fitting

MAX_PASSES = 128
Slot = tuple[int, str]


class Guessing(Fitting):
    """A field that is written too early takes a guess. If that turns out wrong, another pass follows."""

    passes = 0
    again = complained = False
    patient = True
    """Once there is a guess, a refusal waits for the end of the pass, since the next may not have it."""
    hints: dict[tuple[int, str], Any] = {}
    guesses: dict[Slot, tuple[Any, Any, Any, bool]] = {}
    """Each guessed field's owner, its guess, its value without a hint, and whether it was left out."""
    claims: dict[Slot, set[str]] = {}
    tags: tuple[Slot, ...] = ()
    """Conditional fields that have only been given a tag."""

    def run(self, make: Callable[[], Any]) -> bytearray:
        while True:
            try:
                out = super().run(make)
            except Fault:
                if not (self.patient and self.guesses):
                    raise
                self.patient = self.passes < MAX_PASSES and self._is_unsettled(ended=False)
            else:
                if not (self.passes or self.guesses or self.again):
                    return out
                if self.passes == MAX_PASSES or not self._is_unsettled():
                    self.patient = False
                    if self.passes == MAX_PASSES:
                        self.reject("its lengths, tags and conditions contradict each other")
                    if self.passes == MAX_PASSES or not self.complained:
                        return out
            self.passes += 1
            self.guesses, self.claims = {}, {}
            self.again = self.doubt = self.complained = False

    def _is_unsettled(self, ended: bool = True) -> bool:
        hints, changed = {} if ended else dict(self.hints), self.again
        for number, (slot, (owner, guess, natural, _)) in enumerate(self.guesses.items()):
            if slot in self.claims:
                natural = hints[number, slot[1]] = getattr(owner, slot[1])
            changed |= guess != natural and (ended or slot in self.claims)
        self.hints = hints
        return changed

    def reject(self, rule: str) -> None:
        if not (self.patient and self.guesses):
            super().reject(rule)
        self.complained = True

    def guess(self, owner: Any, name: str, default: Any) -> Any:
        given = getattr(owner, name)
        natural = default if given is None else given
        is_ours = self.strict or self.left_out(owner, name)
        guess = self.hints.get((len(self.guesses), name), natural) if is_ours else given
        self.guesses, self.is_open = self.guesses or {}, True
        self.guesses[id(owner), name] = owner, guess, natural, given is None
        return guess

    def left_out(self, owner: Any, name: str) -> bool:
        guess = self.guesses.get((id(owner), name))
        return guess[3] if guess else super().left_out(owner, name)

    def claim(self, *fields: tuple[Any, str], by: str = "length") -> bool:
        """In each pass, the first length or tag that uses a field decides it. Later ones must agree."""
        if not self.strict and any((pkt := self.packet(each)) is None or pkt._is_cut for each, _ in fields):
            return False
        self.claims, is_first = self.claims or {}, True
        for owner, name in fields:
            claims = self.claims.setdefault((id(owner), name), set())
            is_first &= by not in claims
            claims.add(by)
        return is_first

    def is_free(self, owner: Any, name: str) -> bool:
        return self.left_out(owner, name) and (id(owner), name) not in self.claims

    def offer(self, owner: Any, name: str, value: Any) -> None:
        """Gives a value to a field that was left out."""
        if self.is_free(owner, name):
            self.claim((owner, name), by="tag")
            self.fill(owner, name, value)
