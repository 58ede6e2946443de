import pytest

import edgeon


@pytest.fixture(autouse=True)
def in_an_empty_folder(cli):
    pass


@pytest.fixture
def convert(cli):
    """The scenario that `edgeon convert` writes, and what it says on the way."""

    def run(*arguments):
        result = cli("convert", *arguments, "-o", "converted.json")
        assert result.code == 0, result.err
        return edgeon.read("converted.json"), result.err

    return run
