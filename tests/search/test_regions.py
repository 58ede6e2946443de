import attrs
import numpy as np
import pytest

import edgeon
from cases import with_settings
from edgeon._problem.partition import partition


@pytest.mark.parametrize("max_sites", [None, 200])
def test_regions_merge_into_the_plan_that_they_came_from(max_sites):
    class Probe:
        def explore(self, search):
            search.run("hsa", effort=0.02)
            plan = merged = search.best
            regions = partition(search.problem, plan, 3, search.rng)
            nodes = np.concatenate([region.nodes for region in regions])
            assert len(regions) == 3
            assert len(nodes) == len(set(nodes))
            for region in regions:
                merged = region.merged(merged, region.plan)
            assert merged.score(search.problem) == pytest.approx(plan.score(search.problem))
            if max_sites:
                allowed = sum(r.problem.limits.upper[0] - len(r.plan.sites) for r in regions)
                assert allowed == pytest.approx(max_sites - len(plan.sites))

    edgeon.solve(with_settings(edgeon.generate(120), max_sites=max_sites), explorer=Probe())


def test_rules_follow_their_rows_into_regions():
    class Apart:
        @edgeon.hookimpl
        def edgeon_allow_assignment(self, demand, site):
            return (int(demand.id[1:]) + int(site.id[3:])) % 3 > 0

        @edgeon.hookimpl
        def edgeon_allow_link(self, demand, link):
            return (int(demand.id[1:]) + int(link.id[1:])) % 11 > 0

    scenario = edgeon.generate(70)
    demands = [attrs.evolve(row, penalty=1e8) for row in scenario.demands]
    scenario = attrs.evolve(scenario, demands=demands)
    plan = edgeon.solve(scenario, explorer="lns", params={"passes": 1}, plugins=[Apart])
    assert edgeon.verify(scenario, plan, plugins=[Apart]).violations == ()
