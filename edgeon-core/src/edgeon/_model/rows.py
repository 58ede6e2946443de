"""The rows of a scenario's four tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
from attrs import field

from edgeon._model.fields import LARGEST_NUMBER, NO_AMOUNTS, NO_TAGS, FieldError, about, checked
from edgeon._model.line import as_line

FIBRE_MS_PER_KM = 0.005

_ID = about("text", "Unique within the table")
_TAGS = about("tags", "Anything else, kept and handed to plugins")
_RISKS = about("names", "What fails together: a duct, a substation, a flood zone", since=2)
_AVAILABILITY = about("number", "The part of the time that it works", high=1, since=3)
_MAX_USAGE = about(
    "number",
    "The part of each capacity that may be used while nothing has failed; the setting by default",
    positive=True,
    high=1,
    since=3,
)
_FIRST_YEAR = about("count", "In a rollout, a candidate is not on offer before it", since=3)
_LAST_YEAR = about("count", "In a rollout, an existing one is gone after it", since=3)


@attrs.frozen(field_transformer=checked)
class Node:
    """A mast, router or point of presence."""

    id: str = field(metadata=_ID)
    kind: str = field(
        default="router",
        metadata=about("choice", "`pop` is a central office", choices=("ran", "router", "pop")),
    )
    name: str = field(default=None, metadata=about("text", "For display; the id by default"))
    lat: float | None = field(
        default=None, metadata=about("number", "Latitude", "degrees", low=-90, high=90)
    )
    lon: float | None = field(
        default=None, metadata=about("number", "Longitude", "degrees", low=-180, high=180)
    )
    x_km: float | None = field(
        default=None, metadata=about("number", "Position on a plane", "km", low=-LARGEST_NUMBER)
    )
    y_km: float | None = field(
        default=None, metadata=about("number", "Position on a plane", "km", low=-LARGEST_NUMBER)
    )
    processing_delay_ms: float = field(
        default=0.05, metadata=about("number", "Added by every node of a route, ends too", "ms")
    )
    transit_capacity: float | None = field(
        default=None,
        metadata=about("number", "Traffic that may pass through; unlimited by default", "Mbit/s"),
    )
    tags: Mapping[str, Any] = field(default=NO_TAGS, hash=False, metadata=_TAGS)
    risks: tuple[str, ...] = field(default=(), kw_only=True, metadata=_RISKS)
    availability: float = field(default=1.0, kw_only=True, metadata=_AVAILABILITY)

    def __attrs_post_init__(self) -> None:
        if self.name is None:
            object.__setattr__(self, "name", self.id)


@attrs.frozen(field_transformer=checked)
class Link:
    """A two-way connection. Links read from files, or seen by plugins, always have a delay."""

    id: str = field(metadata=_ID)
    a: str = field(metadata=about("text", "The node at one end"))
    b: str = field(metadata=about("text", "The node at the other end"))
    length_km: float | None = field(
        default=None, metadata=about("number", "From the positions by default", "km")
    )
    delay_ms: float | None = field(
        default=None, metadata=about("number", "One way; 0.005 × `length_km` by default", "ms")
    )
    bandwidth: float | None = field(
        default=None, metadata=about("number", "In each direction; unlimited by default", "Mbit/s")
    )
    unit_cost: float | None = field(
        default=None,
        metadata=about("number", "Per unit of traffic; `network_price` by default", "money"),
    )
    tags: Mapping[str, Any] = field(default=NO_TAGS, hash=False, metadata=_TAGS)
    geometry: Sequence[tuple[float, float]] | None = field(
        default=None, converter=as_line, kw_only=True, hash=False, repr=False
    )
    """Its course from `a` to `b` as (longitude, latitude) pairs. Only maps use it."""
    status: str = field(
        default="existing",
        kw_only=True,
        metadata=about(
            "choice",
            "A `candidate` carries traffic only if built; `forbidden` never does",
            choices=("existing", "candidate", "forbidden"),
            since=2,
        ),
    )
    fixed_cost: float = field(
        default=0.0,
        kw_only=True,
        metadata=about("number", "Paid on building a candidate", "money", since=2),
    )
    risks: tuple[str, ...] = field(default=(), kw_only=True, metadata=_RISKS)
    max_usage: float | None = field(default=None, kw_only=True, metadata=_MAX_USAGE)
    first_year: int | None = field(default=None, kw_only=True, metadata=_FIRST_YEAR)
    last_year: int | None = field(default=None, kw_only=True, metadata=_LAST_YEAR)
    availability: float = field(default=1.0, kw_only=True, metadata=_AVAILABILITY)


@attrs.frozen(field_transformer=checked)
class Site:
    """A place and size in which edge capacity can be built."""

    id: str = field(metadata=_ID)
    node: str = field(metadata=about("text", "Its node; at most one site opens at a node"))
    compute_capacity: float = field(metadata=about("number", "Compute it offers", positive=True))
    network_capacity: float = field(
        metadata=about("number", "Traffic it can take", "Mbit/s", positive=True)
    )
    fixed_cost: float = field(default=0.0, metadata=about("number", "Paid on opening", "money"))
    status: str = field(
        default="candidate",
        metadata=about(
            "choice",
            "`existing` is open and paid for; `required` must be built; `forbidden` never opens",
            choices=("candidate", "existing", "forbidden", "required"),
        ),
    )
    tags: Mapping[str, Any] = field(default=NO_TAGS, hash=False, metadata=_TAGS)
    replaces: str | None = field(
        default=None,
        kw_only=True,
        metadata=about("text", "An existing site at its node, which closes if it opens", since=2),
    )
    running_cost: float = field(
        default=0.0,
        kw_only=True,
        metadata=about("number", "Paid while open, outside `budget`", "money", since=2),
    )
    resources: Mapping[str, float] = field(
        default=NO_AMOUNTS,
        kw_only=True,
        hash=False,
        metadata=about("amounts", "What else it offers, such as GPUs", since=2),
    )
    risks: tuple[str, ...] = field(default=(), kw_only=True, metadata=_RISKS)
    max_usage: float | None = field(default=None, kw_only=True, metadata=_MAX_USAGE)
    first_year: int | None = field(default=None, kw_only=True, metadata=_FIRST_YEAR)
    last_year: int | None = field(default=None, kw_only=True, metadata=_LAST_YEAR)
    availability: float = field(default=1.0, kw_only=True, metadata=_AVAILABILITY)


@attrs.frozen(field_transformer=checked)
class Demand:
    """Traffic at a node that needs edge computing."""

    id: str = field(metadata=_ID)
    node: str = field(metadata=about("text", "Where the traffic starts"))
    compute: float = field(metadata=about("number", "Compute that one copy needs"))
    network: float = field(metadata=about("number", "Traffic that one copy sends", "Mbit/s"))
    ultra_low_latency: bool = field(
        default=False, metadata=about("flag", "Chooses between the settings' two delay limits")
    )
    max_delay_ms: float | None = field(
        default=None, metadata=about("number", "Its own limit, in place of the settings'", "ms")
    )
    backups: int = field(
        default=0, metadata=about("count", "How many site failures it must survive", high=1000)
    )
    penalty: float | None = field(
        default=None,
        metadata=about("number", "Per copy left unserved; without it, it must be served", "money"),
    )
    tags: Mapping[str, Any] = field(default=NO_TAGS, hash=False, metadata=_TAGS)
    protection: str = field(
        default="site",
        kw_only=True,
        metadata=about(
            "choice", "What its backups must survive", choices=("site", "link", "node"), since=2
        ),
    )
    resources: Mapping[str, float] = field(
        default=NO_AMOUNTS,
        kw_only=True,
        hash=False,
        metadata=about("amounts", "What else one copy needs, such as GPUs", since=2),
    )
    profile: str | None = field(
        default=None,
        kw_only=True,
        metadata=about("text", "The profile whose factors multiply its needs by the hour", since=3),
    )
    backup_mode: str = field(
        default="dedicated",
        kw_only=True,
        metadata=about(
            "choice",
            "A `shared` backup takes capacity only when it is needed",
            choices=("dedicated", "shared"),
            since=3,
        ),
    )
    home: str | None = field(
        default=None,
        kw_only=True,
        metadata=about("text", "The node whose site serves it today", since=3),
    )
    move_cost: float | None = field(
        default=None,
        kw_only=True,
        metadata=about(
            "number",
            "For serving all of it away from home; the setting by default",
            "money",
            since=3,
        ),
    )

    def __attrs_post_init__(self) -> None:
        if self.backups > 1 and self.backup_mode == "shared":
            raise FieldError("backups", f"must be 0 or 1 for a shared backup, not {self.backups}")

    @property
    def has_standby(self) -> bool:
        """Whether it has a backup, and that is shared."""
        return self.backups > 0 and self.backup_mode == "shared"


TABLES: dict[str, type] = {"nodes": Node, "links": Link, "sites": Site, "demands": Demand}
