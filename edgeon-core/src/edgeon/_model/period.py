"""One step of a rollout."""

import attrs

from edgeon._model.fields import about, checked
from edgeon._model.scenario import Scenario


@attrs.frozen(field_transformer=checked)
class Period:
    """A year with its own demands. All periods of a rollout share their nodes, links and sites."""

    id: str = attrs.field(metadata=about("text", "Its name, such as 2027"))
    scenario: Scenario
    budget: float | None = attrs.field(
        default=None, metadata=about("number", "Most that it may spend", "money")
    )
    max_new_sites: int | None = attrs.field(
        default=None,
        kw_only=True,
        metadata=about("count", "Most sites that it may open or enlarge", since=3),
    )


LIMITS = "budget", "max_new_sites"
