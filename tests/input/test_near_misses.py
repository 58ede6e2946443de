"""Names, words and headers that are easily taken for something else."""

import pytest

from planners import NODES, hint, save_text, save_workbook

pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")


def between(one, other):
    return save_text("links.csv", f"from,to,km\nHub,{one},4\nHub,{other},5\n")


def links_with(header, words):
    rows = [f"Hub|N{at}|4|{word}" for at, word in enumerate(words.split())]
    return save_workbook({"Links": "\n".join([f"From|To|km|{header}", *rows])})


@pytest.mark.parametrize("names", [("Rennes.", "Rennes"), ("A-1", "A1"), ("Orléans", "Orleans")])
def test_names_that_differ_in_punctuation_are_named(convert, names):
    scenario, said = convert(between(*names))
    assert len(scenario.nodes) == 3
    assert " and ".join(map(repr, names)) in said


@pytest.mark.parametrize("names", [("1.1", "11"), ("R1-12", "R11-2"), ("-1", "1")])
def test_numbered_ids_stay_apart_quietly(convert, names):
    scenario, said = convert(between(*names))
    assert len(scenario.nodes) == 3
    assert "differ only" not in said


def test_letter_width_makes_no_new_node(convert):
    scenario, said = convert(between("A1", "\uff21\uff11"))
    assert len(scenario.nodes) == 2
    assert "are one node" in said


@pytest.mark.parametrize("usual", ["käytössä", "Active"])
def test_a_status_in_an_unknown_language_is_named(convert, usual):
    book = links_with("Tila", f"{usual} {usual} purettu {usual}")
    said = convert(book)[1]
    assert f"3 {usual!r}, 1 'purettu'" in said
    scenario, said = convert(book, *hint(said, "may be a status"))
    assert [link.b for link in scenario.links] == ["N0", "N1", "N3"]
    assert "may be a status" not in said


def test_a_status_of_sites_is_named(convert):
    sites = "Node|CPU|Tila\nAro|9|vapaa\nBel|9|vapaa\nCor|9|purettu"
    book = save_workbook({"Nodes": NODES, "Sites": sites})
    scenario, _ = convert(book, *hint(convert(book)[1], "may be a status"))
    assert [site.node for site in scenario.sites] == ["Aro", "Bel"]


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Owner", "us us us them"),
        ("Tila", "aa aa bb bb"),
        ("Tila", "aa bb cc dd"),
        ("Osa", "P1 P1 P1 P2"),
    ],
)
def test_other_groups_are_no_status(convert, header, words):
    assert "may be a status" not in convert(links_with(header, words))[1]


@pytest.mark.parametrize(
    ("part", "whole"),
    [
        ("Used capacity", "Installed capacity"),
        ("Available capacity", "Installed capacity"),
        ("Capacity (used)", "Capacity (installed)"),
        ("Capacité utilisée", "Capacité installée"),
        ("Genutzte Kapazität", "Installierte Kapazität"),
    ],
)
def test_installed_capacity_wins(convert, part, whole):
    scenario, said = convert(save_text("links.csv", f"from,to,km,{part},{whole}\nA,B,4,30,100\n"))
    assert scenario.links[0].bandwidth == 100
    assert f"bandwidth={part}" not in said


def test_used_capacity_is_not_offered_beside_an_unread_installed_one(convert):
    text = "from,to,km,Used capacity,Installed trunk capacity\nA,B,4,30,100\n"
    said = convert(save_text("links.csv", text))[1]
    assert "bandwidth=Installed" in said
    assert "bandwidth=Used" not in said
