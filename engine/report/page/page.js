const $ = id => document.getElementById(id);
const picture = JSON.parse($("picture").textContent);
const {nodes, links, cores, memories, instants, firings, buffers} = picture;
const indexes = list => Array.from(list ?? [], (_, i) => i);
const allFirings = indexes(firings.node), allBuffers = indexes(buffers.link);

const grouped = n => n.toLocaleString("en-US");
const count = (n, noun) => `${grouped(n)} ${noun}${n === 1 ? "" : "s"}`;
function bytes(n) {
  const power = n < 1024 ? 0 : Math.floor(Math.log2(n) / 10);
  return `${Number((n / 1024 ** power).toPrecision(5))} ${["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power]}`;
}

const sourceOf = b => buffers.link[b] < 0 ? firings.node[buffers.producer[b]] : links[buffers.link[b]].from;
const bufferName = b => buffers.pools[b] ?? (buffers.link[b] < 0 ? nodes[sourceOf(b)].name + ".workingMemory" : links[buffers.link[b]].source) +
  (buffers.index[b] < 0 ? "" : `[${buffers.index[b]}]`);
const firingName = f => f < 0 ? "the delay" : firings.node[f] < 0 ? "a " + firings.kinds[firings.kind[f]] : `${nodes[firings.node[f]].name}[${firings.index[f]}]`;

// The axis that all charts share. With even steps, each instant gets as much room as any other.
const time = {
  reset() {
    this.positions = $("even").checked ? indexes(instants) : instants;
    [this.low, this.high] = [0, this.positions.at(-1)];
  },
  marks(most) {
    return steps(this.low, this.high, most, 10).map(position => [position, grouped($("even").checked ? instants[position] : position)]);
  },
};

function scheduleChart() {
  const tiles = allFirings.filter(f => firings.kinds[firings.kind[f]] === "call").map(f => {
    const lane = cores.length - firings.core[f];
    return {id: f, from: firings.start[f], to: firings.end[f], low: lane - 0.92, high: lane - 0.08, colour: nodes[firings.node[f]].colour, depth: 0};
  });
  const laneHeight = Math.max(4, Math.min(24, 170 / cores.length)), every = Math.ceil(10 / laneHeight);
  $("schedule").style.height = `${cores.length * laneHeight + FOOT + 6}px`;
  const marks = () => cores.map((name, i) => [cores.length - i - 0.5, name]).filter((_, i) => i % every === 0);
  return new Chart($("schedule"), time, {tiles, height: cores.length, marks, name: firingName});
}

function memoryChart(element, _, all) {
  const memory = memories[element.dataset.memory], objects = new Map();
  const tiles = indexes(memory.buffer).map(i => {
    const id = memory.buffer[i], producer = buffers.producer[id], consumer = buffers.consumer[id];
    const tile = {
      id, from: producer < 0 ? 0 : firings.start[producer], to: consumer < 0 ? instants.length - 1 : firings.end[consumer],
      low: memory.offset[i], high: memory.offset[i] + memory.size[i], colour: nodes[sourceOf(id)].tint, depth: 0,
    };
    const frame = objects.get(buffers.object[id]);
    if (!frame) {
      objects.set(buffers.object[id], {...tile, first: tile, size: memory.size[i], level: 1});
      return tile;
    }
    // Parts come largest first, and each lies one step further in than one that it covers.
    frame.level = Math.min(frame.level + (memory.size[i] < frame.size || tile.low === memory.offset[i - 1]), 4);
    [frame.size, frame.first.depth, tile.depth] = [memory.size[i], 1, frame.level];
    [frame.from, frame.to] = [Math.min(frame.from, tile.from), Math.max(frame.to, tile.to)];
    [frame.low, frame.high] = [Math.min(frame.low, tile.low), Math.max(frame.high, tile.high)];
    return tile;
  });
  element.style.height = `max(200px, calc((100vh - ${$("top").offsetHeight + 130}px) / ${all.length} - 36px))`;
  return new Chart(element, time, {
    tiles, frames: [...objects.values()].filter(frame => frame.first.depth > 0), height: memory.used, limit: memory.capacity,
    marks: (low, high) => steps(low, high, 8, 2).map(offset => [offset, bytes(offset)]), name: bufferName, zoomsHeight: true,
  });
}

