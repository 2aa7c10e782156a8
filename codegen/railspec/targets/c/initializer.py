"""The functions that give a value its defaults, and a switch its case."""

from railspec import model as m
from railspec.plan.facts import switch_of
from railspec.plan.ordering import is_outward
from railspec.targets.c.members import Branch, Members
from railspec.targets.c.steps import Steps


class Initializer(Steps):
    mode = "init"

    def __init__(self, members: Members, struct: m.Struct, name: str) -> None:
        super().__init__(members, struct, name, "void")
        self.code.parameters = {"self": f"{members.types[struct.key]} *"}

    def define(self) -> None:
        self.code.add("memset(self, 0, sizeof *self);")
        for field in self.struct.parameters + self.struct.fields:
            self.field = field
            stored = self.stored(field)
            if not field.repeat:
                self._item(field)
                continue
            if isinstance(count := field.repeat.count, m.Literal) and int(count.value) > 0:
                self.code.add(f"self->{stored.count} = {min(int(count.value), stored.capacity[1])};")
            with self.repeating(f"for (size_t i = 0; i < {stored.capacity[0]}; i++)"):
                self._item(field)
        self.members.define(self.code, storage="")

    def _item(self, field: m.Field) -> None:
        stored = self.stored(field)
        if stored.held and stored.held.key:
            self._init(stored.held.key, self.member(field))
        elif stored.held:
            self.give_default(field)
        elif not (field.condition or field.repeat) and (branch := self._first_branch(field)):
            self.code.add(f"self->{stored.which} = {branch.constant};")
            self._init(branch.held.key, f"self->{stored.name}.{branch.member}")

    def _init(self, key: str, lvalue: str) -> None:
        """For a value that is all zeros."""
        if key and self.members.functions[name := self.members.inits[key]].lines[1:]:
            self.code.add(f"{name}(&{lvalue});")

    def _first_branch(self, field: m.Field) -> Branch | None:
        """The one that the defaults choose, as far as the tags tell."""
        switch, branches = switch_of(field), self.stored(field).branches
        assert switch

        def is_chosen(case: m.Case) -> bool:
            defaults = (self.spec.field_of(member).default for member, _ in case.tags)
            values = [each.value if isinstance(each, m.Literal) else None for each in defaults]
            return bool(values) and values == [value.value for _, value in case.tags]

        chosen = [each for each in branches if any(map(is_chosen, each.cases))]
        return next(iter(chosen or [each for each in branches if None in each.matches]), None)

    def define_selection(self, field: m.Field) -> None:
        stored, bodies, self.field = self.stored(field), [], field
        self.code.parameters["which"] = stored.selector.type
        self.code.add(f"self->{stored.which} = which;", *[f"self->{stored.has} = true;"] * bool(stored.has))
        self.code.add(self.cleared(f"self->{stored.name}", ""))
        self.clear_kept(field)
        for branch in stored.branches:
            with self.code.aside() as lines:
                self._init(branch.held.key, f"self->{stored.name}.{branch.member}")
                for member, value in next((each.tags for each in branch.cases if each.tags), ()):
                    if not is_outward(self.spec, member) and self.settling.may_set(self.struct, member):
                        with self.code.attempt("no_tag"):
                            self.set(member, self.value(value))
            bodies.append((branch.constant, lines))
        self.code.switch("which", bodies)
        self.members.define(self.code, storage="")
