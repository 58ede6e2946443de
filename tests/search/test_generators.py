from collections import Counter, defaultdict
from itertools import combinations

import attrs
import networkx as nx
import numpy as np
import pytest

import edgeon
from edgeon._input.document import scenario_hash
from edgeon._input.generators import operator
from edgeon._input.generators.places import Places


def generated(masts, **options):
    return edgeon.generate(masts, shape="operator", **options)


def whole(scenario):
    return attrs.evolve(scenario, settings=attrs.evolve(scenario.settings, split=False))


def nearest_first_plan(scenario):
    """The largest site at every node, and each copy at the nearest building that has room."""
    graph = nx.Graph()
    for link in scenario.links:
        delay = link.delay_ms + scenario.node[link.b].processing_delay_ms
        graph.add_edge(link.a, link.b, weight=delay, id=link.id)
    sites = {s.node: s for s in sorted(scenario.sites, key=lambda s: s.compute_capacity)}
    used, assignments = Counter(), []
    for demand in scenario.demands:
        reach = demand.max_delay_ms - scenario.node[demand.node].processing_delay_ms
        delay, paths = nx.single_source_dijkstra(graph, demand.node, cutoff=reach)
        hosts = [
            node
            for node in sorted(sites.keys() & delay.keys(), key=lambda n: (delay[n], n))
            if used[node] + demand.compute <= sites[node].compute_capacity
        ]
        buildings = [node for node in hosts if scenario.node[node].kind == "pop"]
        for node in [*buildings, demand.node][: 1 + demand.backups]:
            used[node] += demand.compute
            links = tuple(graph.edges[hop]["id"] for hop in nx.utils.pairwise(paths[node]))
            assignments.append(edgeon.Assignment(demand.id, sites[node].id, 1.0, links))
    opened = tuple(site.id for site in sites.values())
    return edgeon.Solution(sites=opened, assignments=tuple(assignments))


