"use strict";
// Users' names reach the page only as text nodes and canvas labels, never as markup.
const content = JSON.parse(document.getElementById("content").textContent);
const byId = (id) => document.getElementById(id);
const state = { graph: null, code: null, worker: null, step: 0 };

const cy = cytoscape({
  container: byId("graph"),
  layout: { name: "preset" },
  autoungrabify: true,
  autounselectify: true,
  boxSelectionEnabled: false,
  minZoom: 0.05,
  maxZoom: 6,
  style: [
    { selector: "node", style: { label: "data(label)", "font-size": 13, "text-valign": "center" } },
    { selector: ".message", style: {
      width: 14, height: 14, "background-color": "data(colour)", "border-width": 1, "border-color": "#222",
      "text-margin-x": "data(dx)", "text-margin-y": "data(dy)", "text-rotation": "data(angle)",
      "text-opacity": 0 } },
    { selector: ".party", style: {
      shape: "round-rectangle", width: "data(width)", height: 28, "background-color": "data(fill)",
      "border-width": 1.5, "border-color": "data(colour)" } },
    { selector: ".mutual", style: { width: 1.2, "line-color": "#666", "curve-style": "straight" } },
    { selector: ".oneWay", style: {
      width: 0.8, "line-color": "#c4c4c4", "curve-style": "straight",
      "target-arrow-shape": "triangle", "target-arrow-color": "#aaa", "arrow-scale": 0.7 } },
    { selector: ".link", style: { width: 3, "line-color": "data(colour)", "curve-style": "straight" } },
    { selector: ".dim", style: { opacity: 0.2 } },
    { selector: ".message.lit", style: { width: 22, height: 22, "font-weight": "bold" } },
    { selector: ".party.lit", style: { "border-width": 4, "font-weight": "bold" } },
    { selector: ".message.cancelled", style: {
      "background-color": "#fff", "border-color": "data(colour)", "border-width": 3 } },
    { selector: ".message.stored", style: { shape: "rectangle" } },
    { selector: ".message.target", style: { shape: "star", width: 32, height: 32 } },
  ],
});
window.cy = cy;

// A name in the paper's notation, such as F_{1,{2,3}}: its letter, and its subscript.
const NOTATION = /([FVW])_\{((?:\d+,)?\{[\d,]*\}(?:,\d+)?|[\d,]+)\}/g;

function typeset(element, text) {
  element.replaceChildren();
  text.split(NOTATION).forEach((part, i) => {
    if (i % 3) element.appendChild(document.createElement(i % 3 === 1 ? "i" : "sub")).textContent = part;
    else element.append(part);
  });
  return element;
}

function add(parent, tag, text = "") {
  return typeset(parent.appendChild(document.createElement(tag)), text);
}

function addButton(parent, text, onClick) {
  const button = add(parent, "button", text);
  button.addEventListener("click", onClick);
  return button;
}

function markActive(selector, indices) {
  document.querySelectorAll(selector).forEach((item, i) => item.classList.toggle("active", indices.includes(i)));
}

const messageNodes = (indices) => cy.collection(indices.map((i) => cy.getElementById(`m${i}`)[0]));
const partyOf = (transmission) => state.graph.senders[transmission.sender];
const labelWidth = (text) => 7.2 * text.length;

function messageElement(message, index) {
  const [x, y] = message.outwards;
  const half = labelWidth(message.name) * (message.name.match(NOTATION) ? 0.3 : 0.5);
  const clamp = (value) => Math.max(-1, Math.min(1, 2.2 * value));
  const offset = state.graph.upright
    ? { dx: 18 * x + clamp(x) * half, dy: 18 * y + clamp(y) * 11, angle: 0 }
    : { dx: (17 + half) * x, dy: (17 + half) * y, angle: x < 0 ? Math.atan2(-y, -x) : Math.atan2(y, x) };
  const data = { id: `m${index}`, label: message.name, colour: message.colour, ...offset };
  return { data, position: { ...message.position }, classes: "message" };
}

// The canvas cannot typeset. Its labels of messages only reserve room, and these lie over them.
const overlay = Object.assign(document.createElement("div"), { id: "labels" });
byId("graph").append(overlay);

function showLabels() {
  overlay.replaceChildren();
  cy.nodes(".message").forEach((node) => {
    const [{ x, y }, { label, dx, dy, angle }] = [node.position(), node.data()];
    const { style } = node.scratch("label", add(overlay, "span", label)).scratch("label");
    style.transform = `translate(${x + dx}px, ${y + dy}px) translate(-50%, -50%) rotate(${angle}rad)`;
  });
}

cy.on("render", () => {
  overlay.style.transform = `translate(${cy.pan().x}px, ${cy.pan().y}px) scale(${cy.zoom()})`;
  cy.nodes(".message").forEach((node) => { node.scratch("label").className = node.classes().join(" "); });
});

function partyElement({ title, colour, fill, position }, index) {
  const data = { id: `p${index}`, label: title, colour, fill, index, width: labelWidth(title) + 18 };
  return { data, position: { ...position }, classes: "party" };
}

function showArcs() {
  for (const kind of ["mutual", "oneWay"]) {
    cy.remove(`.${kind}`);
    if (byId(kind).checked) {
      cy.add(state.graph[kind].map(([a, b]) => ({ data: { source: `m${a}`, target: `m${b}` }, classes: kind })));
    }
  }
}

