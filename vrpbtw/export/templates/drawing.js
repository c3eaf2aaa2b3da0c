// What is on the map. Each function takes `toScreen`, from a projected point to pixels.

const MOST_NUMBERED = 250;
const MARKER_PIXELS = 19;
const ARROW_SPACING = 60;
const AROUND = [0, 1, 2, 3, 4, 5].map((k) => [Math.cos(k * 1.047), Math.sin(k * 1.047)]);

const pixel = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const pathOf = (points, toScreen) => `M${points.map((point) => pixel(toScreen(point))).join("L")}`;

// An arrowhead in the middle of a segment, whenever the line has gone far enough without one.
function arrowsAlong(points, toScreen, isInView) {
  let path = "";
  let travelled = ARROW_SPACING / 2;
  for (let index = 1; index < points.length; index++) {
    const [[x0, y0], [x1, y1]] = [toScreen(points[index - 1]), toScreen(points[index])];
    const length = Math.hypot(x1 - x0, y1 - y0);
    travelled += length;
    if (travelled < ARROW_SPACING || !length) continue;
    const [dx, dy] = [((x1 - x0) / length) * 5, ((y1 - y0) / length) * 5];
    // Past the middle, so that the arrows of a way there and back point apart.
    const past = Math.min(length / 15, 2);
    const [x, y] = [(x0 + x1) / 2 + dx * past, (y0 + y1) / 2 + dy * past];
    if (!isInView([x, y])) continue;
    path += `M${pixel([x + dx, y + dy])}L${pixel([x - dx - dy, y - dy + dx])}`;
    path += `L${pixel([x - dx + dy, y - dy - dx])}Z`;
    travelled = 0;
  }
  return path;
}

// Moves each marker aside until it covers no other. One that finds no room stays a dot.
function spreadOut(marks, rings) {
  const placed = marks.filter((mark) => !mark.step.number).map((mark) => mark.spot);
  const isFree = ([x, y]) => placed.every(([u, v]) => Math.hypot(x - u, y - v) >= MARKER_PIXELS);
  for (const mark of marks.filter((mark) => mark.step.number)) {
    const [x, y] = mark.at;
    const around = rings.flatMap((ring) =>
      AROUND.map(([dx, dy]) => [x + dx * ring * MARKER_PIXELS, y + dy * ring * MARKER_PIXELS]),
    );
    const spot = [mark.at, ...around].find(isFree);
    if (!spot) continue;
    Object.assign(mark, { spot, isNumbered: true });
    placed.push(spot);
  }
}

function leader({ step, at, spot }) {
  return svg("path", { d: `M${pixel(at)}L${pixel(spot)}`, stroke: step.route.colour });
}

function numberedMarker({ step, spot: [x, y] }) {
  return svg(
    "g",
    { class: `stop ${step.kind} ${step.state ?? ""}`, style: `--colour: ${step.route.colour}` },
    svg("circle", { cx: x, cy: y, r: step.number > 99 ? 10 : 8.5 }),
    svg("text", { x, y }, String(step.number)),
  );
}

// One path for all the dots of a route, which keeps tens of thousands of stops quick.
function dotsOf(marks) {
  const paths = new Map();
  for (const { step, at } of marks) {
    paths.set(step.route, `${paths.get(step.route) ?? ""}M${pixel(at)}h0`);
  }
  const width = marks.length > 4000 ? 3 : 6;
  return [...paths].map(([route, d]) =>
    svg("path", { class: "dots", d, stroke: route.colour, "stroke-width": width }),
  );
}

function symbolsOf(marks) {
  const shape = (name, test, path) => {
    const d = marks.filter(({ step }) => test(step)).map(({ spot }) => `M${pixel(spot)}${path}`);
    return svg("path", { class: name, d: d.join("") });
  };
  const ring = "m-13 0a13 13 0 1 0 26 0a13 13 0 1 0 -26 0";
  return [
    shape("unserved", (step) => step.kind === "unserved", "m-5 -5l10 10m0 -10l-10 10"),
    shape("depots", (step) => step.kind === "depot", "m-8 -8h16v16h-16z"),
    shape("faults", (step) => step.route && step.faults, ring),
  ];
}

function focusRing({ step, spot: [x, y] }) {
  return svg(
    "g",
    { class: "focus" },
    svg("circle", { cx: x, cy: y, r: 16 }),
    svg("text", { x, y: y - 23 }, step.place),
  );
}

// The nodes to show, and the marks, which say where each stop ended up on the screen.
function drawPlan(plan, chosen, focus, toScreen, isInView) {
  const routes = chosen ? [chosen] : plan.routes;
  const onRoutes = routes.flatMap((route) => route.steps.filter((s) => s.number || s.faults));
  const marks = [...plan.depots, ...plan.unserved, ...onRoutes]
    .filter((step) => step.point)
    .map((step) => ({ step, at: toScreen(step.point) }))
    .filter((mark) => isInView((mark.spot = mark.at)));
  const stops = marks.filter(({ step }) => step.number);
  const isCrowded = stops.length > MOST_NUMBERED;
  if (!isCrowded) spreadOut(marks, chosen || stops.length < 100 ? [1.05, 2.1] : [1.05]);

  const line = (route) =>
    svg("path", {
      class: `line ${chosen ? (route === chosen ? "chosen" : "dimmed") : ""}`,
      d: pathOf(route.points, toScreen),
      stroke: route.colour,
      "data-index": route.index,
    });
  const arrows = (route) =>
    svg("path", {
      class: "arrows",
      d: arrowsAlong(route.points, toScreen, isInView),
      fill: route.colour,
    });
  const streets = plan.streets.map((street) => pathOf(street, toScreen)).join("");
  const nodes = [
    svg("path", { class: "streets", d: streets }),
    ...plan.routes.filter((route) => route !== chosen).map(line),
    ...(chosen ? [line(chosen)] : []),
    ...(isCrowded && !chosen ? [] : routes.map(arrows)),
    ...stops.filter((mark) => mark.spot !== mark.at).map(leader),
    ...dotsOf(stops.filter((mark) => mark.spot !== mark.at || !mark.isNumbered)),
    ...stops.filter((mark) => mark.isNumbered).map(numberedMarker),
    ...symbolsOf(marks),
    ...marks.filter(({ step }) => step === focus).map(focusRing),
  ];
  return { nodes, marks, isCrowded };
}
