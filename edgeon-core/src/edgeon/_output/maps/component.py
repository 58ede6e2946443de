"""The map for a page: its script, its style and its data. docs/maps.md has the interface."""

import json
from pathlib import Path
from typing import Any

from edgeon._model.scenario import Scenario
from edgeon._model.solution import Solution
from edgeon._output.maps.network_data import Data, network_data
from edgeon._output.maps.plan_data import plan_data

_BROWSER = Path(__file__).with_name("browser")
_SCRIPTS = "tables", "view", "ground", "symbols", "draw", "legend", "panel", "pointing", "mount"


def map_script() -> str:
    """It defines `EdgeonMap`, and nothing else."""
    parts = "".join((_BROWSER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    return f'globalThis.EdgeonMap = (() => {{\n"use strict";\n{parts}return {{ mount }};\n}})();\n'


def map_style() -> str:
    """It touches nothing outside the map."""
    return (_BROWSER / "map.css").read_text("utf-8")


def map_data(scenario: Scenario, solution: Solution | None = None) -> Data:
    """What `EdgeonMap.mount` takes."""
    plan = None if solution is None else plan_data(scenario, solution)
    return {"network": network_data(scenario), "plan": plan}


def script_json(data: Any) -> str:
    """With no "<" in it, no name can end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