const schedule = scheduleChart(), banks = [...document.querySelectorAll(".memory")].map(memoryChart), charts = [schedule, ...banks];
const svg = $("graph").firstElementChild, boxes = [...svg.querySelectorAll(".node")], arrows = [...svg.querySelectorAll(".link")];

// A selection is what is lit in the three views, and what the footer says of it.
function selection(title, text, lit) {
  return {title, text, nodes: new Set(lit.nodes), links: new Set(lit.links), firings: new Set(lit.firings), buffers: new Set(lit.buffers)};
}

function selectNode(n) {
  const own = allFirings.filter(f => firings.node[f] === n), near = new Set(indexes(links).filter(l => links[l].from === n || links[l].to === n));
  const touched = allBuffers.filter(b => firings.node[buffers.producer[b]] === n || firings.node[buffers.consumer[b]] === n);
  const on = [...new Set(own.map(f => firings.core[f]))].sort((a, b) => a - b).map(core => cores[core]);
  return selection(nodes[n].name, own.length ? `${count(own.length, "firing")} on ${on.join(", ")}; ${count(touched.length, "buffer")}` : "only passes tokens on",
    {nodes: [n], links: near, firings: own, buffers: touched});
}

function selectLink(l) {
  const link = links[l], own = allBuffers.filter(b => buffers.link[b] === l);
  return selection(`${link.source} → ${link.target}`, `${link.type}; ${count(own.length, "buffer")}${link.delayed ? "; delay " + bytes(link.delay) : ""}`,
    {nodes: [link.from, link.to], links: [l], firings: own.flatMap(b => [buffers.producer[b], buffers.consumer[b]]), buffers: own});
}

function selectFiring(f) {
  const touched = allBuffers.filter(b => buffers.producer[b] === f || buffers.consumer[b] === f);
  return selection(firingName(f),
    `on ${cores[firings.core[f]]} from ${grouped(instants[firings.start[f]])} to ${grouped(instants[firings.end[f]])}; uses ${some(touched)}`,
    {nodes: [firings.node[f]], links: touched.map(b => buffers.link[b]), firings: [f], buffers: touched});
}

function selectBuffer(b) {
  const link = links[buffers.link[b]], ends = [buffers.producer[b], buffers.consumer[b]];
  const places = memories.flatMap(m => indexes(m.buffer).filter(i => m.buffer[i] === b).map(i => `${m.name}+${m.offset[i]}`));
  const merged = allBuffers.filter(other => other !== b && buffers.object[other] === buffers.object[b]);
  return selection(bufferName(b),
    `${grouped(buffers.size[b])} B at ${places.slice(0, 3).join(", ")}${places.length > 3 ? ", …" : ""}; ` +
    (b in buffers.pools ? "in use for the whole run" : `from ${firingName(ends[0])} to ${firingName(ends[1])}`) +
    (merged.length ? `; merged with ${some(merged)}` : ""),
    {nodes: link ? [link.from, link.to] : [sourceOf(b)], links: [buffers.link[b]], firings: ends, buffers: [b]});
}

function some(list) {
  return (list.slice(0, 4).map(bufferName).join(", ") || "no buffer") + (list.length > 4 ? ` and ${grouped(list.length - 4)} more` : "");
}

function search(query) {
  const has = name => name.toLowerCase().includes(query.toLowerCase());
  const lit = {
    nodes: indexes(nodes).filter(n => has(nodes[n].name)), links: indexes(links).filter(l => has(links[l].source) || has(links[l].target)),
    firings: allFirings.filter(f => firings.node[f] >= 0 && has(firingName(f))), buffers: allBuffers.filter(b => has(bufferName(b))),
  };
  $("found").textContent = `${count(lit.nodes.length, "actor")}, ${count(lit.firings.length, "firing")}, ${count(lit.buffers.length, "buffer")}`;
  return selection(`Search: ${query}`, some(lit.buffers), lit);
}

// What is under the pointer wins over what was clicked, and that over the search.
const state = {hovered: null, pinned: null, found: null, key: ""};

