// The sizes of site that the user adds in Ask.
import { offerSizes } from "./actions.js";
import { button, h, table } from "./dom.js";
import { figureIn } from "./figures.js";
import { set, state } from "./state.js";

const COLUMNS = { name: "Size", compute_capacity: "Compute", network_capacity: "Mbit/s", fixed_cost: "Cost", kinds: "At kinds" };
const FIGURES = ["compute_capacity", "network_capacity", "fixed_cost"];
let sizes = null; // While a row has a fault, the server does not have it.

// A figure that could not be read stays in its row as text.
function faultOf(row) {
  const unread = FIGURES.find((name) => typeof row[name] === "string");
  if (unread) return `${COLUMNS[unread]}: ${figureIn(row[unread], { low: 0 }).fault}`;
  return row.name && row.compute_capacity && row.network_capacity ? null : "It needs a name, Compute and Mbit/s.";
}

export function sizesFault() {
  const at = (sizes ?? []).findIndex(faultOf);
  return at < 0 ? null : `Complete or remove size ${at + 1}. ${faultOf(sizes[at])}`;
}

async function keep(rows) {
  sizes = rows;
  set();
  const whole = rows.filter((row) => !faultOf(row));
  if (JSON.stringify(whole) !== JSON.stringify(state.study.sizes)) await offerSizes(whole);
  if (sizes === rows && whole.length === rows.length) sizes = null;
}

export function sizeEditor() {
  const rows = sizes ?? state.study.sizes;
  const cell = (row, at, name) => {
    const isFigure = FIGURES.includes(name);
    const onchange = ({ target }) => {
      const text = target.value.trim() || undefined;
      keep(rows.with(at, { ...row, [name]: text && isFigure ? (figureIn(text, { low: 0 }).value ?? text) : text }));
    };
    return h("input", { inputmode: isFigure && "decimal", value: row[name], onchange, placeholder: name === "kinds" && "all", "aria-label": `${COLUMNS[name]} of size ${at + 1}` });
  };
  const line = (row, at) => [...Object.keys(COLUMNS).map((name) => cell(row, at, name)), button("×", () => keep(rows.toSpliced(at, 1)), { "aria-label": `Remove size ${at + 1}` })];
  const offered = state.reading?.sizes;
  return h("div.sizes",
    offered?.count > 0 && table(["Compute on offer", "Mbit/s", "Sites"], offered.rows, 0),
    offered?.count > offered?.rows.length && h("p.note", `The commonest of ${offered.count} sizes.`),
    rows.length > 0 && [table([...Object.values(COLUMNS), ""], rows.map(line)), h("p.note", "Offered at each node that has no site of a stated capacity. Kinds are ran, router, pop, or your own words.")],
    button("Add a size", () => keep([...rows, { name: `size ${rows.length + 1}` }])));
}
