"""What the printers of readers and writers share: lines, local names, and the tables that both use."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from railspec import model as m
from railspec.plan import steps as s
from railspec.targets.python.context import Context
from railspec.targets.python.expressions import Binds
from railspec.targets.python.folding import folded
from railspec.targets.python.names import unique
from railspec.targets.python.printers import ValuePrinter
from railspec.targets.python.text import Code, Group, call, hexadecimal, indented, literal, wrapped

_OWN_NAMES = """
    at bits bool build bytearray bytes chosen content count data depth end enumerate error float index inner
    int io isinstance item key kind l last len max min notes out plain pos range right saved self size start
    stop str stream type value where
"""
_RESERVED = frozenset(_OWN_NAMES.split())
_CODES = {1: "B", 2: "H", 4: "I", 8: "Q"}


def offset_by(base: str, number: int) -> str:
    return f"{base} + {number}" if number > 0 else f"{base} - {-number}" if number else base


def equals(name: str, constant: str) -> str:
    return f"{name} {'is' if constant in ('True', 'False') else '=='} {constant}"


def number_code(layout: m.Integer | m.Float) -> str:
    if isinstance(layout, m.Float):
        return "f" if layout.size == 4 else "d"
    return _CODES[layout.size].lower() if layout.signed else _CODES[layout.size]


def cell_code(run: s.Run, cell: s.Cell) -> str:
    if isinstance(cell.layout, m.Integer | m.Float):
        return number_code(cell.layout)
    is_number = isinstance(cell.layout, m.Bits) and (cell.size == 1 or run.order == run.bit_order)
    return _CODES[cell.size] if is_number and cell.size in _CODES else f"{cell.size}s"


def digits_form(digits: m.PackedDigits) -> str:
    return ", ".join(
        [literal(digits.alphabet), str(digits.capacity), *[literal(digits.implied)] * bool(digits.implied)]
    )


class Method:
    """Prints the steps of one method."""

    def __init__(self, context: Context, struct: m.Struct, switches: dict[str, str]) -> None:
        """`switches` are the names of the tables of the type's switches."""
        self.context, self.struct, self.switches = context, struct, switches
        self.support = context.support
        self.print = ValuePrinter(context)
        self.print.is_hot = True
        self.lines: list[str] = []
        self.depth = 0
        self.where: str | None = None
        """What the variable `where` is sure to hold."""
        self.in_loop = False
        self.evaluated: set[str] = set()
        self._locals: dict[tuple[str, str], str] = {}

    def add(self, *lines: Code) -> None:
        for line in lines:
            self.lines += [each[8:] for each in wrapped(line, 8 + self.depth * 4)]

    @contextmanager
    def block(self, head: str, repeats: bool = False) -> Iterator[None]:
        self.add(head)
        before, size = self.where, len(self.lines)
        self.depth += 1
        self.where = None if repeats or head.startswith(("el", "except")) else before
        yield
        if len(self.lines) == size:
            self.add("pass")
        self.depth -= 1
        self.where = before if self.where == before and not head.startswith("el") else None

    def otherwise(self, has_branches: bool) -> AbstractContextManager[None]:
        return self.block("else:") if has_branches else nullcontext()

    def steps(self, steps: s.Steps) -> None:
        for step in steps:
            getattr(self, f"_{type(step).__name__}".lower())(step)

    def calling(self, function: str, *arguments: object) -> str:
        """A call of a support function, such as `lists.limited`."""
        return f"{self.support(*function.split('.'))}({', '.join(map(str, arguments))})"

    def local(self, name: str, suffix: str = "") -> str:
        if (name, suffix) not in self._locals:
            wanted = name.strip("_") + suffix
            taken = self._locals.values(), _RESERVED, self.context.imports.names()
            self._locals[name, suffix] = unique(wanted, *taken)
        return self._locals[name, suffix]

    def name(self, field: m.Field) -> str:
        return self.context.attribute(self.struct, field)

    def quoted(self, field: m.Field | None) -> str:
        return literal(self.name(field) if field else "")

    def set_where(self, text: str) -> None:
        if text != self.where:
            self.add(f"where = {text}")
            self.where = text

    def guarded(self, handler: list[str]) -> list[str]:
        """The lines, in the one `try` that gives a fault its place."""
        lines, first = self.lines, '""'
        if lines and lines[0].startswith('where = "') and "(" not in lines[0]:
            first, lines = lines[0].removeprefix("where = "), lines[1:]
        declared = f"where: {self.support('faults', 'Where')} = {first}"
        return [declared, "try:", *indented(lines or ["pass"]), self.on_error(), *indented(handler)]

    def on_error(self) -> str:
        return f"except {self.context.builtin('Exception')} as error:"

    def define(self, name: str, parameters: list[str], result: str, body: list[str]) -> list[str]:
        head = Group(f"def {name}(", (f"self: {self.context.typing('Any')}", *parameters), f") -> {result}:")
        return [*wrapped(head, 4), *folded(indented(body, 8))]

    def check_depth(self) -> list[str]:
        """Gives the parameter that this takes."""
        if self.struct.key not in self.context.traits.deepens:
            return []
        with self.block(f"if depth > {self.support('faults', 'MAX_DEPTH')}:"):
            self.add(f"raise {self.support('lists', 'too_deep')}()")
        return ["depth: int = 1"]

    def look_ahead(self, field: m.Field, data: str, start: str, end: str) -> str:
        """An integer at a fixed position. Where the bytes are not there, the instance says why."""
        assert isinstance(field.position, m.Literal) and isinstance(field.layout, m.Integer)
        position, layout = int(field.position.value), field.layout
        at = offset_by(start, position) if start else str(position)
        if layout.size == 1 and not layout.signed:
            number = f"{data}[{at}]"
        else:
            number = f"{self.number(layout)}.unpack({data}, {at})[0]"
        stop = offset_by(start, position + layout.size) if start else position + layout.size
        return f"{self.typed(field, number)} if {end} >= {stop} else self.{self.name(field)}"

    def evaluate_ahead(self, term: s.Term, data: str, start: str, end: str) -> None:
        for field, value in term.ahead:
            if field.name in self.evaluated:
                continue
            self.evaluated |= set() if self.depth else {field.name}
            text = self.print(value) if value else self.look_ahead(field, data, start, end)
            self.print.locals[field.name] = self.local(field.name, "")
            self.add(f"{self.local(field.name)} = {text}")

    def typed(self, field: m.Field, number: str) -> str:
        if field.digits:
            return f"{self.support('digits', 'unpack_digits')}({number}, {digits_form(field.digits)})"
        if isinstance(field.item_type, m.EnumType):
            return f"{self.context.members(field.item_type)}[{number}]"
        return number

    def is_flag(self, field: m.Field, layout: m.Layout) -> bool:
        return (
            isinstance(layout, m.Bits)
            and layout.width == 1
            and not isinstance(field.item_type, m.IntType | m.EnumType)
        )

    def _in_order(
        self, order: m.ByteOrder | None, stem: str, codes: str, *cells: Code, little_bits: bool = False
    ) -> str:
        def table(mark: str, name: str) -> str:
            run = call(
                self.support("writing", "FixedFields"),
                literal(mark + codes),
                *cells,
                little_bits="True" if little_bits else None,
            )
            return self.context.constant(name, run)

        if order is None:
            return f"({table('<', stem + '_le')} if self._little else {table('>', stem + '_be')})"
        return table("<" if order == "le" else ">", stem if cells else f"{stem}_{order}")

    def number(self, layout: m.Integer | m.Float) -> str:
        kind = "f" if isinstance(layout, m.Float) else "s" if layout.signed else "u"
        return self._in_order(layout.order, f"{kind}{layout.size}", number_code(layout))

    def run_table(self, run: s.Run) -> str:
        first = run.cells[0]
        if run.item and isinstance(first.layout, m.Integer | m.Float):
            return self.number(first.layout)
        cells: list[Code] = []
        for cell in run.cells:
            widths = tuple(f"{self.quoted(slot.field)}: {slot.field.width}" for slot in cell.slots)
            cells.append(
                Group("{", widths, "}")
                if isinstance(cell.layout, m.Bits)
                else self.quoted(cell.slots[0].field)
            )
        stem = f"{self.struct.unique_name}_{first.slots[0].field.name.strip('_')}"
        codes = "".join(cell_code(run, cell) for cell in run.cells)
        return self._in_order(run.order, stem, codes, *cells, little_bits=run.bit_order == "le")

    def is_little(self, order: m.ByteOrder | None) -> str:
        return "self._little" if order is None else str(order == "le")

    def ending(self, field: m.Field, frame: m.Frame) -> str:
        table = call(
            self.support("frames", "Ending"),
            *[literal(frame.terminator)] * bool(frame.terminator),
            include="True" if frame.include else None,
            consume=None if frame.consume else "False",
            eos_error=None if frame.eos_error else "False",
            pad=None if frame.pad is None else literal(bytes([frame.pad])),
        )
        return self.context.constant(f"{field.name}_ending", table)

    def checksum_of(self, step: s.Checksum, data: str) -> str:
        checksum = step.field.checksum
        assert checksum
        start, stop = self.local(step.start), step.stop and self.local(step.stop)
        covered = f"{data}[{start}:{stop}]"
        if step.own:
            marks = start, stop, *map(self.local, step.own), *["True"] * step.little
            covered = self.calling("spans.covered", data, *marks)
        if checksum.decoded:
            covered = f"{self.stuffing(checksum.decoded)}.decode({covered})"
        if extra := checksum.extra and self.context.facts.inlined(checksum.extra):
            is_byte = isinstance(extra.type, m.IntType)
            more = self.print.operand(extra, Binds.ATOM)
            covered += f" + ({more} & 0xFF).to_bytes()" if is_byte else f" + {more}"
        if hook := checksum.hook:
            sizes = checksum.width, checksum.size
            return self.calling(
                "hooks.checksum", covered, literal(hook.name), *sizes, *map(self.print, hook.arguments)
            )
        function = self.context.constant(
            f"{self.struct.unique_name}_{step.field.name}_of", self._algorithm(checksum)
        )
        seed = f", {self.print.operand(checksum.seed)}" if checksum.seed else ""
        return f"{function}({covered}{seed})" + f".to_bytes({checksum.size})" * bool(checksum.size)

    def _algorithm(self, checksum: m.Checksum) -> Code:
        plain = m.Checksum(checksum.algorithm, "", "", checksum.width)
        options = {
            name: hexadecimal(value) if type(value) is int and name != "modulo" else repr(value)
            for name in ("mask", "modulo", "polynomial", "initial", "reflect_in", "reflect_out", "xor_out")
            if (value := getattr(checksum, name)) != getattr(plain, name)
        }
        function = self.support("checksums", "checksum")
        return call(function, literal(checksum.algorithm), str(checksum.width), **options)

    def stuffing(self, process: m.Process) -> str:
        return self.support("stuffing", process.own_name.upper())

    def mark(self, step: s.Mark, position: str, stream: str) -> None:
        if step.exact:
            text = offset_by(f"{position} * 8", step.bits) + f" - {stream}.left" * step.begun
        else:
            text = offset_by(position, step.bits // 8) + f" - ({stream}.left > 0)" * step.begun
        self.add(f"{self.local(step.name)} = {text}")

    def links(self, step: s.Call, child: str, parent: str) -> dict[str, str]:
        """For each link that a nested value needs, the line that sets it."""
        roots = {"shared": "self._root", "own": child, "none": "None", None: ""}
        values = {"_parent": step.parent and parent, "_root": roots[step.root]}
        return {link: f"{child}.{link} = {value}" for link, value in values.items() if value}

    def tell(self, step: s.Call, child: str, arguments: list[str]) -> None:
        """Gives a nested value its byte order and its parameters."""
        if step.order:
            self.add(f"{child}._little = self._little")
        for (name, _), argument in zip(step.arguments, arguments, strict=True):
            self.add(f"{child}.{self.context.names.attribute(step.keys[0], name)} = {argument}")

    def choose_order(self, step: s.ChooseOrder, first: str, refusal: str) -> None:
        keyword = first
        for match, order in step.cases:
            test = match and f"{keyword} chosen == {self.print.operand(match, Binds.BIT_OR)}:"
            with self.block(test) if test else self.otherwise(keyword == "elif"):
                self.add(f"self._little = {order == 'le'}")
            keyword = "elif"
        if not step.cases or step.cases[-1][0] is not None:
            with self.otherwise(keyword == "elif"):
                self.add(
                    *[
                        refusal.format(
                            f'f"{{{self.support("faults", "brief")}(chosen)}} selects no byte order"'
                        )
                    ]
                )
