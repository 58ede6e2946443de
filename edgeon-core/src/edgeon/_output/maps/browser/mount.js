// Putting a map in a page, and what the page may ask of it. README.md describes that.
function refresh(map) {
  fillSwitches(map);
  fillLegend(map);
  repaint(map);
}

function show(map, { colour = map.colour, layers = {} }) {
  const unknown = [!(colour in COLOURINGS) && colour, ...Object.keys(layers).filter((name) => !(name in FIRST_LAYERS))].find(Boolean);
  if (unknown) throw new Error(`The map has no colouring or layer "${unknown}".`);
  Object.assign(map, { colour, layers: { ...map.layers, ...layers } });
  refresh(map);
}

function choose(map, place, { shouldFit = false, isQuiet = false } = {}) {
  const hasChanged = place?.table !== map.chosen?.table || place?.row !== map.chosen?.row;
  map.chosen = place;
  map.memo.delete("chosen flows");
  if (place && shouldFit) {
    const { own, others } = chosenFlows(map);
    const ends = (flow) => ["demand", "site"].map((end) => columns(map, `${end}s`).node[map.plan.flows[end][flow]]);
    fit(map, [...nodesOf(map, place), ...[...own, ...others].flatMap(ends)], 1.6);
  }
  if (hasChanged) map.slot.replaceChildren();
  fillPanel(map);
  map.panel.scrollTop = 0;
  refresh(map);
  if (hasChanged && !isQuiet) map.onSelect?.(place && identified(map, place));
}

function setPlan(map, plan) {
  checkFit(map.network, plan);
  const chosen = map.chosen && identified(map, map.chosen);
  Object.assign(map, { plan: plan ?? null, memo: new Map() });
  map.chosen = chosen && located(map, chosen.table, chosen.id);
  map.tooltip.hidden = true;
  fillPanel(map);
  refresh(map);
  if (chosen && !map.chosen) map.onSelect?.(null);
}

function mark(map, marks, { label = "Marked", fit: shouldFit = false } = {}) {
  const places = placesOf(map, marks ?? {});
  map.memo.set("marked", places);
  Object.assign(map, { marks: marks ?? {}, markLabel: label });
  if (shouldFit) fit(map, places.flatMap((place) => nodesOf(map, place)), places.length > 5 ? 1.25 : 2.5);
  fillPanel(map);
  refresh(map);
}

function tileField(map, address) {
  const field = element("input", { type: "text", placeholder: "https://…/{z}/{x}/{y}.png", value: address ?? "" });
  field.onchange = () => {
    try {
      setTiles(map, field.value.trim());
    } catch (error) {
      map.tileNote.textContent = error.message;
    }
  };
  return element("div", { className: "em-tiles" }, element("label", {}, "Street map: a tile address", field), map.tileNote);
}

function build(map, tiles) {
  const part = (name, tag, properties = {}, ...children) => (map[name] = element(tag, { className: `em-${name}`, ...properties }, ...children));
  const button = (text, ariaLabel, onclick) => element("button", { type: "button", ariaLabel, title: ariaLabel, onclick }, text);
  const options = Object.entries(COLOURINGS).map(([value, text]) => element("option", { value }, text));
  const find = "Find a site, place, link or demand";
  part("sizeKeys", "div");
  part("slot", "div");
  part("tileNote", "p", { role: "status" });
  const menu = element("details", {}, element("summary", {}, "Layers"),
    element("div", { className: "em-menu" }, part("switches", "div"), map.network.world ? tileField(map, tiles) : ""));
  menu.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    menu.firstChild.focus();
  };
  const root = element("div", { className: "edgeon-map" }, element("div", { className: "em-grid" },
    element("div", { className: "em-bar" },
      element("label", {}, "Colour by ", part("colouring", "select", { onchange: ({ target }) => show(map, { colour: target.value }) }, ...options)),
      menu),
    element("div", { className: "em-stage" },
      part("frame", "div", { tabIndex: 0, role: "application", ariaLabel: "Map. Arrow keys pan; plus and minus zoom." },
        part("canvas", "canvas"), part("tooltip", "div", { hidden: true })),
      element("div", { className: "em-buttons" },
        button("+", "Zoom in", () => zoom(map, 1.6)), button("−", "Zoom out", () => zoom(map, 1 / 1.6)),
        button("Fit", "Fit the whole network", () => fitNetwork(map, true)))),
    part("legend", "div"),
    element("div", { className: "em-side" },
      part("finder", "input", { type: "search", placeholder: find, ariaLabel: find, oninput: () => choose(map, null) }),
      part("panel", "div"))));
  map.frame.addEventListener("pointerdown", () => (menu.open = false));
  map.pen = map.canvas.getContext("2d", { alpha: false });
  return root;
}

function mount(host, { network, plan = null, onSelect = null, tiles = null, colour, layers }) {
  checkFit(network, plan);
  const map = {
    network, plan, onSelect, memo: new Map(), chosen: null, marks: {}, markLabel: "Marked",
    colour: "catchment", layers: FIRST_LAYERS, view: { x: 0, y: 0, scale: 0.001 }, width: 0, height: 0,
  };
  const root = build(map, tiles);
  host.replaceChildren(root);
  listen(map);
  setTiles(map, tiles);
  show(map, { colour, layers });
  fillPanel(map);
  // The keys of the sizes take room from the map, so they come before it is fitted.
  map.sizes = sizesFor(map, 20, 40);
  showSizes(map);
  fitNetwork(map, false);
  resize(map);
  const watcher = new ResizeObserver(() => requestAnimationFrame(() => resize(map)));
  watcher.observe(map.frame);
  return {
    slot: map.slot,
    setPlan: (next) => setPlan(map, next),
    mark: (marks, options) => mark(map, marks, options),
    select: (row, { fit: shouldFit = false } = {}) => choose(map, row ? located(map, row.table, row.id) : null, { shouldFit, isQuiet: true }),
    selected: () => map.chosen && identified(map, map.chosen),
    show: (options) => show(map, options),
    setTiles: (address, credit) => setTiles(map, address, credit),
    fit: () => fitNetwork(map, true),
    view: () => ({ ...map.view }),
    setView: ({ x, y, scale }) => (Object.assign(map, { view: { x, y, scale }, unfitted: null }), repaint(map)),
    pixelOf({ table, id }) {
      const place = located(map, table, id);
      const ends = place ? nodesOf(map, place).map((node) => placeOf(map, node)) : null;
      return ends && { x: (ends[0][0] + ends.at(-1)[0]) / 2, y: (ends[0][1] + ends.at(-1)[1]) / 2 };
    },
    draw: () => paint(map),
    destroy() {
      watcher.disconnect();
      root.remove();
      map.width = 0;
    },
  };
}
