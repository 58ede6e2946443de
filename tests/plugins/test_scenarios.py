"""What `edgeon.testing.scenarios()` draws."""

from hypothesis import Phase, given, settings

import edgeon
from edgeon._model.versions import version_of
from edgeon.testing import scenarios


def drawn(count, **options):
    found = []
    settings(max_examples=count, phases=[Phase.generate])(
        given(scenarios(max_nodes=3, **options))(lambda scenario: found.append(scenario))
    )()
    return found


def test_every_rule_of_version_3_is_drawn():
    found = drawn(150, version=3)
    demands = [(s, d) for s in found for d in s.demands]
    shared = [(s, d) for s, d in demands if d.has_standby]
    assert {d.protection for _, d in shared} == {"site", "link", "node"}
    assert len({(s.settings.split, d.penalty is None) for s, d in shared}) == 4
    assert {0, 1.5} < {factor for s, d in demands if d.profile for factor in s.profiles[d.profile]}
    assert any(s.move_cost(d) for s, d in demands)
    for table in "sites", "links":
        assert any(s.ceiling(row) < 1 for s in found for row in getattr(s, table))
    assert set(map(version_of, found)) == {1, 2, 3}


def test_a_version_keeps_later_rules_out():
    assert [max(map(version_of, drawn(20, version=version))) for version in (1, 2)] == [1, 2]


def test_a_roomy_scenario_has_a_plan_with_each_demand_at_its_own_node():
    for scenario in drawn(40, roomy=True, version=3):
        at = {site.node: site.id for site in scenario.sites}
        rows = tuple(edgeon.Assignment(d.id, at[d.node]) for d in scenario.demands)
        plan = edgeon.Solution(sites=tuple(at.values()), assignments=rows)
        assert edgeon.verify(scenario, plan).violations == ()
