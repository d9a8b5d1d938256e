"use strict";
// All bars of a colour are one filled path, which stays quick at tens of thousands of bars.
// Plotly cannot tell such bars apart, so hovering is looked up here.

const data = JSON.parse(document.getElementById("data").textContent);
const colours = data.colours;
const details = document.getElementById("details");
const CONFIG = { responsive: true, displaylogo: false, displayModeBar: false };
const ROW_PIXELS = 30, MOST_PIXELS = 760, LABEL_PIXELS = 13, MOST_LABELS = 400;
const WHOLE = [0, data.makespan * 1.005 || 1];

// Plotly reads tags in text, and names must stay as they were typed.
const plain = (text) => text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);
const short = (text) => plain(text.length > 30 ? text.slice(0, 29) + "…" : text);
const longest = [...data.machines, ...data.jobs.map((job) => job.name)]
  .reduce((most, name) => Math.max(most, name.length), 6);
const MARGIN = { l: 24 + 7 * Math.min(longest, 30), r: 110, t: 28, b: 44, pad: 4 };

function add(tag, text = "") {
  const element = document.querySelector("main").appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function boxes(bars, rowOf, from, to, half, style) {
  const x = [], y = [];
  for (const bar of bars) {
    const row = rowOf(bar);
    x.push(bar[from], bar[to], bar[to], bar[from], bar[from], null);
    y.push(row - half, row - half, row + half, row + half, row - half, null);
  }
  const line = { width: data.bars.length > 3000 ? 0 : 0.5, color: "#fff", simplify: false };
  return { x, y, mode: "lines", fill: "toself", hoverinfo: "skip", line, ...style };
}

function ganttTraces(bars, rowOf, colourOf) {
  const of = (kind) => bars.filter((bar) => bar.kind === kind);
  const operations = of("operation");
  const hatched = { shape: "/", bgcolor: "#fff", fgcolor: colours.downtime, size: 6 };
  const traces = [
    boxes(of("downtime"), rowOf, "start", "end", 0.45, { name: "Downtime", fillpattern: hatched }),
    boxes(operations.filter((bar) => bar.from < bar.start), rowOf, "from", "start", 0.22,
      { name: "Setup", fillcolor: colours.setup }),
    ...colours.job_colours.map((fillcolor, index, all) =>
      boxes(operations.filter((bar) => colourOf(bar) % all.length === index), rowOf, "start", "end",
        0.36, { name: "Processing", legendgroup: "work", showlegend: index === 0, fillcolor })),
    boxes(of("service"), rowOf, "start", "end", 0.36, { name: "Service", fillcolor: colours.service }),
    boxes(bars.filter((bar) => bar.critical), rowOf, "from", "end", 0.4, {
      name: "Critical path", fill: "none", line: { width: 1.5, color: colours.critical, simplify: false },
    }),
  ];
  return traces.filter((trace) => trace.x.length);
}

function timeAxis([low, high]) {
  const axis = { range: [low, high], zeroline: false, gridcolor: "#e4e7eb" };
  if (!data.ticks) return { ...axis, exponentformat: "none" };
  const visible = data.ticks.filter(([time]) => time >= low && time <= high);
  const every = 2 ** Math.max(0, Math.ceil(Math.log2(visible.length / 10)));
  const chosen = data.ticks.filter(([time], i) => i % every === 0 && time >= low && time <= high);
  return { ...axis, tickvals: chosen.map((tick) => tick[0]), ticktext: chosen.map((tick) => tick[1]) };
}

function rowAxis(names, [bottom, top], pixels) {
  const every = Math.ceil(((bottom - top) * LABEL_PIXELS) / pixels) || 1;
  const rows = names.map((_, row) => row).filter((row) => row % every === 0);
  const ticktext = rows.map((row) => short(names[row]));
  return { range: [bottom, top], tickvals: rows, ticktext, showgrid: false, zeroline: false };
}

// Calls `describe` with the time and row under the pointer, and shows the lines that it returns.
function onHover(chart, describe) {
  chart.addEventListener("mouseleave", () => (details.style.display = "none"));
  chart.addEventListener("mousemove", (event) => {
    const box = chart.querySelector(".nsewdrag").getBoundingClientRect();
    const along = (axis, share) => axis.range[0] + share * (axis.range[1] - axis.range[0]);
    const x = (event.clientX - box.left) / box.width, y = (box.bottom - event.clientY) / box.height;
    const { xaxis, yaxis } = chart.layout;
    const pixel = (xaxis.range[1] - xaxis.range[0]) / box.width;
    const inside = x >= 0 && x <= 1 && y >= 0 && y <= 1;
    const lines = inside && describe(along(xaxis, x), Math.round(along(yaxis, y)), pixel);
    details.style.display = lines ? "block" : "none";
    if (!lines) return;
    details.textContent = lines.filter(Boolean).join("\n");
    details.style.left = Math.min(event.clientX + 14, innerWidth - details.offsetWidth - 20) + "px";
    details.style.top = Math.min(event.clientY + 14, innerHeight - details.offsetHeight - 8) + "px";
  });
}

function describeBar(bar) {
  const machine = data.machines[bar.machine], [start, end] = bar.times.slice(-2);
  const critical = bar.critical && "On the critical path";
  if (bar.kind !== "operation") {
    return [`${bar.kind === "service" ? "Service" : "Downtime"} of ${machine}`, `${start} to ${end}`, critical];
  }
  const job = data.jobs[bar.job];
  return [
    `${job.name}, step ${bar.step}`,
    `On ${machine}`,
    bar.from < bar.start && `Setup from ${bar.times[0]}`,
    `Processing ${start} to ${end}`,
    job.due && `Due ${job.due}: ${job.late ? `late by ${job.late}` : "on time"}`,
    critical,
  ];
}

const VIEWS = {
  "By machine": {
    names: data.machines, bars: data.bars, rowOf: (bar) => bar.machine, colourOf: (bar) => bar.job,
    labelOf: (bar) => data.jobs[bar.job].name,
  },
  "By job": {
    names: data.jobs.map((job) => job.name), bars: data.bars.filter((bar) => bar.kind === "operation"),
    rowOf: (bar) => bar.job, colourOf: (bar) => bar.machine, labelOf: (bar) => data.machines[bar.machine],
  },
};
const buttons = Object.keys(VIEWS).map((name) => add("button", name));
const reset = add("button", "Whole plan");
add("small", "Drag to zoom, double-click to zoom out, point at a bar for details.");
const gantt = add("div");
gantt.id = "gantt";
let view, risk;

function barLabels([low, high], [bottom, top], pixels) {
  const perTime = (gantt.clientWidth - MARGIN.l - MARGIN.r) / (high - low);
  const fits = (bar) => bar.kind === "operation" && bar.end > low && bar.start < high &&
    view.rowOf(bar) > top && view.rowOf(bar) < bottom &&
    (bar.end - bar.start) * perTime > 7 * view.labelOf(bar).length + 4;
  const bars = pixels / (bottom - top) < 16 ? [] : view.bars.filter(fits).slice(0, MOST_LABELS);
  return {
    x: bars.map((bar) => (bar.start + bar.end) / 2), y: bars.map(view.rowOf),
    text: bars.map((bar) => plain(view.labelOf(bar))),
    mode: "text", textfont: { size: 11, color: "#111" }, hoverinfo: "skip", showlegend: false,
  };
}

function drawGantt(times, rows = [view.names.length - 0.5, -0.5]) {
  const pixels = Math.min(MOST_PIXELS, Math.max(90, ROW_PIXELS * view.names.length));
  const visible = view.bars.filter((bar) => bar.end >= times[0] && bar.from <= times[1]);
  const traces = ganttTraces(visible, view.rowOf, view.colourOf);
  return Plotly.react(gantt, [...traces, barLabels(times, rows, pixels)], {
    height: pixels + MARGIN.t + MARGIN.b, margin: MARGIN, hovermode: false, showlegend: true,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    xaxis: timeAxis(times), yaxis: rowAxis(view.names, rows, pixels),
  }, { ...CONFIG, doubleClick: false });
}

// Each machine has a lane, scaled so that its limit and its highest point both fit.
function drawRisk(times) {
  if (!risk) return;
  const curve = { x: [], y: [] }, limit = { x: [], y: [] };
  const pixels = Math.min(2 * MOST_PIXELS, 46 * data.risks.length);
  const annotations = data.risks.map((machine, row) => {
    const top = machine.y.reduce((a, b) => Math.max(a, b), machine.limit) || 1;
    const height = (value) => row + 0.4 - (0.8 * value) / top;
    machine.x.forEach((time, i) => (curve.x.push(time), curve.y.push(height(machine.y[i]))));
    curve.x.push(null), curve.y.push(null);
    limit.x.push(...WHOLE, null), limit.y.push(height(machine.limit), height(machine.limit), null);
    return { text: machine.label, xref: "paper", x: 1, xanchor: "left", y: height(machine.limit),
      showarrow: false, font: { size: 11, color: colours.critical } };
  });
  const names = data.risks.map((machine) => machine.name);
  Plotly.react(risk, [
    { ...curve, mode: "lines", line: { color: colours.risk, width: 1.5 } },
    { ...limit, mode: "lines", line: { color: colours.critical, width: 1, dash: "dot" } },
  ], {
    height: pixels + MARGIN.t + MARGIN.b, margin: MARGIN, hovermode: false, showlegend: false,
    annotations: pixels / names.length >= LABEL_PIXELS ? annotations : [], xaxis: timeAxis(times),
    yaxis: { ...rowAxis(names, [names.length - 0.5, -0.5], pixels), fixedrange: true },
  }, { ...CONFIG, doubleClick: false });
}

function describeRisk(time, row) {
  const machine = data.risks[row], next = machine ? machine.x.findIndex((x) => x > time) : -1;
  if (next < 1) return null;
  const share = (time - machine.x[next - 1]) / (machine.x[next] - machine.x[next - 1]);
  const value = machine.y[next - 1] + share * (machine.y[next] - machine.y[next - 1]);
  return [machine.name, `${machine.what}: ${(100 * value).toFixed(1)}%`, `Service at ${machine.label}`];
}

function zoom(times, rows) {
  drawGantt(times, rows);
  drawRisk(times);
}

function show(button) {
  view = VIEWS[button.textContent];
  buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
  return drawGantt(gantt.layout ? gantt.layout.xaxis.range : WHOLE);
}

if (data.risks.length) {
  const byLaw = data.risks.some((machine) => machine.what !== "Interval used");
  add("h2", byLaw ? "Failure probability since the last service" : "Wear since the last service");
  risk = add("div");
  risk.id = "risk";
}
show(buttons[0]);
drawRisk(WHOLE);
buttons.forEach((button) => button.addEventListener("click", () => show(button)));
reset.addEventListener("click", () => zoom(WHOLE));
for (const chart of [gantt, risk].filter(Boolean)) {
  chart.on("plotly_relayout", () => zoom(chart.layout.xaxis.range, gantt.layout.yaxis.range));
  chart.on("plotly_doubleclick", () => zoom(WHOLE));
}
onHover(gantt, (time, row, pixel) => {
  const near = (slack) => view.bars.find((bar) =>
    view.rowOf(bar) === row && bar.from - slack <= time && time <= bar.end + slack);
  const bar = near(0) || near(2 * pixel);
  return bar && describeBar(bar);
});
if (risk) onHover(risk, describeRisk);
