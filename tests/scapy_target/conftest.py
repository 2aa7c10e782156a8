import pytest

from corpus.cases import HEAD
from support.compiling import generate


@pytest.fixture(scope="session")
def layers(tmp_path_factory):
    """Makes the module of layers for a spec, whose top type is `Demo` unless it has a `meta` of its own."""
    folder = tmp_path_factory.mktemp("layers")
    return lambda text: generate(folder, text if "meta: {id" in text else HEAD + text, ["scapy"]).layers
