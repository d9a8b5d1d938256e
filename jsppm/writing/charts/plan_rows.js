// What the chart's rows hold in each view. An item is what can be pointed at: it has a span on the
// axis, shapes to draw, and lines that describe it.

const placed = (spans) => spans.map(([start, end]) => [placeOf(start), placeOf(end)]);
const closedOf = pausesOf.map(placed),
  closedToAll = placed(allClosed);

function once(make) {
  let made;
  return () => (made ??= make());
}

function runColour(bar, byMachine) {
  const palette = colours.job_colours;
  if (!data.promised) return palette[(byMachine ? bar.order.number : bar.machine.number) % palette.length];
  return bar.order.late ? colours.late : colours.on_time[(byMachine ? bar.turn : bar.step) % 2];
}

// A stage is drawn between its pauses, and a late order's work changes colour at its due date.
function shapesOf(bar, kind, byMachine) {
  const spells = spellsOf(bar, kind),
    due = bar.order?.late ? bar.order.due : Infinity;
  const shapes = (spans, colour) => placed(spans).map(([from, to]) => ({ from, to, colour, kind }));
  if (kind === "setup") return shapes(spells, colours.setup);
  if (!spells.length) spells.push(bar.stages[kind]);
  if (kind === "service") return shapes(spells, colours[bar.inspection ? "inspection" : bar.major ? "major" : "service"]);
  return [
    ...shapes(
      spells.filter(([a]) => a < due).map(([a, b]) => [a, Math.min(b, due)]),
      runColour(bar, byMachine),
    ),
    ...shapes(
      spells.filter(([a, b]) => b > due || a >= due).map(([a, b]) => [Math.max(a, due), b]),
      colours.past_due,
    ),
  ];
}

const detailsOf = (order) => data.details.map((heading, i) => order.info[i] && `${heading}: ${order.info[i]}`);
const dueLine = (order) => order.dueText && `Due ${order.dueText}: ${order.standing}`;

const othersInLoad = (bar) =>
  bar.load?.bars
    .filter((other) => other !== bar)
    .map((other) => other.order.name)
    .join(", ");

function describeBar(bar) {
  const { order, machine } = bar,
    critical = bar.critical && "On the critical path";
  if (!order) {
    return [
      `${bar.name} ${bar.inspection ? "on" : "of"} ${machine.name}`,
      spanText(bar.start, bar.end),
      bar.meter && `Meter ${bar.meter}`,
      bar.due && `Due by ${bar.due}`,
      bar.by.service && `By ${bar.by.service}`,
      critical,
    ];
  }
  const by = (kind) => (bar.by[kind] ? `, by ${bar.by[kind]}` : "");
  return [
    `${order.name}, ${bar.name ?? `step ${bar.step}`}`,
    ...detailsOf(order).slice(0, data.mainDetails),
    `On ${machine.name}${bar.note && bar.note !== "moved" ? `, ${bar.note}` : ""}`,
    bar.load && bar.load.name + (bar.load.bars.length > 1 ? `, with ${othersInLoad(bar)}` : ""),
    bar.tools && `Tools: ${bar.tools}`,
    bar.setupStart < bar.setupEnd && `Setup ${spanText(bar.setupStart, bar.setupEnd)}${by("setup")}`,
    `Processing ${spanText(bar.start, bar.end)}${spellsOf(bar, "run").length > 1 ? ", with pauses" : ""}${by("run")}`,
    bar.was && `Moved: was on ${bar.was[0]} from ${timeText(bar.was[1])}`,
    dueLine(order),
    critical,
  ];
}

function barItem(bar, { kinds = Object.keys(bar.stages), label = bar.order?.short, byMachine = true } = {}) {
  return {
    bar,
    orders: bar.order ? [bar.order] : [],
    label: label ?? bar.level,
    lines: () => describeBar(bar),
    from: placeOf(bar.stages[kinds[0]][0]),
    to: placeOf(bar.stages[kinds.at(-1)][1]),
    shapes: kinds.flatMap((kind) => shapesOf(bar, kind, byMachine)),
  };
}

// A load is one bar, in the colours of its order that is latest.
function turnItem(bar, options = {}) {
  if (!bar.load || bar.load.bars.length === 1) return barItem(bar, options);
  const latestFirst = [...bar.load.bars].sort((a, b) => a.order.rank - b.order.rank),
    inLoad = [...new Set(latestFirst.map((one) => one.order))];
  const label = options.label ?? inLoad.map((order) => order.short).join("+");
  return { ...barItem(latestFirst[0], { ...options, label }), orders: inLoad, shortLabel: `×${bar.load.bars.length}` };
}

function downItem(machine, [start, end, isBreakdown]) {
  const [from, to] = [placeOf(start), placeOf(end)];
  const lines = () => [`${isBreakdown ? "Breakdown" : "Downtime"} of ${machine.name}`, spanText(start, end)];
  return { from, to, orders: [], shapes: [{ from, to, kind: "down" }], lines };
}

// Due dates that lie before the chart are marked at its edge.
function dueItem(group) {
  const place = placeOf(Math.max(data.start, group[0].due)),
    shown = group.slice(0, 8);
  const lines = () => [
    `${counted(group.length, "order")} due`,
    ...shown.map((order) => `${order.name}, ${order.dueText}: ${order.standing}`),
    group.length > shown.length && `and ${group.length - shown.length} more`,
  ];
  const colour = group.some((order) => order.late) ? colours.past_due : colours.risk;
  return { from: place, to: place, orders: group, lines, shapes: [{ from: place, to: place, kind: "due", colour }] };
}

