import re
from pathlib import Path

import edgeon
from edgeon import testing
from edgeon._model.fields import described
from edgeon._plugins.registry import Registry

ROOT = Path(__file__).parents[2]


def test_every_hook_and_check_is_documented():
    page = (ROOT / "docs/hooks.md").read_text("utf-8")
    hooks = {
        f"{name}({', '.join(arguments)})" for name, arguments in Registry.discover().specs.items()
    }
    assert set(re.findall(r"`(edgeon_\w+\(.*?\))`", page)) == hooks
    checks = {c.name for p in ("hsa", "tg-g", "core", "data-residency") for c in testing.checks(p)}
    assert [name for name in checks if f"`{name}`" not in page] == []


def test_every_field_is_documented_as_it_is_declared():
    page = (ROOT / "docs/model.md").read_text("utf-8")
    for row in (
        edgeon.Node,
        edgeon.Link,
        edgeon.Site,
        edgeon.Demand,
        edgeon.Settings,
        edgeon.Weights,
    ):
        for name, about in described(row).items():
            line = rf"{name}` \|.*\| {about.unit} \| {re.escape(about.meaning)}"
            assert name in ("id", "tags") or re.search(line, page), name


def test_links_lead_somewhere():
    for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
