"""Law 3 (mean it): a build reads back as what was given, or is refused."""

import random as global_random
from contextlib import suppress

from construct import ConstructError
from scapy.packet import fuzz

from laws.scope import role
from laws.trees import at, difference, made_with, path_text, places, unmet
from laws.values import changed, new_item, new_tree
from railspec import model as m

COMPUTED = "len", "sum", "pad"


def check_building(trial):
    random, spec = trial.random, trial.spec
    for _ in range(4):
        tree = new_tree(spec, spec.root, random)
        with trial.watching("a new value", edit=repr(tree)):
            check_new(trial, tree)
    valid = [reading.data for reading in trial.readings if reading.is_valid and reading.data]
    for data in random.sample(valid, min(len(valid), 4)):
        with trial.watching("a new value", data):
            check_new(trial, without_computed(trial, data))
        with trial.watching("a resized field", data):
            check_no_invented_length(trial, data)
        for _ in range(3):
            check_edit(trial, data)
    with trial.watching("fuzz()"):
        check_fuzz(trial)


def build(trial, value, law, data=None, edit=""):
    """Checks the codec's build. Gives its bytes if it corrected nothing, so that the layer must agree."""
    given = trial.tree(value)
    try:
        built = bytes(value)
    except ConstructError:
        built = None
    trial.counts["refused" if built is None else "built"] += 1
    trial.report("a build changes the value", difference(given, trial.tree(value)), data, edit)
    if built is None:
        return None
    try:
        read = trial.tree(trial.Value.parse(built))
    except ConstructError as error:
        trial.report(f"{law}, unreadable", f"builds {built.hex()}, which gives {error}", data, edit)
        return None
    if wrong := unmet(given, read):
        trial.report(law, f"builds {built.hex()}, where {wrong}", data, edit)
    return None if unmet(given, read, ignored=()) else built


def send(packet):
    try:
        return bytes(packet), None
    except ValueError as error:
        return None, f"refused: {error}"


def _may_differ(trial, tree, built, sent):
    """The layer does not pad or cut to a given length, and has its own choice for a switch left out."""
    fields = repr(trial.Value.parse(built).to_dict())
    is_padded = sent and ("'_rest'" in fields or ":skipped" in fields)
    items = (
        each
        for _, member, item in places(tree)
        if any(isinstance(layout, m.Switch) for layout in m.walk_layout(member.layout))
        for each in (item if isinstance(item, list) else [item])
    )
    return is_padded or None in items


def check_new(trial, tree):
    built = build(trial, made_with(trial.codec, tree), "3 new value", edit=repr(tree))
    sent, refusal = send(made_with(trial.layers, tree))
    if built is not None and sent != built and not _may_differ(trial, tree, built, sent):
        trial.report(
            "3 layer, new value", f"codec: {built.hex()}; layer: {refusal or sent.hex()}", edit=repr(tree)
        )


def without_computed(trial, data):
    """What was read, as a new value with its lengths and checksums left out, and some of its tags."""
    tree = trial.tree(trial.Value.parse(data))
    for path, member, _ in list(places(tree)):
        if role(member.name) in COMPUTED or (role(member.name) == "tag" and trial.random.random() < 0.5):
            with suppress(AttributeError, TypeError):  # It lay in a length that is already left out.
                at(tree, path[:-1]).fields[member.name] = None
    return tree


def own_places(tree):
    """Without the parts of a length that has a type of its own."""
    return [
        each for each in places(tree) if not any(role(str(step)) in ("len", "n") for step in each[0][:-1])
    ]


def random_edits(trial, tree):
    """New items by path."""
    random, found = trial.random, own_places(tree)
    data = [each for each in found if role(each[1].name) == "f"]
    path, member, item = random.choice(data if data and random.random() < 0.8 else found)
    if role(member.name) in ("len", "n") and isinstance(member.layout, m.Nested):
        return {path: None}
    edits = {path: changed(trial.spec, member, item, random)}
    if isinstance(member.layout, m.Switch) and random.random() < 0.7:
        tags = [name for name in at(tree, path[:-1]).fields if role(name) == "tag"]
        edits |= {(*path[:-1], name): None for name in tags}
    return edits


