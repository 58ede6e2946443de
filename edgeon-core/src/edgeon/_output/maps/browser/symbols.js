// Lines, dots and sites. Many are drawn as one path, which keeps a national network quick.
const TURN = 2 * Math.PI;
const PATH_LENGTH = 200;

// A link's parts, each as x, y, x, y and so on.
function partsOf(map, link) {
  const { nodes: { x, y }, links: { a, b, parts } } = map.network;
  return parts[link] ?? [[x[a[link]], y[a[link]], x[b[link]], y[b[link]]]];
}

// Links shorter than `least` pixels are left out: the dots at their ends cover them.
function strokeLinks(map, rows, colour, width, { dashes = [], least = 0 } = {}) {
  const { pen } = map;
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
  pen.beginPath();
  let count = 0;
  for (const link of rows) {
    for (const part of partsOf(map, link)) {
      let x = screenX(map, part[0]), y = screenY(map, part[1]), isDown = false;
      for (let at = 2; at < part.length; at += 2) {
        const toX = screenX(map, part[at]), toY = screenY(map, part[at + 1]);
        const step = Math.abs(toX - x) + Math.abs(toY - y);
        if (at < part.length - 2 ? step < 1.5 : at === 2 && step < least) continue;
        const isOut = Math.max(x, toX) < 0 || Math.min(x, toX) > map.width || Math.max(y, toY) < 0 || Math.min(y, toY) > map.height;
        if (!isOut && !isDown) pen.moveTo(x, y);
        if (!isOut) pen.lineTo(toX, toY), count++;
        (x = toX), (y = toY), (isDown = !isOut);
      }
    }
    if (count > PATH_LENGTH) pen.stroke(), pen.beginPath(), (count = 0);
  }
  pen.stroke();
  pen.setLineDash([]);
}

function drawDot(pen, x, y, radius) {
  if (radius < 1.6) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
  pen.fill();
}

// New sites are round, enlarged ones diamonds and existing ones squares. The slice is the usage.
function drawSite(pen, x, y, radius, { status, edge, colour, usage }) {
  pen.beginPath();
  if (status === "existing") pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  else if (status !== "enlarged") pen.arc(x, y, radius, 0, TURN);
  else for (const [dx, dy] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) pen.lineTo(x + 1.42 * radius * dx, y + 1.42 * radius * dy);
  pen.closePath();
  const hasRoom = radius >= 4.5;
  Object.assign(pen, { fillStyle: hasRoom ? "white" : colour, strokeStyle: edge, lineWidth: hasRoom ? 1.5 : 0.8 });
  pen.fill();
  pen.stroke();
  if (!hasRoom || !usage) return;
  pen.beginPath();
  pen.moveTo(x, y);
  pen.arc(x, y, radius - 1.4, -TURN / 4, TURN * (Math.min(usage, 1) - 1 / 4));
  Object.assign(pen, { fillStyle: colour }).fill();
}

function drawOffer(pen, x, y, radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
  Object.assign(pen, { strokeStyle: colour, lineWidth: Math.min(1, radius / 5) }).stroke();
}

function drawCross(pen, x, y, arm, colour) {
  pen.beginPath();
  for (const side of [-arm, arm]) pen.moveTo(x - arm, y - side), pen.lineTo(x + arm, y + side);
  Object.assign(pen, { strokeStyle: "white", lineWidth: 0.5 * arm + 2 }).stroke();
  Object.assign(pen, { strokeStyle: colour, lineWidth: 0.5 * arm }).stroke();
}

function drawRing(pen, x, y, radius, colour, isDashed = false) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, TURN);
  pen.setLineDash(isDashed ? [(radius * TURN) / 12] : []);
  Object.assign(pen, { strokeStyle: colour, lineWidth: Math.min(3, radius / 3) }).stroke();
  pen.setLineDash([]);
}
