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
def visit(browser):
    """The network is off: a request beyond the server fails the test, as a console line does."""
    complaints, context = [], browser.new_context(viewport={"width": 1400, "height": 900})
    context.set_default_timeout(PATIENCE_MS)

    def visit(server):
        def vet(route):
            if route.request.url.startswith(server.address):
                route.continue_()
            else:
                complaints.append(route.request)
                route.abort()

        page = context.new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda complaint: complaints.append(complaint))
        page.route("**/*", vet)
        page.goto(server.address)
        return page

    yield visit
    context.close()
    assert complaints == []
