// What a map looks up in its network and plan. `map` is one map's whole state.
const number = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 3 : value < 100 ? 1 : 0 });
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);
const money = (map, value) => [number(value), map.network.currency].filter(Boolean).join(" ");
const TABLES = ["sites", "demands", "links", "nodes"];

// Worked out on first use, and forgotten when the plan changes.
function remembered(map, key, make) {
  if (!map.memo.has(key)) map.memo.set(key, make());
  return map.memo.get(key);
}

// "sites" are those that are open, and "offers" all that the scenario has.
function columns(map, table) {
  if (table === "sites") return map.plan?.sites ?? { id: [], name: [], node: [], compute: [], status: [] };
  return (table === "demands" && map.plan?.demands) || map.network[table];
}

function nameOf(map, table, row) {
  const { name, id, a, b } = columns(map, table);
  if (table !== "links") return name[row] ?? id[row];
  return `${nameOf(map, "nodes", a[row])} – ${nameOf(map, "nodes", b[row])}`;
}

// The place, as { table, row }, of the row that has this id; null if there is none.
function located(map, table, id) {
  if (!TABLES.includes(table)) throw new Error(`The map has no table "${table}". It has ${TABLES.join(", ")}.`);
  for (const own of table === "sites" ? ["sites", "offers"] : [table]) {
    const rows = remembered(map, `ids of ${own}`, () => new Map(columns(map, own).id.map((key, row) => [key, row])));
    if (rows.has(id)) return { table: own, row: rows.get(id) };
  }
  return null;
}

const allLocated = (map, table, ids) => ids.map((id) => located(map, table, id)).filter(Boolean);

// A place as callers know it, which outlasts a change of plan.
function identified(map, { table, row }) {
  return { table: table === "offers" ? "sites" : table, id: columns(map, table).id[row], name: nameOf(map, table, row) };
}

function nodesOf(map, { table, row }) {
  const { node, a, b } = columns(map, table);
  return table === "nodes" ? [row] : table === "links" ? [a[row], b[row]] : [node[row]];
}

function rowsWhere(values, test) {
  const rows = [];
  for (let row = 0; row < values.length; row++) if (test(values[row], row)) rows.push(row);
  return rows;
}

// Row numbers by key. Rows whose key is null are left out.
function grouped(count, keyOf) {
  const groups = new Map();
  for (let row = 0; row < count; row++) {
    const key = keyOf(row);
    if (key !== null) (groups.get(key) ?? groups.set(key, []).get(key)).push(row);
  }
  return groups;
}

function flowsOf(map, { table, row }) {
  const flows = map.plan?.flows;
  if (flows && table === "links") return rowsWhere(flows.links, (route) => route.includes(row));
  const keys = flows?.[{ sites: "site", demands: "demand" }[table]];
  return (keys && remembered(map, `flows of ${table}`, () => grouped(keys.length, (flow) => keys[flow])).get(row)) ?? [];
}

// A standby is listed among the flows, straight after the one that it stands by for.
const isStandby = (map, flow) => remembered(map, "standbys", () => new Set(map.plan.flows.standbys)).has(flow);

// The chosen row's flows at work, and the other flows and the standbys of the same demands.
const chosenFlows = (map) =>
  remembered(map, "chosen flows", () => {
    const own = new Set((map.chosen ? flowsOf(map, map.chosen) : []).filter((flow) => !isStandby(map, flow)));
    const served = new Set([...own].map((flow) => map.plan.flows.demand[flow]));
    const all = [...served].flatMap((row) => flowsOf(map, { table: "demands", row }));
    return { own: [...own], others: all.filter((flow) => !own.has(flow)) };
  });

// "existing", "built" by this plan, an unbuilt "candidate", or "forbidden".
function linkState(map, link) {
  const status = map.network.links.status[link] ?? "existing";
  if (status !== "candidate" || !map.plan) return status;
  if (remembered(map, "built", () => new Set(map.plan.built)).has(link)) return "built";
  return remembered(map, "laid", () => new Set(map.plan.laid)).has(link) ? "existing" : status;
}

const doubtful = (map) =>
  remembered(map, "doubts", () =>
    map.network.doubts.flatMap(({ table, ids, message }) => allLocated(map, table, ids).map((place) => ({ ...place, message }))),
  );

// `isShut` says that the plan does not open this site.
const placesOf = (map, marks) =>
  Object.entries(marks)
    .flatMap(([table, ids]) => allLocated(map, table, ids))
    .map((place) => ({ ...place, isShut: Boolean(map.plan) && place.table === "offers" }));

const marked = (map) => remembered(map, "marked", () => placesOf(map, map.marks));

function checkFit(network, plan) {
  if (plan && plan.key !== network.key) throw new Error("The plan is of a network with other nodes or links.");
  if (plan && plan.demandsKey !== (plan.demands ?? network.demands).key)
    throw new Error("The plan has other demands than the network. Make its data with own_demands=True.");
}

// Names enter the page as text nodes only.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}
