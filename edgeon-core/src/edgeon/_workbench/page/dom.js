// The page is described afresh after each change, and only what differs is touched. So the focus,
// open sections and half-typed text stay. Text enters as text nodes only.
const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// `name` is a tag with classes, as in "p.note". Children that are null, false or "" are left out.
export function h(name, ...rest) {
  const [tag, ...classes] = name.split(".");
  const hasProps = rest[0]?.constructor === Object && !("tag" in rest[0]);
  const props = { ...(classes.length ? { class: classes.join(" ") } : {}), ...(hasProps ? rest.shift() : {}) };
  return { tag, props, children: shown(rest) };
}

const SVG_TAGS = ["svg", "path"];
const kindOf = (wanted) => (wanted.tag ? `${wanted.tag} ${wanted.props.key ?? wanted.props.class ?? ""}` : "text");

function created(wanted) {
  const { tag } = wanted;
  const node = !tag ? new Text() : SVG_TAGS.includes(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  return Object.assign(node, { describedAs: kindOf(wanted), props: {} });
}

function update(node, { props, children }) {
  patch(node, children);
  for (const name of Object.keys({ ...node.props, ...props })) {
    const value = props[name];
    if (name.startsWith("on")) node[name] = value ?? null;
    else if (name === "key" || name === "value" || (name === "open" && "open" in node.props)) continue;
    else if (name === "checked") node.checked = value;
    else if (value === false || value == null) node.removeAttribute(name);
    else if (value !== node.props[name]) node.setAttribute(name, value === true ? "" : value);
  }
  const isTyped = node === document.activeElement && node.tagName === "INPUT" && node.type !== "range";
  if ("value" in props && !isTyped) node.value = props.value ?? "";
  node.props = props;
}

export function patch(host, children) {
  const wanted = shown([children]);
  const spare = new Map([...host.childNodes].map((node) => [node.describedAs, []]));
  for (const node of host.childNodes) spare.get(node.describedAs).push(node);
  const nodes = wanted.map((child) => spare.get(kindOf(child))?.shift() ?? created(child));
  for (const node of [...spare.values()].flat()) node.remove();
  nodes.forEach((node, at) => {
    if (host.childNodes[at] !== node) host.insertBefore(node, host.childNodes[at] ?? null);
    if (wanted[at].tag) update(node, wanted[at]);
    else if (node.data !== String(wanted[at])) node.data = wanted[at];
  });
}

export const button = (text, onclick, props = {}) => h("button", { type: "button", onclick, ...props }, text);

export const options = (pairs) => pairs.map(([value, text]) => h("option", { value }, text));

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const section = (title, props, ...children) => h("details", { key: title, ...props }, h("summary", title, props.badge && h("span.badge", props.badge)), children);

// Columns from `firstFigure` on are aligned right.
export function table(headers, rows, firstFigure = Infinity) {
  const line = (tag, cells) => h("tr", cells.map((cell, at) => h(at < firstFigure ? tag : `${tag}.n`, cell)));
  return h("table", line("th", headers), rows.map((cells) => line("td", cells)));
}

// A message, in which no flag is broken across lines.
export const prose = (text) => text.split(/(--[a-z][a-z-]+)/).map((part, at) => (at % 2 ? h("span.flag", part) : part));

export const chip = (text, remove) => h("li", h("span", text), remove && button("×", remove, { "aria-label": `Remove ${text}` }));
