// Step 5: files to hand over.
import { download } from "./actions.js";
import { button, h } from "./dom.js";
import { noRun } from "./runs.js";
import { shownRun, shownView, state } from "./state.js";

// A writer that a plugin brings describes itself.
const GROUPS = {
  "To read": { ".html": "Report with the map, in one file", ".xlsx": "Workbook of sites, demands and loads", ".csv": "The same tables, zipped" },
  "Pictures of the map": { ".png": "For slides", ".svg": "To edit", ".pdf": "To print" },
  "For a GIS": { ".gpkg": "Layers for QGIS and ArcGIS", ".geojson": "For kepler.gl and web maps", ".kml": "For Google Earth" },
  "For programs": { ".json": "The plan, for edgeon check and the other commands", ".graphml": "For Gephi and networkx" },
};

function file(name, about) {
  const disabled = name === "plan.kml" && !shownView()?.network.world;
  return [button(name, () => download(name), { disabled }), h("span.note", disabled ? "Needs latitudes and longitudes" : about)];
}

export const template = () =>
  h("p.note", { key: "template" }, button("Download a template", () => download("network.xlsx", "template")), " A workbook to fill in, with units and lists.");

const files = (title, pairs) =>
  h("div", { key: title }, h("h3", title), h("div.files", pairs.map(([name, about]) => file(name, about))));

export function keepStep() {
  const run = shownRun();
  if (!run) return noRun("Keep");
  const year = shownView()?.years?.[state.year].Period;
  const known = Object.assign({}, ...Object.values(GROUPS));
  const others = Object.entries(state.forms.outputs).filter(([ending]) => !(ending in known));
  const groups = Object.entries({ ...GROUPS, "For programs": { ...GROUPS["For programs"], ...Object.fromEntries(others) } });
  const isPlanned = run.figures && run.state !== "running";
  const command = `edgeon ${run.question.years ? "rollout" : "run"} --config edgeon.toml`;
  return {
    body: [
      h("h2", `Keep run ${run.number}`),
      !isPlanned && h("p.hint", run.state === "running" ? "The plan's files come when the search has ended." : "This run has no plan."),
      isPlanned && year && files("All years", [["rollout.html", "Report with a slider"], ["rollout.xlsx", "The schedule"]]),
      isPlanned && groups.map(([title, kinds]) => files(title + (year ? `: year ${year}` : ""), Object.entries(kinds).map(([ending, about]) => [`plan${ending}`, about]))),
      files("To repeat it", [
        ["edgeon.toml", "Corrections, question and pins. Put it beside the inputs"],
        ["run.zip", "That, the inputs and the plan"],
        ...(isPlanned ? [["scenario.json", "The network as it was read"], ["scenario.xlsx", "The same, to edit"]] : []),
      ]),
      h("pre", command),
      h("p.note", "Every run is already saved in the study's folder, ", h("code", state.study.folder), "."),
    ],
  };
}
