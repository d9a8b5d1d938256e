// The plan's data, linked up, with its times in words and as places on the axis.
// With a calendar a time is seconds on the shop's wall clock. They are read as UTC, which has no
// daylight saving, so the page shows the same in every time zone.

const data = JSON.parse(document.getElementById("data").textContent);
const { machines, resources, orders, colours, dated } = data;
const HOUR = 3600,
  DAY = 24 * HOUR;
const SQUEEZE = 0.2; // the width of an hour in which the whole shop is closed

const byId = (id) => document.getElementById(id);

// Text is only ever added as text, so no name can become markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  for (const child of children.flat()) if (child || child === 0) made.append(child);
  return made;
}

const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const dateOf = (time) => new Date((data.origin + time) * 1000);
const timeOf = (milliseconds) => milliseconds / 1000 - data.origin;
const clockText = (time) => dateOf(time).toISOString().slice(11, 16);
const numberText = (value) => String(Number(value.toFixed(4)));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const lengthText = (time) => (data.unit ? counted(time, data.unit.replace(/s$/, "")) : numberText(time));
const percent = (share) => `${Math.min(share < 1 ? 99 : 100, Math.max(share > 0 ? 1 : 0, Math.round(100 * share)))}%`;

function dayText(time) {
  const date = dateOf(time);
  const year = Math.abs(time - data.now) > 183 * DAY ? ` ${date.getUTCFullYear()}` : "";
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
}

const timeText = (time) => (dated ? `${dayText(time)} ${clockText(time)}` : numberText(time));

// The day is left out if it is that of the time before.
const laterText = (time, before) =>
  dated && before !== null && dayText(time) === dayText(before) ? clockText(time) : timeText(time);
const spanText = (start, end) => `${timeText(start)} to ${laterText(end, start)}`;

// The first index for which `reached` holds, in a list where it then holds for all that follow.
function firstWhere(list, reached) {
  let low = 0,
    high = list.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (reached(list[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

function between(pauses, start, end) {
  const spans = [];
  for (let i = firstWhere(pauses, (pause) => pause[1] > start); i < pauses.length && pauses[i][0] < end; i++) {
    if (start < pauses[i][0]) spans.push([start, pauses[i][0]]);
    start = pauses[i][1];
  }
  if (start < end) spans.push([start, end]);
  return spans;
}

function joined(spans) {
  const found = [];
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    if (found.length && start <= found.at(-1)[1]) found.at(-1)[1] = Math.max(end, found.at(-1)[1]);
    else found.push([start, end]);
  }
  return found;
}

const pausesOf = data.hours.map((pauses) => joined([...pauses, ...data.shut]));

// The axis runs through these points, and gives little room to the hours in which nobody works.
const knots = [[data.start, 0]];
const inUse = new Set([...machines, ...resources].map((owner) => owner.closed));
const allClosed = between(
  joined([...inUse].flatMap((hours) => between(pausesOf[hours], data.start, data.last))),
  data.start,
  data.last,
);
for (const [start, end] of dated ? allClosed : []) {
  const place = knots.at(-1)[1] + start - knots.at(-1)[0];
  knots.push([start, place], [end, place + SQUEEZE * (end - start)]);
}

function along(value, from, to) {
  const next = firstWhere(knots, (knot) => knot[from] > value);
  const a = knots[Math.max(0, next - 1)],
    b = next ? knots[next] : null;
  return a[to] + (value - a[from]) * (b ? (b[to] - a[to]) / (b[from] - a[from]) : 1);
}
const placeOf = (time) => along(time, 0, 1);
const timeAt = (place) => along(place, 1, 0);

const bars = data.bars.map((values) => Object.fromEntries(values.map((value, i) => [data.fields[i], value])));
for (const [index, further] of Object.entries(data.further)) Object.assign(bars[index], further);
for (const owner of [...machines, ...orders]) owner.bars = [];
machines.forEach((machine, number) => (machine.number = number));
orders.forEach((order, rank) => (order.rank = rank));
for (const bar of bars) {
  bar.machine = machines[bar.machine];
  bar.order = orders[bar.order];
  bar.after = bar.after.map((index) => bars[index]);
  bar.hours ??= bar.machine.hours;
  bar.by ??= bar.machine.crews;
  bar.turn = bar.machine.bars.push(bar);
  bar.order?.bars.push(bar);
  bar.stages = bar.order
    ? { setup: [bar.setupStart, bar.setupEnd], run: [bar.start, bar.end] }
    : { service: [bar.start, bar.end] };
}
for (const order of orders) {
  order.bars.sort((a, b) => a.step - b.step);
  order.causes = order.causes.map(([kind, text, time]) => ({ kind, text, time }));
}
for (const resource of resources) {
  resource.duties = resource.duties.map(([member, kind, index]) => ({ member, kind, bar: bars[index] }));
}
const loads = data.loads.map(([name, family, indices], turn) => {
  const load = { name, family, bars: indices.map((index) => bars[index]) };
  for (const bar of load.bars) Object.assign(bar, { load, turn });
  return load;
});
const away = data.away.map(([index, hasLeft]) => ({ bar: bars[index], hasLeft }));

// The first operation of a load stands for all of it.
const isFirstOfTurn = (bar) => !bar.load || bar.load.bars[0] === bar;

const isOver = (bar) => bar.start < data.now && bar.end <= data.now;
const stepText = (bar) => bar.name ?? `Step ${bar.step}`;
const spellsOf = (bar, kind) => between(pausesOf[bar.hours[kind]], ...bar.stages[kind]);
const lateOrders = orders.filter((order) => order.late);
const unplanned = data.unplanned.map((entry) => ({ ...entry, machine: machines[entry.machine] }));
const services = [...bars.filter((bar) => !bar.order && !isOver(bar)), ...unplanned].sort((a, b) => a.start - b.start);
