"""Law 1 (agree) between the codec and the layer, and law 2 (keep)."""

import json

from construct import ConstructError

from laws.looks import exchange_difference
from laws.trees import difference, tree_of
from laws.trial import Reading
from railbus.decoding.scaling import Precise, as_scaled, scale_fields, to_json


def check_input(trial, data):
    reading = None
    with trial.watching("the codec's reading", data):
        reading = read(trial, data)
    if reading is None:
        return
    trial.readings.append(reading)
    trial.counts.update(inputs=1, valid=reading.is_valid)
    if reading.is_valid:
        with trial.watching("the codec's rebuild", data):
            check_codec_keeps(trial, data)
        with trial.watching("JSON", data):
            check_json_keeps(trial, data)
    # Scapy takes no bytes to mean a new packet.
    if data:
        with trial.watching("the layer's reading", data):
            check_layer_agrees(trial, reading)
        with trial.watching("the layer's rebuild", data):
            packet = trial.Layer(data)
            packet.clear_cache()
            law = "2 layer" if reading.is_valid else "2 layer, faulty input"
            trial.report(law, _lost(data, lambda: bytes(packet), ValueError), data)


def read(trial, data):
    reading = Reading(data)

    def get(value, member):
        try:
            return getattr(value, member.name)
        except ConstructError as error:
            reading.faults.append(error)

    try:
        value = trial.Value.parse(data)
        reading.is_valid = True
    except ConstructError as error:
        try:
            value = trial.Value.parse(data, reading.faults)
        except ConstructError as last:
            value = None
            reading.faults.append(last)
        first = [str(each) for each in reading.faults[:1]]
        trial.report("1 problems", first != [str(error)] and f"raises {error}, but lists {first}", data)
        reading.faults[:1] = [error]
    if value is not None:
        reading.tree = tree_of(trial.spec, value, True, get)
    return reading


def check_layer_agrees(trial, reading):
    packet = trial.Layer(reading.data)
    ours = None if reading.is_valid else reading.faults[0]
    theirs = packet.problems[0] if packet.problems else None
    detail = f"codec: {ours}; layer: {theirs}"
    if (ours is None) != (theirs is None):
        trial.report("1 layer, fault", detail, reading.data)
    elif ours is not None and (ours.path.partition(".")[2], ours.offset) != (theirs.path, theirs.offset):
        trial.report("1 layer, place", detail, reading.data)
    elif reading.is_valid:
        trial.report("1 layer, values", difference(reading.tree, trial.tree(packet, True)), reading.data)
        if trial.spec.exchange:
            trial.report("1 layer, exchange", exchange_difference(trial, packet, reading.data), reading.data)
    if trial.counts["inputs"] % 4 == 0:
        packet.show(dump=True)
        packet.summary()


def check_codec_keeps(trial, data):
    value = trial.Value.parse(data)
    before = trial.tree(value)
    trial.report("2 codec", _lost(data, lambda: bytes(value)), data)
    trial.report("a build changes the value", difference(before, trial.tree(value)), data)
    value.to_dict(problems=[])
    if "2 codec" not in trial.breaks:
        trial.report("2 codec, instances visited", _lost(data, lambda: bytes(value)), data)


def check_json_keeps(trial, data):
    text = json.dumps(trial.Value.parse(data).to_dict(trial.random.random() < 0.3, problems=[]))
    trial.report("2 JSON", _lost(data, lambda: bytes(trial.Value.from_dict(json.loads(text)))), data, text)
    if "-scale" in trial.text or "-offset" in trial.text:
        value = trial.Value.parse(data)
        scale_fields(value, fields := value.to_dict(problems=[]))
        given = as_scaled(json.loads(text := to_json(fields), parse_float=Precise.of))
        trial.report("2 scaled JSON", _lost(data, lambda: bytes(trial.Value.from_dict(given))), data, text)


def _lost(data, build, refusal=ConstructError):
    try:
        built = build()
    except refusal as error:
        return f"refused: {error}"
    return built != data and f"builds {built.hex() or 'nothing'}"
