import tempfile
from pathlib import Path

import attrs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgeon
from cases import three_towns
from edgeon.testing import scenarios

# Random scenarios and damaged files give every reason for doubt.
pytestmark = pytest.mark.filterwarnings("ignore::edgeon.InputWarning")

FORMATS = "net.json", "net.xlsx", "net.graphml", "net"
AWKWARD = "007", "NA", "7.0", "=1+1", " a ", "a,b;c", 'say "x"', "é\n<&>", "'x", "1e5", "TRUE", "-"
TEXT = st.sampled_from(AWKWARD) | st.text(
    st.characters(exclude_categories=["Cs", "Cc", "Cn"]), min_size=1, max_size=6
)
LIKE_FIELDS = st.sampled_from(["risks", "status", "fixed_cost", "GPU", "resources.gpu", "year"])
TAGS = st.dictionaries(
    TEXT | LIKE_FIELDS,
    TEXT | st.integers(-9, 9) | st.booleans() | st.lists(TEXT, max_size=2),
    max_size=2,
)


def with_additions(draw, plain):
    risks = st.lists(TEXT | st.sampled_from(["no", "D1 D2", "12", "a and b"]), max_size=2)
    resources = st.dictionaries(
        TEXT | st.sampled_from(["gpu", "GPUs"]), st.floats(0, 9), max_size=2
    )
    status = st.sampled_from(["existing", "candidate", "forbidden"])
    return attrs.evolve(
        plain,
        settings=attrs.evolve(plain.settings, currency=draw(st.none() | TEXT)),
        nodes=[attrs.evolve(row, risks=draw(risks)) for row in plain.nodes],
        links=[
            attrs.evolve(row, risks=draw(risks), status=draw(status), tags=draw(TAGS), fixed_cost=5)
            for row in plain.links
        ],
        sites=[attrs.evolve(r, resources=draw(resources), running_cost=1.5) for r in plain.sites],
        demands=[
            attrs.evolve(row, resources=draw(resources), protection="node") for row in plain.demands
        ],
    )


@st.composite
def awkward_scenarios(draw):
    plain = draw(scenarios(max_nodes=4))
    count = len(plain.nodes)
    new = dict(
        zip(
            plain.node,
            draw(st.lists(TEXT, min_size=count, max_size=count, unique=True)),
            strict=True,
        )
    )
    number = st.floats(0, 1e9)
    plain = with_additions(draw, plain) if draw(st.booleans()) else plain
    return attrs.evolve(
        plain,
        nodes=[
            attrs.evolve(n, id=new[n.id], name=draw(TEXT), tags=draw(TAGS)) for n in plain.nodes
        ],
        links=[attrs.evolve(r, a=new[r.a], b=new[r.b], delay_ms=draw(number)) for r in plain.links],
        sites=[attrs.evolve(r, node=new[r.node], tags=draw(TAGS)) for r in plain.sites],
        demands=[
            attrs.evolve(r, node=new[r.node], home=new.get(r.home), compute=draw(number))
            for r in plain.demands
        ],
    )


@pytest.mark.parametrize("name", FORMATS)
@given(scenario=awkward_scenarios())
def test_a_written_scenario_reads_back_identically(name, scenario):
    with tempfile.TemporaryDirectory() as folder:
        edgeon.write(Path(folder, name), scenario)
        again = edgeon.read(Path(folder, name))
    assert attrs.asdict(again, filter=lambda field, _: field.eq) == attrs.asdict(
        scenario, filter=lambda field, _: field.eq
    )


@given(scenario=awkward_scenarios())
def test_networkx_and_back(scenario):
    assert edgeon.from_networkx(edgeon.to_networkx(scenario)) == scenario


def test_a_plan_reads_back_identically(tmp_path):
    scenario = three_towns()
    edgeon.write(tmp_path / "plan.json", scenario, plan := edgeon.solve(scenario))
    assert edgeon.read_solution(tmp_path / "plan.json") == plan


SAMPLES = {
    "a.kml": b"<kml><Placemark><name>a</name><Point><coordinates>1,2</coordinates></Point>"
    b"</Placemark><Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString>"
    b"</Placemark></kml>",
    "matrix.csv": b"ms,a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n",
    "a.gml": b'graph [ node [ id 0 label "A" Latitude 1.5 Longitude 2 ]'
    b" node [ id 1 ] edge [ source 0 target 1 ] ]",
    "a.csv": b"id,lat,lon,compute\na,1.5,2,10\nb,1.6,2,20\n",
    "a.geojson": b'{"type": "FeatureCollection", "features": ['
    b'{"type": "Feature", "properties": {"id": 1},'
    b'"geometry": {"type": "LineString", "coordinates": [[1, 2], [3, 4]]}}]}',
}
DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 40),
        st.sampled_from([b"", b"null", b"-1", b"[", b'"', b"1e999", b"{}"]) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("name", [*FORMATS[:3], *SAMPLES, "plan.json"])
@settings(max_examples=2 * settings().max_examples)
@given(damage=DAMAGE)
def test_a_damaged_file_is_read_or_refused_with_exit_2(name, damage):
    with tempfile.TemporaryDirectory() as folder:
        path, is_plan = Path(folder, name), name == "plan.json"
        if name not in SAMPLES:
            plan = edgeon.Solution(sites=("b",), assignments=(edgeon.Assignment("a", "b"),))
            edgeon.write(path, three_towns(), plan if is_plan else None)
        data = SAMPLES.get(name) or path.read_bytes()
        for where, length, junk in damage:
            data = data[: (at := int(where * len(data)))] + junk + data[at + length :]
        path.write_bytes(data)
        try:
            found = (edgeon.read_solution if is_plan else edgeon.read)(path)
        except edgeon.InputError as error:
            assert error.exit_code == 2
        else:
            assert isinstance(found, edgeon.Solution if is_plan else edgeon.Scenario)