def check_edit(trial, data):
    value = trial.Value.parse(data)
    tree = trial.tree(value)
    edits = random_edits(trial, tree)
    text = "; ".join(f"{path_text(path)} = {item!r}" for path, item in edits.items())
    if trial.random.random() < 0.3:
        # An instance that was computed before the edit must not decide the build.
        value.to_dict(problems=[])
        text = f"to_dict(); {text}"
    with trial.watching("an edit", data, text):
        for path, item in edits.items():
            setattr(at(value, path[:-1]), path[-1], made_with(trial.codec, item))
        build(trial, value, "3 edit", data, text)
    if trial.random.random() < 0.5:
        return
    computed = {path: None for path, member, _ in own_places(tree) if role(member.name) in COMPUTED}
    if any(edits.get(path) is not None for path in computed):
        return  # The layer sends what the codec would compute anew.
    text += "".join(f"; del {path_text(path)}" for path in computed)
    with trial.watching("an edit of the layer", data, text):
        value, packet = trial.Value.parse(data), trial.Layer(data)
        for path, item in [*computed.items(), *edits.items()]:
            setattr(at(value, path[:-1]), path[-1], made_with(trial.codec, item))
            if item is None:
                delattr(at(packet, path[:-1]), path[-1])
            else:
                setattr(at(packet, path[:-1]), path[-1], made_with(trial.layers, item))
        built = build(trial, value, "3 edit", data, text)
        sent, wrong = send(packet)
        if built is None or sent == built or _may_differ(trial, trial.tree(value), built, sent):
            return
        # The two may keep different padding of what they read, so only the meaning must be the same.
        try:
            wrong = wrong or unmet(trial.tree(value), trial.tree(trial.Value.parse(sent)))
        except ConstructError as error:
            wrong = str(error)
        trial.report(
            "3 layer, edit",
            wrong and f"codec: {built.hex()}; layer: {(sent or b'').hex()} {wrong}",
            data,
            text,
        )


def is_measured(spec, expression):
    """Whether it is a size or a count that only fields of the role `len` give."""
    parts = list(spec.reach(expression))
    fields = [spec.field_of(part) for part in parts if isinstance(part, m.Member)]
    roles = {role(each.name) for each in fields if each.role != "value" and role(each.name) != "f"}
    return roles == {"len"} and not any(each.condition for each in fields)


def check_no_invented_length(trial, data):
    """Resizes a field of a good message. If the codec finds no length for it, the layer must invent none."""
    tree = trial.tree(trial.Value.parse(data))
    found = [
        each for each in own_places(tree) if each[2] is not None and _can_be_resized(trial, tree, each[0])
    ]
    if not found:
        return
    path, member, item = trial.random.choice(found)
    count = trial.random.choice([0, 1, 2, 3, 5, 17, 300])
    if member.repeat:
        item = [new_item(trial.spec, member, trial.random) for _ in range(count)]
    else:
        item = b"x" * count
    at(tree, path[:-1]).fields[member.name] = item
    for other, each, _ in own_places(tree):
        if role(each.name) in COMPUTED:
            at(tree, other[:-1]).fields[each.name] = None
    try:
        bytes(made_with(trial.codec, tree))
        return check_new(trial, tree)
    except ConstructError as error:
        refusal = error
    if not any(role(step) == "len" for step in refusal.path.split(".")) and not refusal.path.endswith(
        path[-1]
    ):
        return
    try:
        sent = bytes(made_with(trial.layers, tree))
    except ValueError:
        return
    with suppress(AttributeError, IndexError, TypeError):
        if at(trial.Layer(sent), path) == item:
            return
    trial.report("3 layer, invented length", f"codec: {refusal}; layer: {sent.hex()}", edit=repr(tree))


def _can_be_resized(trial, tree, path):
    """Plain bytes or numbers with a length of their own, in no frame whose size is given."""
    if any(isinstance(step, int) for step in path):
        return False
    *outer, member = (at(tree, path[:depth]).struct.member(name) for depth, name in enumerate(path))
    if not all(isinstance(each.layout, m.Nested) for each in outer) or any(
        e.condition for e in [*outer, member]
    ):
        return False
    match member.layout:
        case m.Integer() if member.repeat and not member.checks and not member.digits:
            return is_measured(trial.spec, member.repeat.count)
        case m.Framed(frame=frame, inner=m.Blob()) if not (member.repeat or frame.trims or frame.process):
            return is_measured(trial.spec, frame.size)
    return False


def check_fuzz(trial):
    try:
        bytes(trial.Layer())
    except ValueError:
        return  # The spec needs a given value, as the manual says that some do.
    state = global_random.getstate()
    global_random.seed(trial.seed)
    try:
        for _ in range(2):
            trial.Layer(bytes(fuzz(trial.Layer())))
    finally:
        global_random.setstate(state)
