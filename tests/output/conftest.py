import pytest

import edgeon


@pytest.fixture
def open_page(browser):
    """Fails the test on any word in the console, and on any request that was not expected."""
    complaints, context = [], browser.new_context()

    def open_page(path, may_fetch=None):
        def vet(route):
            if route.request.url == path.as_uri() or (
                may_fetch and route.request.url.startswith(may_fetch)
            ):
                route.continue_()
            else:
                complaints.append(route.request)
                route.abort()

        page = context.new_page()
        for event in "console", "pageerror", "dialog":
            page.on(event, lambda complaint: complaints.append(complaint))
        page.route("**/*", vet)
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert complaints == []


@pytest.fixture
def open_report(open_page, tmp_path):
    def open_report(scenario, solution, **options):
        edgeon.write(path := tmp_path / "plan.html", scenario, solution)
        return open_page(path, **options)

    return open_report
