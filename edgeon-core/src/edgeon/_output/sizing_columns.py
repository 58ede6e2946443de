"""The columns that hours, ceilings, standbys and homes add to a plan's tables and layers."""

from edgeon._model.names import name_of
from edgeon._model.rows import Demand, Link, Site
from edgeon._output.plan_tables import PlanView, Row, route_of
from edgeon._verify.loads import Flow
from edgeon._verify.pricing import moved


def of_site(view: PlanView, site: Site) -> Row:
    if not view.is_version_3:
        return {}
    usage, reserves = view.usage(site), view.reserves.get(site.id, [])
    spare = {reserve.spare.resource: reserve.spare.amount for reserve in reserves}
    return {
        "fullest_resource": usage.resource,
        "busy_hour": usage.hour,
        "ceiling": usage.ceiling,
        "spare_compute": spare.get("compute", 0.0),
        "spare_network": spare.get("network", 0.0),
        "worst_failure": reserves[0].failure if reserves else None,
    }


def of_link(view: PlanView, link: Link) -> Row:
    if not view.is_version_3:
        return {}
    usage = view.usage(link)
    return {"busy_hour": usage.hour, "ceiling": usage.ceiling}


def of_flow(view: PlanView, flow: Flow) -> Row:
    if not view.is_version_3:
        return {}
    columns = "standby_name standby_site standby_delay_ms standby_route standby_links"
    if (standby := flow.standby) is None:
        return dict.fromkeys(columns.split())
    cells = name_of(view.scenario, standby.site), standby.site.id, standby.delay_ms
    return dict(zip(columns.split(), (*cells, *route_of(standby)), strict=True))


def of_demand(view: PlanView, demand: Demand) -> Row:
    if not view.is_version_3:
        return {}
    return {
        "profile": demand.profile,
        "backup_mode": demand.backup_mode if demand.backups else None,
        "home": demand.home,
        "share_moved": demand.home and moved(view.scenario, view.verdict.loads, demand),
    }
