"""The parameters that every run has, by the owner's name in `--param OWNER.NAME`."""

from edgeon._problem.prepare import PreparationParameters
from edgeon._problem.routing_parameters import RoutingParameters

CORE_PARAMETERS = {"route": RoutingParameters, "prepare": PreparationParameters}