function show(reveal) {
  const s = state.hovered ?? state.pinned ?? state.found, title = document.createElement("b");
  title.textContent = s?.title ?? "";
  $("details").replaceChildren(title, s?.text ?? "Point at an actor, a firing or a buffer to see it in all three views. A dashed frame holds buffers that are merged.");
  svg.classList.toggle("dim", Boolean(s));
  boxes.forEach((box, n) => box.classList.toggle("lit", s?.nodes.has(n) ?? false));
  arrows.forEach((arrow, l) => arrow.classList.toggle("lit", s?.links.has(l) ?? false));
  schedule.highlight(s?.firings);
  banks.forEach(bank => bank.highlight(s?.buffers));
  if (reveal) svg.querySelector(".node.lit")?.scrollIntoView({block: "nearest", inline: "nearest"});
}

function hover(select, id, reveal) {
  const key = id >= 0 ? select.name + id : "";
  if (key === state.key) return;
  Object.assign(state, {key, hovered: key ? select(id) : null});
  show(reveal);
}

function pin() {
  state.pinned = state.hovered;
  show();
}

function draw() {
  charts.forEach(chart => chart.draw());
  show();
}

function showAll() {
  time.reset();
  charts.forEach(chart => Object.assign(chart, {low: 0, high: chart.height}));
  draw();
}

for (const chart of charts) {
  const select = chart === schedule ? selectFiring : selectBuffer, point = event => [event.offsetX, event.offsetY];
  let pressed = null;
  const dragged = event => pressed && Math.hypot(event.offsetX - pressed[0], event.offsetY - pressed[1]) > 6;
  chart.overlay.onpointerdown = event => {
    pressed = point(event);
    chart.overlay.setPointerCapture(event.pointerId);
  };
  chart.overlay.onpointermove = event => dragged(event) ? chart.band(pressed, point(event)) : hover(select, chart.tileAt(...point(event))?.id, true);
  chart.overlay.onpointerup = event => {
    if (dragged(event)) {
      chart.zoom(pressed, point(event));
      draw();
    } else {
      hover(select, chart.tileAt(...point(event))?.id, true);
      pin();
    }
    pressed = null;
  };
  chart.overlay.onpointercancel = () => { pressed = null; };
  chart.overlay.onpointerleave = () => hover(select, -1);
  chart.overlay.ondblclick = showAll;
}

svg.onpointerover = event => {
  const n = boxes.indexOf(event.target.closest(".node"));
  if (n >= 0) hover(selectNode, n); else hover(selectLink, arrows.indexOf(event.target));
};
svg.onpointerleave = () => hover(selectNode, -1);
svg.onclick = pin;

function scaleGraph(factor) {
  const pane = $("graph"), middle = [pane.scrollLeft + pane.clientWidth / 2, pane.scrollTop + pane.clientHeight / 2];
  for (const side of ["width", "height"]) svg.setAttribute(side, svg.getAttribute(side) * factor);
  pane.scrollTo(middle[0] * factor - pane.clientWidth / 2, middle[1] * factor - pane.clientHeight / 2);
}
$("smaller").onclick = () => scaleGraph(1 / 1.4);
$("larger").onclick = () => scaleGraph(1.4);
$("reset").onclick = $("even").onchange = showAll;
$("search").oninput = () => {
  const query = $("search").value.trim();
  $("found").textContent = "";
  Object.assign(state, {hovered: null, pinned: null, key: "", found: query ? search(query) : null});
  show(true);
};
document.onkeydown = event => {
  if (event.key === "/" && event.target !== $("search")) {
    event.preventDefault();
    $("search").focus();
  } else if (event.key === "Escape") {
    $("search").value = "";
    $("search").oninput();
  }
};

// The graph shrinks to fit its pane, as far as leaves it legible.
scaleGraph(Math.max(0.6, Math.min(1, $("graph").clientWidth / svg.getAttribute("width"))));
boxes.reduce((a, b) => b.firstChild.y.baseVal.value < a.firstChild.y.baseVal.value ? b : a).scrollIntoView({block: "nearest", inline: "center"});
showAll();
let drawnAt = `${$("right").offsetWidth} ${$("right").offsetHeight}`;
new ResizeObserver(() => {
  const size = `${$("right").offsetWidth} ${$("right").offsetHeight}`;
  if (size !== drawnAt) draw();
  drawnAt = size;
}).observe($("right"));
