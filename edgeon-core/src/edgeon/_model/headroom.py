"""How much growth a plan can take."""

import attrs


@attrs.frozen
class Bottleneck:
    """Something that fills. `kind` is site, link, node or limit; `resource` is what it lacks."""

    kind: str
    id: str
    resource: str
    hour: str | None = None
    failure: tuple[str, str] | None = None
    """The kind and id of the failure whose standbys fill it, if it is not fullest without one."""


@attrs.frozen(kw_only=True)
class Headroom:
    """The plan's sites and links can serve every demand multiplied by `factor`, if rerouted.

    None is unlimited. No routing takes more than `at_most`, where that is known.
    """

    factor: float | None = None
    at_most: float | None = None
    as_routed: float | None = None
    """The factor that the plan's own shares and routes can take."""
    bottlenecks: tuple[Bottleneck, ...] = ()

    @property
    def is_exact(self) -> bool:
        """If not, `factor` is only a lower limit."""
        if self.factor is None:
            return True
        return self.at_most is not None and self.at_most <= self.factor * (1 + 1e-4)
