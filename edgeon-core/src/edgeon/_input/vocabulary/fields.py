"""What each table's columns can hold: the model's fields, and what reading turns into those."""

from functools import lru_cache

import attrs

from edgeon._input.vocabulary.resources import RESOURCE, is_resource
from edgeon._input.vocabulary.years import undated
from edgeon._model.fields import About, described
from edgeon._model.period import LIMITS, Period
from edgeon._model.rows import TABLES, Demand, Link, Node, Site

# What a column can hold besides a field. Reading turns each into fields, or into a choice of rows.
PLACE = {name: described(Node)[name] for name in ("lat", "lon", "x_km", "y_km")} | {
    "position": About("shape", "Both coordinates in one cell"),
    "geometry": About("shape", "Well-known text"),
    "lat_side": About("text", "N or S"),
    "lon_side": About("text", "E or W"),
}
_IN_SERVICE = {
    "in_service": About(
        "choice", "Whether the row counts", choices=described(Link)["status"].choices
    )
}
_SIZE = {"size": About("text", "A size of the catalogue")}
_COURSE = {"course": About("shape", "`Link.geometry`, as EdgeON writes it")}
_FACTOR = {"bandwidth_factor": About("number", "How many of that bandwidth it has")}
_COUNT = {"count": About("number", "How many there are of what another column is for one of")}
_PER_KM = {"cost_per_km": About("number", "Of building it", "money", since=2)}
_END_PLACES = {f"{end}_{axis}": PLACE[axis] for end in "ab" for axis in ("lat", "lon")}
_YEAR = {"year": About("count", "The year that the row is about", since=2)}
_STEPS = _YEAR | {"time": About("text", "The hour, day or month that the row is about", since=2)}
FORECAST = _STEPS | {
    "growth": About("count", "Its own growth in a year", since=2),
    "first_year": About("count", "Before which it is absent", since=2),
}
OF_AN_UPLINK = "bandwidth", "length_km", "delay_ms"
_EXTRAS = {
    "nodes": PLACE
    | _IN_SERVICE
    | _SIZE
    | FORECAST
    | {"uplink": About("text", "The node it hangs from")}
    | {f"uplink_{name}": described(Link)[name] for name in OF_AN_UPLINK},
    "links": {"geometry": PLACE["geometry"]}
    | _COURSE
    | _FACTOR
    | _PER_KM
    | _END_PLACES
    | _STEPS
    | _IN_SERVICE,
    "sites": PLACE | _SIZE | _STEPS,
    "demands": PLACE | _IN_SERVICE | FORECAST,
    "sizes": {"kinds": About("text", "The kinds of node that take it")} | _STEPS,
    "areas": {"id": described(Node)["id"]} | PLACE,
    "periods": _YEAR | {name: described(Period)[name] for name in LIMITS},
}
_OF_A_PLACE = "node", "status", "replaces", "risks", "last_year"
_YEARLY = described(Demand).keys() - {"id", "node", "tags", "resources", "home"}
ROW_TABLES = tuple(_EXTRAS)


class _Fields(dict[str, About]):
    """`resources.gpu` is a field too, and so is a demand's `network in 2027`."""

    def __missing__(self, field: str) -> About:
        if field not in self:
            raise KeyError(field)
        if (base := undated(field)[0]) != field:
            return attrs.evolve(self[base], since=2)
        return About("number", "The amount of one resource", since=2)

    def __contains__(self, field: object) -> bool:
        base, year = undated(str(field))
        if year is not None and not (super().__contains__("growth") and is_yearly(base)):
            return False
        return super().__contains__("resources" if is_resource(base) else base)


def is_load(field: str) -> bool:
    """Whether it adds up over the parts of a demand."""
    base = undated(field)[0]
    return base in ("compute", "network", "penalty") or base.startswith(RESOURCE)


def is_yearly(field: str) -> bool:
    """Whether a forecast may give it for each year."""
    return field in _YEARLY or field.startswith(RESOURCE)


@lru_cache
def fields_of(table: str) -> dict[str, About]:
    """A node's row may also describe the demand and the site at that node."""
    if table == "sizes":
        own = {n: a for n, a in described(Site).items() if n not in _OF_A_PLACE}
    else:
        own = described(TABLES[table]) if table in TABLES else {}
    if table == "nodes":
        hosted = described(TABLES["sites"]) | described(TABLES["demands"])
        own |= {name: about for name, about in hosted.items() if name not in ("node", *own)}
    return _Fields(own | _EXTRAS[table] | (_COUNT if table not in ("periods", "areas") else {}))