@pytest.mark.parametrize("masts", [1, 2, 3, 7, 20, 45, 150, 600])
def test_an_operator_has_a_plan_with_every_demand_whole(masts):
    for seed in range(1 + 150 // max(masts, 10)):
        scenario = whole(generated(masts, seed=seed))
        assert not edgeon.verify(scenario, nearest_first_plan(scenario)).violations, seed


@pytest.mark.parametrize("crowded", [False, True], ids=["remote", "crowded"])
def test_an_unlucky_map_has_a_plan_too(monkeypatch, crowded):
    """All masts are nearest to one building: 600 km from it, or more than it can hold."""
    masts = 150 if crowded else 12
    buildings = np.column_stack((-5.0 * np.arange(13), np.zeros(13)))
    around = np.random.default_rng(0).uniform(1, 4, (masts, 2)) + (0 if crowded else 600)
    places = Places(np.concatenate((buildings, around)), 2, 13, np.zeros(masts, bool))
    monkeypatch.setattr(operator, "scatter", lambda *_: places)
    scenario = whole(generated(masts))
    assert not edgeon.verify(scenario, nearest_first_plan(scenario)).violations
    scenario = generated(masts, rules=["ring-standby"], own_hours=1)
    assert not edgeon.verify(scenario, promised_plan(scenario)).violations


def test_an_operator_has_the_documented_proportions():
    scenario = generated(4200)
    kinds = Counter(node.kind for node in scenario.nodes)
    assert kinds == {"ran": 4200, "pop": 4200 // 350 + 4200 // 14}
    limits = Counter(demand.max_delay_ms for demand in scenario.demands)
    assert limits == {2.5: 4200, 0.6: pytest.approx(0.3 * 4200, rel=0.1)}
    assert sum(d.backups for d in scenario.demands) == pytest.approx(limits[0.6] / 2, rel=0.1)
    sizes = defaultdict(list)
    for site in scenario.sites:
        sizes[site.node].append(site.compute_capacity)
    assert set(map(tuple, sizes.values())) == {(16,), (128, 512), (512, 2048), (512,)}

    graph = nx.Graph([(link.a, link.b, {"speed": link.bandwidth}) for link in scenario.links])
    assert nx.is_connected(graph)
    masts = graph.subgraph(node.id for node in scenario.nodes if node.kind == "ran")
    lengths = defaultdict(list)
    for group in nx.connected_components(masts):
        (speed,) = {speed for *_, speed in graph.edges(group, data="speed")}
        is_ring = speed == 10_000 and len(group) > 1
        assert len(graph.edges(group)) == len(group) + is_ring
        lengths[speed].append(len(group))
    assert {speed: max(own) for speed, own in lengths.items()} == {1000: 2, 10_000: 6}
    assert sum(lengths[1000]) == pytest.approx(0.3 * 4200, rel=0.1)


VERSION_2 = "protection", "brownfield", "gpu"
RULES = [
    *([*own] for n in (1, 2, 3) for own in combinations(VERSION_2, n)),
    *([rule] for rule in ("hourly", "standby", "homes")),
    ["brownfield", "hourly", "ring-standby"],
    [*VERSION_2, "hourly", "ring-standby", "homes"],
]


def promised_plan(scenario):
    """The largest site at every node and all fibre. A copy runs at its mast's home, and a backup in
    the next building; a critical one at the mast instead, where that has a site.
    """
    graph = nx.Graph()
    for link in scenario.links:
        graph.add_edge(link.a, link.b, weight=link.delay_ms + 0.02, id=link.id)
    sites = {s.node: s.id for s in sorted(scenario.sites, key=lambda s: s.compute_capacity)}
    buildings = {node.id for node in scenario.nodes if node.kind == "pop"}
    access, assignments = graph.subgraph(set(graph) - buildings), []
    for demand in scenario.demands:
        group = nx.node_connected_component(access, demand.node)
        (home,) = nx.node_boundary(graph, group)
        ways = graph.subgraph({*group, home}).copy()
        short, *other = nx.shortest_simple_paths(ways, demand.node, home, "weight")
        onwards = {b: graph.edges[home, b]["weight"] for b in buildings & set(graph[home])}
        first = other[0] if other and demand.protection == "link" else short
        paths = [first, [*short, min(onwards, key=onwards.get)]]
        if demand.id.endswith("critical") and demand.node in sites:
            paths = [[demand.node], short]
        routes = [
            (sites[path[-1]], tuple(graph.edges[hop]["id"] for hop in nx.utils.pairwise(path)))
            for path in paths[: 1 + demand.backups]
        ]
        standby = edgeon.Standby(*routes.pop()) if demand.has_standby else None
        for site, links in routes:
            assignments.append(edgeon.Assignment(demand.id, site, 1.0, links, standby=standby))
    fibre = tuple(link.id for link in scenario.links if link.status == "candidate")
    opened = tuple(sites.values())
    return edgeon.Solution(sites=opened, assignments=tuple(assignments), built_links=fibre)


@pytest.mark.parametrize("rules", RULES, ids="-".join)
def test_an_operator_with_rules_has_a_plan(rules):
    for masts in 1, 20, 400:
        scenario = generated(masts, seed=len("".join(rules)), cities=1, rules=rules)
        assert not scenario.settings.split
        assert not edgeon.verify(scenario, promised_plan(scenario)).violations


@pytest.mark.parametrize("rules", RULES, ids="-".join)
def test_each_rule_adds_what_is_its_own(rules):
    scenario = generated(200, rules=rules)
    signs = {
        "protection": [
            any(d.protection == "link" and not d.has_standby for d in scenario.demands),
            any(link.risks for link in scenario.links),
            any(site.risks for site in scenario.sites),
        ],
        "brownfield": [
            any(link.status == "candidate" for link in scenario.links),
            any(site.replaces for site in scenario.sites),
            any(site.running_cost for site in scenario.sites),
        ],
        "gpu": [any(row.resources for row in rows) for rows in (scenario.demands, scenario.sites)],
        "hourly": [len(scenario.hours) == 168, scenario.settings.max_site_usage == 0.8],
        "standby": [any(d.has_standby for d in scenario.demands)],
        "ring-standby": [any(d.has_standby and d.protection == "link" for d in scenario.demands)],
        "homes": [any(scenario.move_cost(d) for d in scenario.demands)],
    }
    rules = rules + ["standby"] * ("ring-standby" in rules)
    assert {rule: set(seen) for rule, seen in signs.items()} == {r: {r in rules} for r in signs}
    assert scenario.nodes == generated(200).nodes


def test_a_seed_keeps_its_network():
    assert (
        scenario_hash(generated(200, seed=1, rules=VERSION_2)) == "sha256:24c9d76f79d6451b8b1cd144"
    )


def test_masts_peak_at_their_stated_loads_but_not_together():
    scenario = generated(300, rules=["hourly"])
    factors = np.array([scenario.profiles[d.profile] for d in scenario.demands if d.profile])
    assert factors.shape == (300, 168) and set(factors.max(axis=1)) == {1}
    assert 1.1 < 300 / factors.sum(axis=0).max() < 1.3


def test_each_mast_may_have_a_noisy_year_of_its_own(cli):
    flags = "--shape", "operator", "--masts", 5, "--own-hours", 8760
    assert cli("generate", *flags, "-o", "a.json").code == 0
    scenario = edgeon.read("a.json")
    assert scenario == generated(5, own_hours=8760)
    assert (scenario.hours[0], scenario.hours[-1]) == ("2029-01-01 00:00", "2029-12-31 23:00")
    factors = np.array([scenario.profiles[d.profile] for d in scenario.demands if d.profile])
    assert len(np.unique(factors, axis=0)) == 5
    from_week_to_week = np.log(factors[:, 168:] / factors[:, :-168])
    assert from_week_to_week.std() / np.sqrt(2) == pytest.approx(0.1, rel=0.1)


def test_the_command_takes_rules_in_any_order(cli):
    flags = "--shape", "operator", "--masts", 40, "--rules", "gpu,protection"
    assert cli("generate", *flags, "-o", "a.json").code == 0
    assert edgeon.read("a.json") == generated(40, rules=["protection", "gpu"])


def test_a_seed_repeats_an_operator():
    assert generated(50, seed=3) == generated(50, seed=3) != generated(50, seed=4)
    assert generated(50, cities=1) != generated(50)


def test_the_default_shape_is_the_papers():
    assert edgeon.generate(30) == edgeon.generate(30, shape="paper") != generated(30)


@pytest.mark.parametrize("flag", ["--masts", "--demands"])
def test_the_command_writes_what_python_returns(cli, flag):
    assert cli("generate", "--shape", "operator", flag, 40, "--seed", 2, "-o", "a.json").code == 0
    assert edgeon.read("a.json") == generated(40, seed=2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--shape", "star"], "'paper' or 'operator'"),
        (["--shape", "operator", "--routers", 5], "only for the shape 'paper'"),
        (["--shape", "operator", "--cities", 11], "cities must be"),
        (["--rules", "gpu"], "only for the shape 'operator'"),
        (["--shape", "operator", "--rules", "gpus"], "ring-standby, homes, not 'gpus'"),
        (["--own-hours", 24], "only for the shape 'operator'"),
        (["--shape", "operator", "--own-hours", 9000], "from 1 to 8,784, not 9000"),
    ],
)
def test_what_does_not_fit_the_shape_is_refused(cli, flags, message):
    result = cli("generate", "--masts", 10, *flags)
    assert (result.code, result.out) == (2, "")
    assert message in " ".join(result.err.split())