function showGraph(graph) {
  state.graph = graph;
  cy.elements().remove();
  cy.add([...graph.messages.map(messageElement), ...graph.parties.map(partyElement)]);
  showLabels();
  for (const [kind, readable] of [["mutual", 1000], ["oneWay", 200]]) {
    byId(kind).disabled = !graph[kind];
    byId(kind).checked = Boolean(graph[kind]) && graph[kind].length <= readable;
  }
  const omitted = graph.mutual && graph.oneWay ? "" : " Arcs of a greyed kind are too many to draw.";
  byId("title").textContent = graph.title.join("; ");
  byId("legend").textContent = graph.legend + omitted;
  byId("workers").replaceChildren();
  graph.parties.forEach((party, index) => {
    if (!party.wants) return;
    const button = addButton(byId("workers"), party.title, () => showWorker(index));
    Object.assign(button.style, { background: party.fill, borderColor: party.colour });
  });
  showArcs();
  cy.resize().fit(undefined, 20);
}

function clearLights() {
  cy.remove(".link");
  cy.elements().removeClass("dim lit target stored cancelled");
  markActive("#transmissions button", []);
}

function clearSelection() {
  clearLights();
  state.worker = null;
  byId("decoding").hidden = true;
  byId("selection").textContent = "";
  markActive("#workers button", []);
}

function lightUp(rows, others = cy.collection()) {
  clearLights();
  let lit = others;
  for (const row of rows) {
    const transmission = state.code.transmissions[row];
    const source = `p${partyOf(transmission)}`;
    const { colour } = state.graph.parties[partyOf(transmission)];
    cy.add(transmission.messages.map((i) => ({ data: { source, target: `m${i}`, colour }, classes: "link" })));
    lit = lit.union(messageNodes(transmission.messages)).union(cy.getElementById(source));
  }
  lit.addClass("lit");
  cy.elements().not(lit).not(".link").addClass("dim");
  markActive("#transmissions button", rows);
}

function showTransmission(row) {
  clearSelection();
  lightUp([row]);
  const transmission = state.code.transmissions[row];
  const sender = state.graph.parties[partyOf(transmission)].title;
  typeset(byId("selection"), `T${row + 1}: ${sender} sends ${transmission.sum} (${transmission.about})`);
}

const stepsOfWorker = () => state.code?.steps[state.worker] ?? [];

function showStep(index) {
  const steps = stepsOfWorker();
  const self = cy.getElementById(`p${state.worker}`);
  state.step = index;
  byId("previous").disabled = index <= 0;
  byId("next").disabled = index >= steps.length - 1;
  markActive("#steps button", [index]);
  const { has, wants } = state.graph.parties[state.worker];
  const step = steps[index];
  lightUp(step?.rows ?? [], step ? self : messageNodes([...has, ...wants]).union(self));
  const [target, stored] = [messageNodes(step ? [step.target] : wants), messageNodes(step?.stored ?? has)];
  target.addClass("target");
  stored.addClass("stored");
  cy.nodes(".message.lit").not(target).not(stored).addClass("cancelled");
  byId("steps").children[index]?.scrollIntoView({ block: "nearest" });
}

function showWorker(index) {
  clearSelection();
  state.worker = index;
  const { title, has, wants } = state.graph.parties[index];
  markActive("#workers button", [index]);
  byId("decoding").hidden = false;
  byId("holdings").textContent = `${title} stores ${has.length} of these messages and wants ${wants.length}.`;
  byId("steps").replaceChildren();
  stepsOfWorker().forEach((step, i) => addButton(add(byId("steps"), "li"), `${i + 1}. ${step.text}`, () => showStep(i)));
  showStep(0);
}

function showCode(index) {
  state.code = content.codes[index] ?? null;
  byId("solver").value = index;
  byId("summary").textContent = state.code?.summary ?? "No code: the page shows the graph alone.";
  const graph = content.graphs[state.code?.graph ?? 0];
  if (graph !== state.graph) showGraph(graph);
  clearSelection();
  byId("transmissions").replaceChildren();
  state.code?.transmissions.forEach((transmission, row) => {
    const { title, colour } = graph.parties[partyOf(transmission)];
    const text = `T${row + 1}  ${title}: ${transmission.sum}`;
    addButton(add(byId("transmissions"), "li"), text, () => showTransmission(row)).style.borderColor = colour;
  });
  document.querySelectorAll("tr.choice").forEach((row) => row.classList.toggle("active", row.dataset.code === `${index}`));
}

function showTables() {
  for (const { title, header, rows, notes } of content.tables) {
    add(byId("tables"), "h2", title);
    const table = add(byId("tables"), "table");
    const head = add(table, "tr");
    header.forEach((cell) => add(head, "th", cell));
    for (const cells of rows) {
      const row = add(table, "tr");
      cells.forEach((cell) => add(row, "td", cell));
      const index = header[0] === "solver" ? content.codes.findIndex((code) => code.solver === cells[0]) : -1;
      if (index >= 0) {
        row.className = "choice";
        row.dataset.code = index;
        row.addEventListener("click", () => showCode(index));
      }
    }
    notes.forEach((note) => add(byId("tables"), "p", note));
  }
  content.notes.forEach((note) => add(byId("tables"), "p", note));
}

content.codes.forEach((code, index) => { add(byId("solver"), "option", code.solver).value = index; });
byId("solver").addEventListener("change", (event) => showCode(Number(event.target.value)));
byId("previous").addEventListener("click", () => showStep(state.step - 1));
byId("next").addEventListener("click", () => showStep(state.step + 1));
byId("fit").addEventListener("click", () => { clearSelection(); cy.fit(undefined, 20); });
for (const kind of ["mutual", "oneWay"]) {
  byId(kind).addEventListener("change", () => { clearSelection(); showArcs(); });
}
cy.on("tap", (event) => {
  if (event.target === cy) clearSelection();
  else if (state.graph.parties[event.target.data("index")]?.wants) showWorker(event.target.data("index"));
});
showTables();
showCode(content.opening);
