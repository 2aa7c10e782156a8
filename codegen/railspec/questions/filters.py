"""`--where`: an expression of the spec language as a test of messages.

`and`, `or`, `not` and `?:` join conditions. A condition holds if it does for any of the fields that its names
mean. Fields of one name may differ in type, so it is checked and printed once for each choice of types.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import product
from math import prod
from typing import Any

from railbus.catalogue import Catalogue
from railbus.decoding.messages import Message
from railbus.decoding.values import values_in
from railbus.notation import printable
from railbus.plugins import SetupError
from railbus.protocol import Protocol
from railspec import model as m
from railspec.frontend.expressions import types
from railspec.frontend.expressions.syntax import Source, Tree
from railspec.frontend.nodes import Scalar
from railspec.questions.checker import ConditionChecker, Variable, variables_in
from railspec.questions.fitting import Fitted
from railspec.questions.paths import Finder
from railspec.questions.printer import Code, Printer
from railspec.questions.vocabulary import ABOUT, Vocabulary, vocabulary_of

_MAX_CHOICES = 4096
_MAX_COMPARISONS = 10**7


class Filter:
    """Raises SetupError with the place and the cause: at once with `-p`, or else as protocols turn up."""

    def __init__(self, texts: Sequence[str], protocols: Catalogue, notify: Callable[[str], None]) -> None:
        self._protocols, self._notify = protocols, notify
        self._told: set[str] = set()
        self._conditions: list[Fitted[_Condition]] = []
        self._tests: dict[Protocol | None, Callable[..., bool]] = {}
        joined = []
        for text in texts:
            source = Source(Scalar(m.Location("--where"), text, False, 1), text)
            try:
                joined.append(self._joined(source.parse(), source))
            except m.SpecError as error:
                raise _refusal(error) from None
        self._whole = reduce(partial(types.binary, "and"), joined)

    def __call__(self, message: Message) -> bool:
        protocol = self._protocols.find(message.record.dissector)
        test = self._tests.get(protocol) or self._tests.setdefault(protocol, self._test_for(protocol))
        return test(self._protocols, message, values_in(message.value))

    def finish(self) -> None:
        for condition in self._conditions:
            condition.finish()

    def _joined(self, tree: Tree, source: Source) -> m.Expr:
        """The logic between the conditions, which is the same for every protocol."""
        match tree.data, tree.children:
            case "binary", [left, "and" | "or" as symbol, right]:
                return types.binary(str(symbol), self._joined(left, source), self._joined(right, source))
            case "unary", ["not", operand]:
                return m.Unary(types.BOOL, "not", self._joined(operand, source))
            case "conditional", parts:
                return m.Conditional(types.BOOL, *(self._joined(each, source) for each in parts))
        self._conditions.append(Fitted(partial(_Condition, tree, source), self._protocols))
        return Code(types.BOOL, f"conditions[{len(self._conditions) - 1}](protocols, message, values)")

    def _test_for(self, protocol: Protocol | None) -> Callable[..., bool]:
        # A record without a spec has no fields, so any spec serves to ask what else is known of it.
        known = protocol or self._protocols.find("damaged")
        assert known
        conditions = [each.to(known) if protocol else each.tried(known) for each in self._conditions]
        for remark in (remark for each in conditions if each for remark in each.remarks):
            if remark not in self._told:
                self._told.add(remark)
                self._notify(remark)
        vocabulary = vocabulary_of(known)
        return Printer(vocabulary.names, vocabulary.classes).function(
            self._whole,
            ["protocols", "message", "values"],
            conditions=[each.holds if each else lambda *_: False for each in conditions],
        )


def _refusal(error: m.SpecError) -> SetupError:
    hint = f"; {error.hint}" if error.hint else ""
    return SetupError(printable(f"--where, column {error.location.column}: {error.message}{hint}"))


class _Operand:
    """A variable of a condition, with the types that it may have."""

    def __init__(self, variable: Variable, vocabulary: Vocabulary) -> None:
        self._about = None if variable.meanings else ABOUT[variable.names[0]]
        each_type = [_without_bounds(each.type) for each in variable.meanings]
        self.types = [self._about[0]] if self._about else list(dict.fromkeys(each_type))
        self._choices = list(map(self.types.index, each_type))
        self._finder = Finder(vocabulary, variable.meanings)

    def find(self, protocols: Catalogue, message: Message, values: list[Any]) -> list[tuple[int, Any]]:
        """Each of its values in the message, with the number of that one's type."""
        if self._about:
            return [(0, self._about[1](protocols, message))]
        return [(self._choices[number], item) for number, _, item in self._finder(values)]


