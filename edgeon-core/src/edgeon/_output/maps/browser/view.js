// Which part of the plane is shown, and when it is painted.
const QUICK_MS = 30;
const REST_MS = 120;
const screenX = ({ view, width }, x) => (x - view.x) * view.scale + width / 2;
const screenY = ({ view, height }, y) => (view.y - y) * view.scale + height / 2;
const placeOf = (map, node) => [screenX(map, map.network.nodes.x[node]), screenY(map, map.network.nodes.y[node])];
const isVisible = (map, x, y) => x > -20 && y > -20 && x < map.width + 20 && y < map.height + 20;

// A map that is still hidden has no size, and fits when it gets one.
function fit(map, nodes, margin = 1.12) {
  map.unfitted = map.width && map.height ? null : [nodes, margin];
  if (map.unfitted || !nodes.length) return;
  const range = (axis) =>
    nodes.reduce(([low, high], n) => [Math.min(low, axis[n]), Math.max(high, axis[n])], [1 / 0, -1 / 0]);
  const [[left, right], [bottom, top]] = [range(map.network.nodes.x), range(map.network.nodes.y)];
  const scale = Math.min(map.width / (right - left), map.height / (top - bottom)) / margin;
  map.view = { x: (left + right) / 2, y: (bottom + top) / 2, scale: Number.isFinite(scale) ? Math.min(scale, 5) : map.view.scale };
  map.fitted = { nodes, margin, view: map.view, width: map.width, height: map.height };
  repaint(map);
}

function fitNetwork(map, withOutliers) {
  const far = new Set(withOutliers ? [] : map.network.outliers);
  fit(map, rowsWhere(map.network.nodes.x, (_, node) => !far.has(node)));
}

function zoom(map, factor, x = map.width / 2, y = map.height / 2) {
  const { view } = map;
  const scale = Math.min(Math.max(view.scale * factor, 1e-5), 20);
  const shift = 1 / view.scale - 1 / scale;
  map.view = { x: view.x + (x - map.width / 2) * shift, y: view.y - (y - map.height / 2) * shift, scale };
  moved(map);
}

function pan(map, right, down) {
  const { x, y, scale } = map.view;
  map.view = { x: x - right / scale, y: y + down / scale, scale };
  moved(map);
}

// A large network is too slow to paint for each frame, so its last picture moves until the hand rests.
function moved(map) {
  if (!map.painted || map.painted.ms < QUICK_MS) return repaint(map);
  const { x, y, scale } = map.painted.view;
  const [right, down] = [screenX(map, x) - map.width / 2, screenY(map, y) - map.height / 2];
  map.canvas.style.transform = `translate(${right}px, ${down}px) scale(${map.view.scale / scale})`;
  clearTimeout(map.resting);
  map.resting = setTimeout(() => repaint(map), REST_MS);
}

function repaint(map) {
  map.frameRequest ||= requestAnimationFrame(() => paint(map));
}

function paint(map) {
  cancelAnimationFrame(map.frameRequest);
  clearTimeout(map.resting);
  map.frameRequest = 0;
  if (!map.width || !map.height) return;
  const began = performance.now();
  map.canvas.style.transform = "";
  map.pen.setTransform(map.canvas.width / map.width, 0, 0, map.canvas.height / map.height, 0, 0);
  draw(map);
  const painted = (map.painted = { view: map.view, ms: performance.now() - began });
  // The browser finishes the picture after this function, and that time counts too.
  setTimeout(() => (painted.ms = performance.now() - began));
  showSizes(map);
}

// A fit that the user has not moved follows the frame. Its margin takes up a line more of legend.
function isOutgrown({ fitted, view, width, height }) {
  const isSame = fitted && ["x", "y", "scale"].every((part) => fitted.view[part] === view[part]);
  return isSame && Math.max(Math.abs(width / fitted.width - 1), Math.abs(height / fitted.height - 1)) > 0.09;
}

function resize(map) {
  const { clientWidth: width, clientHeight: height } = map.frame;
  if (width === map.width && height === map.height) return;
  Object.assign(map, { width, height });
  Object.assign(map.canvas, { width: Math.ceil(width * devicePixelRatio), height: Math.ceil(height * devicePixelRatio) });
  if (map.unfitted) fit(map, ...map.unfitted);
  else if (isOutgrown(map)) fit(map, map.fitted.nodes, map.fitted.margin);
  paint(map);
}
