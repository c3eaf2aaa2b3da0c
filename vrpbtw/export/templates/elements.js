// Building elements. Strings become text nodes, never markup, so users' text stays text.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter((child) => child));
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// One by one, since a large plan has more nodes than a call may have arguments.
function refill(parent, nodes) {
  const fragment = document.createDocumentFragment();
  for (const node of nodes) fragment.append(node);
  parent.replaceChildren(fragment);
}

const byId = (id) => document.getElementById(id);

// The few lines that follow the pointer. Without a step, it hides them.
function showTip(step, event) {
  const tip = byId("tip");
  tip.hidden = !step;
  if (!step) return;
  const lines = [
    step.route && `Route ${step.route.name}${step.number ? `, stop ${step.number}` : ""}`,
    [step.when, step.task].filter((part) => part).join(" · "),
  ];
  tip.replaceChildren(
    html("b", {}, step.place),
    ...lines.map((line) => html("div", {}, line)),
    ...(step.faults ?? []).map((fault) => html("div", { class: "fault" }, fault)),
  );
  tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
}