def _without_bounds(type: m.ValueType) -> m.ValueType:
    match type:
        case m.IntType():
            return m.IntType()
        case m.EnumType():
            return m.EnumType(type.key)
        case m.ArrayType():
            return replace(type, item=_without_bounds(type.item))
    return type


class _Condition:
    def __init__(self, tree: Tree, source: Source, vocabulary: Vocabulary) -> None:
        try:
            places = list(variables_in(tree, source, vocabulary.spec, ABOUT))
            variables = list(dict.fromkeys(variable for _, variable in places))
            self._operands = [_Operand(each, vocabulary) for each in variables]
            numbered = [(part, variables.index(variable)) for part, variable in places]
            self._functions = self._printed(tree, source, vocabulary, numbered)
        except m.SpecError as error:
            raise _refusal(error) from None
        self.remarks = [remark for each in variables if (remark := _raw_remark(each))]
        # Only a choice within the condition can do without one of its fields.
        self._may_lack = any(tree.find_data("conditional"))

    def _printed(
        self, tree: Tree, source: Source, vocabulary: Vocabulary, places: list[tuple[Tree, int]]
    ) -> dict[tuple[int, ...], Callable[..., bool]]:
        """For each choice of types that fits. If none does, it raises what was wrong with the first."""
        counts = [len(each.types) for each in self._operands]
        if prod(counts) > _MAX_CHOICES:
            message = f"the names have over {_MAX_CHOICES} choices of types"
            raise m.SpecError(source.at(tree), message, "put the name of a type before them")
        names = [f"field{number}" for number in range(len(counts))]
        functions, errors = {}, []
        for choice in product(*map(range, counts)):
            bound = {id(part): Code(self._operands[n].types[choice[n]], names[n], True) for part, n in places}
            try:
                expr = ConditionChecker(vocabulary, source, bound).condition(tree)
                functions[choice] = Printer(vocabulary.names, vocabulary.classes).function(expr, names)
            except m.SpecError as error:
                errors.append(error)
        if not functions:
            raise max(errors, key=lambda error: "did you mean" in (error.hint or ""))
        return functions

    def holds(self, protocols: Catalogue, message: Message, values: list[Any]) -> bool:
        found = []
        for operand in self._operands:
            items = operand.find(protocols, message, values)
            if not (items or self._may_lack):
                return False
            found.append(items or [(choice, None) for choice in range(len(operand.types))])
        if len(found) > 1 and prod(map(len, found)) > _MAX_COMPARISONS:
            place = message.record.place or "a message"
            raise SetupError(f"--where would compare over {_MAX_COMPARISONS} pairs of fields in {place}")
        for chosen in product(*found):
            choice, items_chosen = zip(*chosen, strict=True) if chosen else ((), ())
            try:
                if (function := self._functions.get(choice)) and function(*items_chosen):
                    return True
            except Exception:  # An absent field, a wrong index or cast, or a division by 0.
                continue
        return False


def _raw_remark(variable: Variable) -> str | None:
    """People are shown such a field in its unit, and so may not expect the raw number."""
    for meaning in variable.meanings:
        field, name = meaning.field, ".".join(variable.names)
        if field and field.scale and types.is_number(meaning.type) and not meaning.is_scaled:
            return f"`{name}` is the raw number; `{name}.scaled` is in {field.unit or 'its unit'}"
    return None
