"""Fill in the report's template."""

import base64
import hashlib
import json
import shlex
from pathlib import Path

import jinja2

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.maps.layout import layout_of
from edgeon._output.plan_tables import PlanView, gap_in_words
from edgeon._output.report.charts import histogram, score_over_time
from edgeon._output.report.map_data import map_data
from edgeon._output.terminal import amount

_HERE = Path(__file__).parent
_ROWS_SHOWN = 8
_SCRIPTS = "data.js", "draw.js", "panel.js", "control.js"


def report_page(scenario: Scenario, solution: Solution) -> str:
    view, layout = PlanView.of(scenario, solution), layout_of(scenario)
    assignments, sites = view.assignments(), view.sites()
    for row in assignments:
        row["of_limit"] = row["delay_ms"] / row["limit_ms"] if row["limit_ms"] else 1.0
    loaded = [row | {"load": max(row["load_a_to_b"], row["load_b_to_a"])} for row in view.links()]
    loaded.sort(key=lambda row: (-(row["utilisation"] or 0), -row["load"]))
    script = '"use strict";\n' + "".join((_HERE / name).read_text("utf-8") for name in _SCRIPTS)
    data = json.dumps(map_data(view, layout), separators=(",", ":"), allow_nan=False)

    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    pages.filters |= {"amount": amount, "f": format}
    return pages.from_string((_HERE / "report.html").read_text("utf-8")).render(
        scenario=scenario,
        plan=view.solution,
        gap=gap_in_words(view.solution),
        costs=view.costs(),
        existing=sum(site["status"] == "existing" for site in sites),
        usage=histogram(site["usage"] for site in sites),
        emptiest=sorted(sites, key=lambda site: site["usage"])[:_ROWS_SHOWN],
        delays=histogram(row["of_limit"] for row in assignments),
        tightest=sorted(assignments, key=lambda row: -row["of_limit"])[:_ROWS_SHOWN],
        busiest=[row for row in loaded[:_ROWS_SHOWN] if row["load"]],
        history=score_over_time(view.solution),
        layout=layout.kind,
        outliers=len(layout.points) - len(layout.bulk()),
        estimated=int(layout.is_estimated.sum()),
        command=shlex.join(solution.run.command),
        style=(_HERE / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # With no "<" in it, no name can end the element that holds it.
        data=data.replace("<", "\\u003c"),
    )
