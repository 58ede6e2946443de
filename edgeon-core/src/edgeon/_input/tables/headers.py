"""Which field a header names, and in which unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from edgeon._input.tables.units import FACTORS, factor
from edgeon._model.fields import About, described
from edgeon._model.rows import TABLES

# Best first. One marked ? is so common that it counts only if its values suit the field.
_NODE = "node nodeid nodename location atnode city station"
_SYNONYMS = {
    "nodes": {
        "id": "nodeid node stationid siteid popid identifier code?",
        "name": "label nodename sitename stationname station site city town location?",
        "kind": "nodekind nodetype? type? role?",
        "lat": "latitude breitengrad latitud",
        "lon": "longitude lng long längengrad longitud",
        "x_km": "x easting",
        "y_km": "y northing",
        "processing_delay_ms": "processingdelay nodedelay",
        "transit_capacity": "transit forwardingcapacity",
    },
    "links": {
        "id": "linkid edgeid spanid circuitid link",
        "a": "source from nodea aend enda start src fromnode sourcenode node1 sitea origin u "
        "startnode fromid sourceid fromsite asite anode",
        "b": "target to nodeb nodez z bend zend endb endz end dst dest destination tonode node2 v "
        "targetnode siteb sitez endnode toid targetid tosite zsite bsite bnode znode",
        "length_km": "length distance fibrelength fiberlength linklength routelength dist km",
        "delay_ms": "delay latency linkdelay propagationdelay onewaydelay",
        "bandwidth": "linkspeedraw capacity linkcapacity speed linkspeed bw rate? bitrate",
        "unit_cost": "costperunit costpermbps",
    },
    "sites": {
        "id": "siteid site sitename",
        "node": _NODE,
        "compute_capacity": "cpucapacity processingcapacity computecap",
        "network_capacity": "networkcap networkingcapacity",
        "fixed_cost": "capex openingcost buildcost sitecost",
        "status": "sitestatus state?",
    },
    "demands": {
        "id": "demandid demand?",
        "node": _NODE,
        "compute": "computedemand cpu computeload processingdemand",
        "network": "networkdemand traffic networkload",
        "ultra_low_latency": "ull urllc lowlatency",
        "max_delay_ms": "maxdelay maxlatency delaylimit latencylimit",
        "backups": "backup",
        "penalty": "",
    },
}
# Columns that mean one more thing in their own table than they do on a node.
_IN_OWN_TABLE = {
    "sites": {
        "compute_capacity": "compute cpu",
        "network_capacity": "network bandwidth",
        "fixed_cost": "cost",
    },
    "demands": {"network": "bandwidth", "max_delay_ms": "latency delay"},
}
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*\*?$")
_LAST_WORD = re.compile(r"(.+?)(?:[\s_,-]+in)?[\s_,-]+([^\s_,-]+)$|(.*[a-z])([A-Z][a-z]*)$")


class Match(NamedTuple):
    field: str
    rank: int
    is_weak: bool
    unit: str = ""


@lru_cache(maxsize=1000)
def squeezed(header: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())


@lru_cache
def fields_of(table: str) -> dict[str, About]:
    """A node's row may also describe the demand and the site at that node."""
    own = described(TABLES[table])
    if table != "nodes":
        return own
    hosted = described(TABLES["sites"]) | described(TABLES["demands"])
    return own | {name: about for name, about in hosted.items() if name not in ("node", *own)}


@lru_cache
def spellings(table: str) -> dict[str, Match]:
    synonyms = _SYNONYMS["demands"] | _SYNONYMS["sites"] | _SYNONYMS[table]
    found = {}
    for field in fields_of(table):
        more = _IN_OWN_TABLE.get(table, {}).get(field, "")
        for rank, word in enumerate([field, *synonyms.get(field, "").split(), *more.split()]):
            # On a node, `status` and `network` usually describe the node itself.
            is_weak = word.endswith("?") or (table == "nodes" and word in ("status", "network"))
            found[squeezed(word)] = Match(field, rank, is_weak)
    return found


@lru_cache(maxsize=10_000)
def field_of(table: str, header: str) -> Match | None:
    known = spellings(table)
    for name, unit in _readings(header):
        if match := known.get(squeezed(name)):
            dimension = fields_of(table)[match.field].unit
            if squeezed(name) == "linkspeedraw":
                return match._replace(unit="bit/s")
            if squeezed(name) in ("x", "y", "easting", "northing") and not unit:
                return None  # They may be degrees, metres or pixels.
            in_brackets = _BRACKETS.match(unicodedata.normalize("NFKC", header)) is not None
            if not unit or in_brackets or (dimension in FACTORS and factor(dimension, unit)):
                return match._replace(unit=unit)
    return None


def unit_in(header: str, dimension: str) -> str:
    """The unit that a header of the user's choosing states, if any."""
    units = (unit for _, unit in _readings(header) if unit and factor(dimension, unit))
    return next(units, "") if dimension in FACTORS else ""


def _readings(header: str) -> list[tuple[str, str]]:
    header = unicodedata.normalize("NFKC", header)
    found = [(header, "")]
    if match := _BRACKETS.match(header):
        found.insert(0, (match[1], match[2].strip()))
    elif match := _LAST_WORD.match(header):
        found.append((match[1] or match[3], match[2] or match[4]))
    return found
