from pathlib import Path

import pytest

import edgeon


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["BTS武汉01", "朝阳基站"]),
        ("big5", ["高雄", "新竹機房"]),
        ("cp949", ["서울"]),
        ("cp932", ["東京", "大阪", "札幌局", "横浜", "名古屋"]),
        ("cp1251", ["Москва", "Тверь"]),
        ("cp1250", ["Łódź", "Białystok", "Wrocław"]),
    ],
)
def test_a_few_names_tell_the_code_page(encoding, names):
    rows = (f"{name},50,{at}\n" for at, name in enumerate(names))
    Path("n.csv").write_bytes("".join(["name,lat,lon\n", *rows]).encode(encoding))
    scenario = edgeon.read("n.csv")
    assert list(scenario.node) == names
    assert any("is not UTF-8" in assumption.message for assumption in scenario.assumptions)
