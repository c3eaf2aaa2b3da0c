// The map: its projection, its view, and the gestures that move it. It needs no network.

const EQUATOR_METRES = 40075017;
const RADIANS = Math.PI / 180;
const SETTLE_MILLISECONDS = 120;

// Web Mercator, with the world 1 wide, or the plane. Either way y grows downwards.
function projectionOf(plan) {
  if (!plan.isGeographic) return (x, y) => [x, -y];
  const [home] = plan.depots[0]?.at ?? plan.routes[0]?.line ?? [0];
  return (lon, lat) => [
    // Longitudes stay on the depot's side of the antimeridian.
    lon / 360 + Math.round((home - lon) / 360),
    -Math.asinh(Math.tan(Math.max(-85, Math.min(85, lat)) * RADIANS)) / (2 * Math.PI),
  ];
}

function boundsOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
    [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
  }
  return box;
}

class RouteMap {
  constructor(plan, choose) {
    this.plan = plan;
    this.frame = byId("map");
    this.stage = byId("stage");
    this.background = plan.background && new Background(plan.background);
    this.project();
    this.listen(choose);
    this.fit();
    new ResizeObserver(() => (this.isFitted ? this.fit() : this.draw())).observe(this.frame);
  }

  project() {
    const { plan } = this;
    const project = projectionOf(plan);
    const pointsOf = (flat) =>
      Array.from({ length: flat.length / 2 }, (_, k) => project(flat[2 * k], flat[2 * k + 1]));
    const sites = [...plan.depots, ...plan.unserved, ...plan.routes.flatMap((r) => r.steps)];
    for (const site of sites) site.point = site.at && project(...site.at);
    for (const route of plan.routes) route.points = pointsOf(route.line);
    plan.streets = plan.streets.map(pointsOf);
    const ends = [...plan.depots, ...plan.unserved].map((site) => site.point);
    this.bounds = boundsOf([...ends, ...plan.routes.flatMap((route) => route.points)]);
    const [left, top, right, bottom] = this.bounds;
    // The width that a view has at least when fitted: 200 m, or a little of a plane.
    this.least = plan.isGeographic ? 5e-6 : Math.max(right - left, bottom - top) / 500 || 1;
  }

  // Singles out a route, or none, and puts a ring round one step.
  show(route, focus) {
    const isSame = route === this.route;
    Object.assign(this, { route, focus });
    const isSeen = focus?.point && this.isInView(this.toScreen(focus.point));
    if (isSame && isSeen) this.draw();
    else this.fit();
  }

  fit() {
    const [left, top, right, bottom] = this.route ? boundsOf(this.route.points) : this.bounds;
    const scale = Math.min(
      Math.max(this.frame.clientWidth - 120, 50) / Math.max(right - left, this.least),
      Math.max(this.frame.clientHeight - 100, 50) / Math.max(bottom - top, this.least),
    );
    // A little above the middle, clear of the key.
    this.view = { x: (left + right) / 2, y: (top + bottom) / 2 + 14 / scale, scale };
    this.isFitted = true;
    this.draw();
  }

  toScreen([x, y]) {
    const { view, size } = this;
    return [(x - view.x) * view.scale + size[0] / 2, (y - view.y) * view.scale + size[1] / 2];
  }

  isInView([x, y]) {
    return x >= 0 && y >= 0 && x <= this.size[0] && y <= this.size[1];
  }

  draw() {
    clearTimeout(this.timer);
    this.size = [this.frame.clientWidth, this.frame.clientHeight];
    const { nodes, marks, isCrowded } = drawPlan(
      this.plan,
      this.route,
      this.focus,
      (point) => this.toScreen(point),
      (spot) => this.isInView(spot),
    );
    refill(this.stage.querySelector("svg"), nodes);
    Object.assign(this, { marks, drawn: this.view });
    this.stage.style.transform = "";
    this.frame.classList.toggle("crowded", isCrowded);
    byId("hint").hidden = !isCrowded;
    if (this.plan.isGeographic) this.placeOnGlobe();
  }

