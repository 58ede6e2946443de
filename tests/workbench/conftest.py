import pytest

from served import Server

# The first search of a checkout compiles.
PATIENCE_MS = 180_000


@pytest.fixture
def serve(tmp_path):
    servers = []

    def serve(*arguments):
        servers.append(Server(tmp_path, *arguments))
        return servers[-1]

    yield serve
    for server in servers:
        server.end()


@pytest.fixture
def visit(open_address):
    """The network is off: a request beyond the server fails the test."""

    def visit(server):
        page = open_address(server.address)
        page.set_viewport_size({"width": 1400, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        return page

    return visit
