import attrs

import edgeon
from mapped import HOSTILE
from years import town


def test_the_slider_swaps_the_year_on_the_map_and_in_the_tables(open_page, tmp_path):
    first, second = town(8, 16, budgets=[120, 120])
    years = [first, attrs.evolve(second, id=HOSTILE)]
    found = edgeon.rollout(years, explorer="hsa", params={"effort": 0.05}, discount=0.25)
    edgeon.write_rollout(tmp_path / "years.html", found)
    page = open_page(tmp_path / "years.html")
    early, late = (period.works[0].id for period in found.periods)

    def is_open_on_the_map(site):
        page.evaluate("id => map.select({table: 'sites', id})", site)
        return "% used" in page.inner_text(".em-panel")

    assert page.inner_text("#total") == "180"
    assert (is_open_on_the_map(early), is_open_on_the_map(late)) == (True, False)
    assert early in page.inner_text(".works:visible td")
    page.press("#year", "ArrowRight")
    assert is_open_on_the_map(late)
    assert late in page.inner_text(".works:visible td")
    assert page.inner_text("#years b:visible") == HOSTILE
    page.click("#schedule tr[data-year='0']")
    assert page.input_value("#year") == "0"
    assert page.locator("img").count() == 0
