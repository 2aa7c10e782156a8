"""What all printers of one module share."""

from itertools import count

from railspec import model as m
from railspec.plan import Plan
from railspec.targets.python.imports import Imports
from railspec.targets.python.names import Names
from railspec.targets.python.text import Code

# What a class has itself, and the built-in names that its body uses.
TAKEN = frozenset(
    {"codec", "describe", "from_dict", "parse", "problems", "to_dict"}
    | {"bool", "bytes", "float", "int", "list", "str"}
)
# For each class that a build may need: its support module, and those that it includes.
_BUILD_PARTS = {
    "Bits": ("bits", ()),
    "Placing": ("placing", ("Guessing", "Sinking", "Fitting")),
    "Guessing": ("guesses", ("Fitting",)),
    "Sinking": ("sinks", ("Fitting",)),
    "Fitting": ("fitting", ()),
}


class Context:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.spec, self.facts, self.traits = plan, plan.spec, plan.facts, plan.traits
        self.names = Names(self.spec, TAKEN)
        self.imports = Imports(self.names.classes() | self.names.attributes(), "._support")
        self.support = self.imports.support
        self.constants: dict[Code, str] = {}
        self._taken: set[str] = set()
        self.build = "_Build"
        self.build_parts: set[str] = {"Placing"} if self.traits.places else set()
        """What a build of this spec needs beyond `Build`."""

    def build_class(self) -> list[str]:
        inherited = {base for part in self.build_parts for base in _BUILD_PARTS[part][1]}
        parts = (part for part in _BUILD_PARTS if part in self.build_parts - inherited)
        bases = [self.support(_BUILD_PARTS[part][0], part) for part in parts]
        if bases[1:]:
            return [f"class {self.build}({', '.join(bases)}):", "    pass", ""]
        return [f"{self.build} = {bases[0] if bases else self.support('writing', 'Build')}"]

    def typing(self, name: str) -> str:
        return self.imports.name("typing", name)

    def builtin(self, name: str) -> str:
        """For one that a class or a field of the spec may hide."""
        is_hidden = name in self.names.classes() or name in self.names.attributes()
        return self.imports.name("builtins", name) if is_hidden else name

    def attribute(self, struct: m.Struct, field: m.Field) -> str:
        return self.names.attribute(struct.key, field.name)

    def reserve(self, stem: str) -> str:
        names = (f"_{stem.upper().strip('_')}" + f"_{number}" * (number > 1) for number in count(1))
        self._taken.add(name := next(name for name in names if name not in self._taken))
        return name

    def constant(self, stem: str, value: Code) -> str:
        """The name of a table at the end of the module. Equal ones are one."""
        if value not in self.constants:
            self.constants[value] = self.reserve(stem)
        return self.constants[value]

    def members(self, enum: m.EnumType) -> str:
        table = f"{self.support('enums', 'Names')}({self.names.of_enum(enum.key)})"
        return self.constant(f"{self.spec.enums[enum.key].unique_name}_names", table)

    def path(self, member: m.Expr) -> str:
        """A field as seen from its value: `header.length`."""
        assert isinstance(member, m.Member | m.Link)
        name = member.name if isinstance(member, m.Link) else self.names.attribute(*member.identity)
        return name if isinstance(member.owner, m.This) else f"{self.path(member.owner)}.{name}"
