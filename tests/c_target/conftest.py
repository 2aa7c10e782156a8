import pytest

from support.board import make


@pytest.fixture(scope="session")
def board(tmp_path_factory):
    return make(tmp_path_factory.mktemp("board"), "board")