function dueRow() {
  const groups = new Map();
  for (const order of orders.filter((order) => order.due !== null)) {
    const due = Math.max(data.start, order.due);
    (groups.get(due) ?? groups.set(due, []).get(due)).push(order);
  }
  return row({ name: "Due dates", style: "aside", rule: true }, () => [...groups.values()].map(dueItem));
}

function row(properties, items) {
  return { closed: [], ...properties, items: once(() => items().sort((a, b) => a.from - b.from)) };
}

// Things that overlap go in lanes. There is one at least.
function lanesOf(things, laneOf) {
  const lanes = [[]];
  for (const thing of things) (lanes[laneOf(thing)] ??= []).push(thing);
  return lanes;
}

function laneRow(owner, lanes, lane, properties, items) {
  const name = lanes.length > 1 || owner.size > 1 ? `${owner.name} · ${lane + 1}` : owner.name;
  const note = lane ? "" : owner.load === null ? "outside" : percent(owner.load);
  return row({ name, note, closed: closedOf[owner.closed], ...properties }, items);
}

function machineRows(machine) {
  const lanes = lanesOf(machine.bars.filter(isFirstOfTurn), (bar) => bar.lane ?? 0);
  return lanes.map((own, lane) =>
    laneRow(machine, lanes, lane, { machine, lane }, () => [
      ...machine.down.map((window) => downItem(machine, window)),
      ...own.map((bar) => turnItem(bar)),
    ]),
  );
}

// A tool is held through the setup and the run, and by each operation of a load for itself.
function resourceRows(resource) {
  const lanes = lanesOf(resource.duties, (duty) => duty.member);
  const item = ({ bar, kind }) =>
    resource.kind === "tool"
      ? barItem(bar, { label: bar.machine.name })
      : turnItem(bar, { kinds: [kind], label: bar.machine.name });
  return lanes.map((duties, lane) => laneRow(resource, lanes, lane, { style: "aside" }, () => duties.map(item)));
}

function orderRow(order) {
  const note = order.late ? order.standing.replace(/ late$/, "") : "";
  return row({ name: order.name, note, style: order.late ? "late" : "", order, closed: closedToAll }, () => [
    ...order.bars.map((bar) => barItem(bar, { label: bar.machine.name, byMachine: false })),
    ...(order.due === null ? [] : [dueItem([order])]),
  ]);
}

// The chance of a failure since the last service; without a failure law, the share of the interval.
function riskAt(machine, age) {
  return machine.law ? -Math.expm1(-((age / machine.law[1]) ** machine.law[0])) : age / (machine.interval || 1);
}

function wearPoints(machine) {
  const points = [[data.start, machine.age]];
  for (const bar of machine.bars.filter((bar) => !bar.inspection && isFirstOfTurn(bar))) {
    if (!bar.order) {
      points.push([bar.end, bar.ageBefore], [bar.end, 0]);
      continue;
    }
    const spells = [...(data.setupsWear ? spellsOf(bar, "setup") : []), ...spellsOf(bar, "run")];
    const rate = (bar.ageAfter - bar.ageBefore) / spells.reduce((sum, [a, b]) => sum + b - a, 0);
    let age = bar.ageBefore;
    for (const [start, end] of spells) {
      for (const part of [0, 0.5, 1]) points.push([start + part * (end - start), age + part * rate * (end - start)]);
      age += rate * (end - start);
    }
  }
  return [...points, [data.last, points.at(-1)[1]]];
}

function wearRow(machine) {
  const limit = riskAt(machine, machine.interval),
    points = once(() => wearPoints(machine));
  const top = once(() => points().reduce((most, [, age]) => Math.max(most, riskAt(machine, age)), limit) || 1);
  function linesAt(time) {
    const next = firstWhere(points(), (point) => point[0] > time);
    if (next === 0 || next === points().length) return null;
    const [a, b] = points().slice(next - 1, next + 1),
      age = a[1] + ((b[1] - a[1]) * (time - a[0])) / (b[0] - a[0]);
    return [
      machine.name,
      `Meter ${age.toFixed(1)} of ${machine.interval}`,
      machine.law && `Chance of a failure since the last service: ${(100 * riskAt(machine, age)).toFixed(1)}%`,
    ];
  }
  return row(
    {
      name: machine.name,
      note: machine.law ? `limit ${Number((100 * limit).toPrecision(2))}%` : `every ${machine.interval}`,
      closed: closedOf[machine.closed],
      linesAt,
      limit: () => limit / top(),
      curve: once(() => points().map(([time, age]) => [placeOf(time), riskAt(machine, age) / top()])),
    },
    () => machine.bars.filter((bar) => !bar.order).map((bar) => barItem(bar)),
  );
}

const serviced = machines.filter((machine) => machine.interval !== null);
const VIEWS = [
  {
    name: "By machine",
    height: 26,
    rows: once(() => {
      const rows = machines.flatMap(machineRows);
      rows.at(-1).rule = resources.length > 0;
      return [...(data.promised ? [dueRow()] : []), ...rows, ...resources.flatMap(resourceRows)];
    }),
  },
  { name: `By ${data.noun}`, height: 22, rows: once(() => orders.map(orderRow)) },
  ...(serviced.length ? [{ name: "Wear", height: 44, rows: once(() => serviced.map(wearRow)) }] : []),
];
