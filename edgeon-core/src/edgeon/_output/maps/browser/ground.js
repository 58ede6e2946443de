// What lies under the network: sea, land and towns, or the tiles of a street map. And the scale.
const EQUATOR_KM = 40075;
const MOST_TILES = 400;
// A refusal may itself be a picture, so this is said before any tile fails.
const tileCaveat = () => /^https?:$/.test(new URL(document.baseURI).protocol) ? "" :
  "OpenStreetMap and some others refuse tiles to a page opened from a file. Use the workbench, put this file on a web server, or take another provider.";

function drawGround(map) {
  const { pen, network: { world, land, borders, colours } } = map;
  pen.fillStyle = "white";
  pen.fillRect(0, 0, map.width, map.height);
  if (world && map.layers.land) {
    const [left, bottom, right, top] = world.box;
    pen.fillStyle = colours.sea;
    pen.fillRect(screenX(map, left), screenY(map, top), (right - left) * map.view.scale, (top - bottom) * map.view.scale);
    const trace = (steps) => {
      pen.beginPath();
      for (let at = 0, x = 0, y = 0; at < steps.length; at += 2)
        pen.lineTo(screenX(map, (x += steps[at])), screenY(map, (y += steps[at + 1])));
    };
    // A border is a soft band, which nobody takes for a link.
    const lineWidth = within((world.size * map.view.scale) / 3000, 1, 4);
    Object.assign(pen, { fillStyle: colours.land, strokeStyle: colours.border, lineWidth });
    for (const steps of land) trace(steps), pen.fill();
    for (const steps of borders) trace(steps), pen.stroke();
  }
  map.hasTiles = Boolean(world && map.tiles) && drawTiles(map);
}

function drawTiles(map) {
  const { world } = map.network;
  const level = Math.min(19, Math.max(0, Math.round(Math.log2((world.size * map.view.scale) / 256))));
  const [count, side] = [2 ** level, (world.size * map.view.scale) / 2 ** level];
  const [left, top] = [screenX(map, world.x - world.size / 2), screenY(map, world.y + world.size / 2)];
  let isAnyDrawn = false;
  for (let row = Math.max(0, Math.floor(-top / side)); row < count && top + row * side < map.height; row++) {
    for (let column = Math.floor(-left / side); left + column * side < map.width; column++) {
      const image = tile(map, { z: level, x: ((column % count) + count) % count, y: row });
      if (!image.naturalWidth) continue;
      map.pen.drawImage(image, left + column * side, top + row * side, side + 0.5, side + 0.5);
      isAnyDrawn = true;
    }
  }
  return isAnyDrawn;
}

function tile(map, at) {
  const { address, images } = map.tiles;
  const src = address.replace("{s}", "a").replace("{r}", "").replace(/\{([xyz])\}/g, (_, axis) => at[axis]);
  if (!images.has(src)) {
    if (images.size >= MOST_TILES) images.delete(images.keys().next().value);
    const onerror = () => map.tiles?.images === images && (map.tileNote.textContent = `Some tiles could not be loaded. ${tileCaveat()}`.trim());
    images.set(src, element("img", { onload: () => moved(map), onerror, src }));
  }
  return images.get(src);
}

function setTiles(map, address, credit) {
  const host = address && /^https?:\/\/([^/]+)/.exec(address)?.[1];
  if (address && !(host && ["{z}", "{x}", "{y}"].every((part) => address.includes(part))))
    throw new Error("A tile address starts with http:// or https://, and holds {z}, {x} and {y}.");
  credit ??= host?.endsWith("openstreetmap.org") ? "© OpenStreetMap contributors" : `Tiles: ${host}`;
  map.tiles = address ? { address, credit, images: new Map() } : null;
  map.tileNote.textContent = address ? tileCaveat() : "";
  repaint(map);
}

// Writes names where they cover no other name and no box that is `taken`.
function labeller(map, taken) {
  const { pen } = map;
  const isFree = (box) => taken.every((b) => b[0] > box[2] || b[2] < box[0] || b[1] > box[3] || b[3] < box[1]);
  return (text, x, y, gap, room = 0) => {
    const name = text.length > 28 ? `${text.slice(0, 27)}…` : text;
    const width = pen.measureText(name).width;
    const left = [x + gap, x - gap - width].find(
      (at) => at > 0 && at + width < map.width && isFree([at, y - 6, at + width, y + 6]),
    );
    if (left === undefined || y < 8 || y > map.height - 22) return false;
    taken.push([left - room, y - 7 - room, left + width + room, y + 7 + room]);
    Object.assign(pen, { strokeStyle: "#ffffffd9", lineWidth: 3 }).strokeText(name, left, y + 4);
    pen.fillText(name, left, y + 4);
    return true;
  };
}

function drawTowns(map, label, named) {
  const { pen, network: { towns, colours } } = map;
  Object.assign(pen, { font: "italic 11px system-ui, sans-serif", fillStyle: colours.town });
  let [left, tries] = [(map.width * map.height) / 16000, 600];
  for (let town = 0; town < towns.x.length && left > 0 && tries > 0; town++) {
    const [x, y] = [screenX(map, towns.x[town]), screenY(map, towns.y[town])];
    if (!isVisible(map, x, y) || named.has(towns.name[town])) continue;
    tries--;
    if (!label(towns.name[town], x, y, 7, 22)) continue;
    pen.fillRect(x - 1, y - 1, 2, 2);
    left--;
  }
}

function drawMargins(map) {
  const { pen, view, network: { world, kmPerUnit, colours } } = map;
  Object.assign(pen, { fillStyle: colours.ink, font: "10px system-ui, sans-serif" });
  const credits = world ? [map.tiles?.credit, "Natural Earth", "GeoNames (CC BY 4.0)"] : [];
  const credit = kmPerUnit ? credits.filter(Boolean).join(" · ") : "Logical layout: distances mean nothing";
  const width = pen.measureText(credit).width + 8;
  Object.assign(pen, { fillStyle: "#ffffffc0" }).fillRect(map.width - width, map.height - 15, width, 15);
  Object.assign(pen, { fillStyle: "#52606d" }).fillText(credit, map.width - width + 4, map.height - 4);
  // No one scale holds across a continent.
  if (!kmPerUnit || (world && map.height / view.scale > world.size / 8)) return;
  const km = world ? EQUATOR_KM / world.size / Math.cosh((2 * Math.PI * (view.y - world.y)) / world.size) : kmPerUnit;
  const most = (110 / view.scale) * km;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * [5, 2, 1].find((step) => step * power <= most * 1.000001);
  pen.fillRect(12, map.height - 12, (length / km) * view.scale, 2);
  pen.fillText(`${number(length)} km`, 12, map.height - 17);
}
