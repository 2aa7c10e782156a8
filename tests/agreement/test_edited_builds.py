"""`bytes(value)` spares copies and links that `codec.build` makes, and must give the same."""

from random import Random

import pytest

from railspec.resources import bundled_specs
from support import readings
from support.messages import SEED, bundled_model, messages
from support.mutations import assert_same_building, edited

pytestmark = pytest.mark.parametrize("name", bundled_specs())


def test_building_gives_the_same_bytes_and_errors(name):
    spec, random = bundled_model(name), Random(SEED)
    for message in messages(name):
        drafted = message.draft.made_with(readings.codecs(spec))
        for value in (drafted, readings.read_with_codec(spec, message)):
            assert_same_building(value)
            assert_same_building(edited(value, random))
