import pytest

import edgeon


@pytest.fixture
def open_page(open_address):
    return lambda path, may_fetch=None: open_address(path.as_uri(), may_fetch)


@pytest.fixture
def open_report(open_page, tmp_path):
    def open_report(scenario, solution, **options):
        edgeon.write(path := tmp_path / "plan.html", scenario, solution)
        return open_page(path, **options)

    return open_report
