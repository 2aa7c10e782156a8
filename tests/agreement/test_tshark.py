"""Real tshark against Construct, on good and damaged messages of every bundled spec. A Lua error fails."""

from railspec.resources import bundled_specs
from support import readings, tshark
from support.damage import damage, outcome_of, some_unharmed
from support.messages import bundled_model, messages

WARNING = 0x600000


def is_printable(spec, message):
    """Wireshark ends a text at a zero byte, and escapes the other control characters."""
    found = readings.values(spec, readings.read_with_codec(spec, message))
    return all(item.isprintable() for _, _, item in found if isinstance(item, str))


def test_it_shows_the_same_values():
    cases = [
        (bundled_model(name), each)
        for name in bundled_specs()
        for each in messages(name) + some_unharmed(name)
    ]
    readings.assert_shown_alike([case for case in cases if is_printable(*case)])


def test_it_finds_the_same_faults_and_gives_the_same_summaries():
    outcomes = []
    for name in bundled_specs():
        spec = bundled_model(name)
        good = [outcome_of(spec, message) for message in messages(name)]
        # A record without bytes is never handed to a dissector.
        outcomes += [(spec, each) for each in good + damage(name) if each.message.data]

    def columns(scripts, capture, *options):
        return tshark.fields(scripts, capture, ["_ws.expert.severity", "_ws.col.Info"], *options)

    rows = readings.in_tshark([(spec, each.message) for spec, each in outcomes], columns)
    for (_, each), (severities, info) in zip(outcomes, rows, strict=True):
        is_flagged = any(int(severity) >= WARNING for severity in severities.split(",") if severity)
        assert is_flagged == bool(each.error), (each, info)
        # Python escapes a control character, and Wireshark's column has a space for it.
        if not each.error and "\\" not in (summary := str(each.value)):
            assert info == summary, each