  placeOnGlobe() {
    const { x, y, scale } = this.view;
    const lat = Math.atan(Math.sinh(-y * 2 * Math.PI)) / RADIANS;
    this.background?.show(x * 360, lat, scale);
    const metresPerPixel = (EQUATOR_METRES * Math.cos(lat * RADIANS)) / scale;
    const power = 10 ** Math.floor(Math.log10(100 * metresPerPixel));
    const metres = power * [5, 2, 1].find((factor) => factor * power <= 100 * metresPerPixel);
    byId("scale").style.width = `${metres / metresPerPixel}px`;
    byId("scale").textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
  }

  // During a gesture the last drawing is only shifted and stretched. It is redone on a pause.
  move(factor, [x, y] = [0, 0], [dx, dy] = [0, 0]) {
    const { view, drawn } = this;
    const scale = Math.min(Math.max(view.scale * factor, 1e-4 / this.least), 2e4 / this.least);
    this.view = {
      x: view.x + x / view.scale - (x + dx) / scale,
      y: view.y + y / view.scale - (y + dy) / scale,
      scale,
    };
    this.isFitted = false;
    const shift = `${(drawn.x - this.view.x) * scale}px, ${(drawn.y - this.view.y) * scale}px`;
    this.stage.style.transform = `translate(${shift}) scale(${scale / drawn.scale})`;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), SETTLE_MILLISECONDS);
  }

  fromCentre(event) {
    const { left, top, width, height } = this.frame.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  stepAt(event) {
    const [x, y] = this.fromCentre(event).map((offset, axis) => offset + this.size[axis] / 2);
    let [nearest, reach] = [null, 12];
    for (const { step, spot } of this.marks) {
      const distance = Math.hypot(spot[0] - x, spot[1] - y);
      if (distance <= reach) [nearest, reach] = [step, distance];
    }
    return nearest;
  }

  listen(choose) {
    const { frame } = this;
    const pointers = new Map();
    let [dragged, pressed] = [0, null];
    const isOnMap = (event) => !event.target.closest("button, footer");
    const spread = () => {
      const [a, b] = pointers.values();
      return b ? Math.hypot(a[0] - b[0], a[1] - b[1]) || 1 : 1;
    };
    frame.onpointerdown = (event) => {
      if (!isOnMap(event) || event.button) return;
      pointers.set(event.pointerId, this.fromCentre(event));
      [dragged, pressed] = [0, this.plan.routes[event.target.dataset.index]];
      frame.setPointerCapture(event.pointerId);
    };
    frame.onpointermove = (event) => {
      const [from, to] = [pointers.get(event.pointerId), this.fromCentre(event)];
      if (!from) return showTip(isOnMap(event) && this.stepAt(event), event);
      const before = spread();
      pointers.set(event.pointerId, to);
      const shift = to.map((end, axis) => (end - from[axis]) / pointers.size);
      dragged += Math.hypot(...shift);
      if (dragged > 3) this.move(spread() / before, from, shift);
    };
    frame.onpointerup = (event) => {
      if (!pointers.delete(event.pointerId) || dragged > 3) return;
      const step = this.stepAt(event);
      if (step && step.kind !== "depot") choose(step.route, step);
      else if (pressed) choose(pressed);
    };
    frame.onpointercancel = (event) => pointers.delete(event.pointerId);
    frame.onpointerleave = () => showTip(null);
    const onWheel = (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 40 : 1);
      this.move(2 ** (-pixels / 200), this.fromCentre(event));
    };
    frame.addEventListener("wheel", onWheel, { passive: false });
    byId("zoom-in").onclick = () => this.move(2);
    byId("zoom-out").onclick = () => this.move(0.5);
    byId("zoom-fit").onclick = () => this.fit();
  }
}
