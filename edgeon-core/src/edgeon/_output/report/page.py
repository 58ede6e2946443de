"""Fill in the report's templates."""

import base64
import hashlib
import shlex
from pathlib import Path
from typing import Any

import jinja2

from edgeon._model.names import label
from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.headline import headline
from edgeon._output.maps.component import map_data, map_script, map_style, script_json
from edgeon._output.maps.layout import layout_of
from edgeon._output.maps.network_data import Data
from edgeon._output.plan_tables import PlanView, Row, change_of
from edgeon._output.report.charts import histogram, score_over_time
from edgeon._output.report.hourly import usage_by_hour
from edgeon._output.terminal import amount
from edgeon._output.usage import percent
from edgeon._verify.pricing import opening_cost

_HERE = Path(__file__).parent
_ROWS_SHOWN, _ROWS_SCROLLED = 8, 500
_MOUNT = """globalThis.map = EdgeonMap.mount(
  document.getElementById("map"), JSON.parse(document.getElementById("data").textContent));
"""


def report_page(scenario: Scenario, solution: Solution) -> str:
    view = PlanView.of(scenario, solution)
    assignments, sites = view.assignments(), view.sites()
    for row in assignments:
        row["of_limit"] = row["delay_ms"] / row["limit_ms"] if row["limit_ms"] else 1.0
    emptiest = sorted(sites, key=lambda site: site["usage"])[:_ROWS_SHOWN]
    return filled(
        "report.html",
        scenario,
        view,
        map_data(scenario, solution),
        costs=view.costs(),
        works=_works(view),
        resources=view.resources(),
        unavoidable=view.verdict.unavoidable,
        usage=histogram(site["usage"] for site in sites),
        mean_usage=view.mean_usage,
        emptiest=[(row, view.usage(scenario.site[row["site"]])) for row in emptiest],
        hourly=usage_by_hour(view),
        reserves=[reserve for own in view.reserves.values() for reserve in own],
        failovers=[(failure, *share) for failure in view.failovers for share in failure.shares],
        moves=view.moves,
        most=_ROWS_SCROLLED,
        delays=histogram(row["of_limit"] for row in assignments),
        tightest=sorted(assignments, key=lambda row: -row["of_limit"])[:_ROWS_SHOWN],
        busiest=view.busiest_links(_ROWS_SHOWN),
        history=score_over_time(view.solution),
        command=shlex.join(solution.run.command),
    )


def map_page(scenario: Scenario, solution: Solution | None) -> str:
    """Just the headline and the map."""
    view = None if solution is None else PlanView.of(scenario, solution)
    return filled("map.html", scenario, view, map_data(scenario, solution))


def filled(
    template: str,
    scenario: Scenario,
    view: PlanView | None,
    data: Data,
    mount: str = _MOUNT,
    **values: Any,
) -> str:
    """`mount` is the page's own script. `values` may replace the plan and its figures."""
    layout, script = layout_of(scenario), map_script() + mount
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )

    pages.filters |= {
        "amount": amount,
        "f": format,
        "percent": percent,
        "figure": lambda value: format(value, ",.0f" if abs(value) >= 1e4 else ",.5g"),
        "named": lambda id_, kind: label(scenario, kind, id_),
    }
    return pages.get_template(template).render(
        {
            "plan": view.solution if view else None,
            "figures": headline(view) if view else (),
        },
        scenario=scenario,
        layout=layout.kind,
        outliers=len(layout.points) - len(layout.bulk()),
        estimated=int(layout.is_estimated.sum()),
        style=(_HERE / "report.css").read_text("utf-8") + map_style(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=script_json(data),
        **values,
    )


def _works(view: PlanView) -> list[Row]:
    """What is to be built, the dearest first."""
    scenario = view.scenario
    sites = [
        {"table": "site", "id": site.id, "work": work, "size": amount(site.compute_capacity)}
        | {"cost": opening_cost(scenario, site)}
        for site in view.opened
        if (work := change_of(site)) != "existing"
    ]
    links = [
        {"table": "link", "id": link.id, "work": "new", "cost": link.fixed_cost}
        | {"size": f"{amount(link.bandwidth)} Mbit/s" if link.bandwidth else ""}
        for link in map(scenario.link.__getitem__, view.solution.built_links)
    ]
    return sorted([*sites, *links], key=lambda row: -row["cost"])
