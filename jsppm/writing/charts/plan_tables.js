// The tables: orders, services, load, moves and dispatch lists.

const PAGE_OF_ROWS = 500,
  MOST_SUGGESTED = 3000,
  AT_A_GLANCE = data.atAGlance;
const CAUSE_COLOURS = {
  work: colours.risk,
  setup: colours.setup,
  wait: colours.on_time[1],
  part: colours.moved,
  queue: colours.past_due,
  service: colours.service,
  crew: "#e08a00",
  downtime: colours.downtime,
  closed: "#c9d0d8",
  idle: "#d9d2b0",
  outside: "#5b8f9e",
  material: "#8a6d3b",
  pin: "#6a5acd",
  load: "#c2649a",
  person: "#f0b44c",
  tool: "#7a8b2e",
  held: "#b5aa72",
};
const beforePrinting = [];

// A column is a heading, what a row shows in it, and a class or a function that gives one.
// Columns that are empty in every row are left out.
function table(columns, rows, { first = Infinity, rowClass = () => "" } = {}) {
  columns = columns.filter(([, value]) => rows.some((row) => value(row) || value(row) === 0));
  const body = element("tbody"),
    more = element("button", { className: "link more" });
  const cell = (row, [, value, style = ""]) => {
    const properties = typeof style === "string" ? { className: style } : style(row);
    return element("td", properties, value(row));
  };
  function show(count) {
    while (body.rows.length > count) body.lastChild.remove();
    for (const row of rows.slice(body.rows.length, count)) {
      body.append(
        element(
          "tr",
          { className: rowClass(row) },
          columns.map((column) => cell(row, column)),
        ),
      );
    }
    const left = rows.length - body.rows.length;
    more.hidden = !left;
    more.textContent =
      left > PAGE_OF_ROWS ? `Show ${PAGE_OF_ROWS} more of ${left.toLocaleString("en")}` : `Show all ${rows.length}`;
  }
  more.onclick = () => show(body.rows.length + PAGE_OF_ROWS);
  show(first);
  const head = columns.map(([title, , style, headStyle = style]) =>
    element("th", { scope: "col", className: typeof headStyle === "string" ? headStyle : "" }, title),
  );
  const made = element(
    "div",
    { className: "table" },
    element("table", {}, element("thead", {}, element("tr", {}, head)), body),
    more,
  );
  return Object.assign(made, { show, shown: () => body.rows.length });
}

const unbroken = (text) => text && element("span", { className: text.length <= 20 ? "tight" : "" }, text);
const orderLink = (order) =>
  order &&
  element(
    "button",
    { className: "link", onclick: () => follow([order], { fit: true, jump: true }) },
    unbroken(order.name),
  );
const lateStyle = (order) => ({ className: order?.late ? "late tight" : "tight" });
const detailColumns = (orderOf, count) =>
  data.details.slice(0, count).map((title, i) => [title, (row) => unbroken(orderOf(row)?.info[i])]);
const ORDER = data.noun === "order" ? "Order" : "Job";

const orderColumns = (details) => [
  [ORDER, orderLink],
  ...detailColumns((order) => order, details),
  ["Due", (order) => order.dueText, "tight"],
  ["Planned end", (order) => timeText(order.end), "tight"],
  ["Late or early", (order) => order.dueText && order.standing, lateStyle],
  ["Main cause", (order) => order.cause],
];

// One that is not planned has a note in place of its times.
const SERVICE_COLUMNS = [
  ["Start", (bar) => (bar.note ? element("i", {}, bar.note) : timeText(bar.start)), "tight"],
  ["Machine", (bar) => bar.machine.name],
  [services.some((bar) => bar.inspection) ? "What" : "Level", (bar) => (bar.major ? element("b", {}, bar.level) : bar.level)],
  ["Meter", (bar) => bar.meter, "tight"],
  ["Due by", (bar) => bar.due, "tight"],
  ["End", (bar) => !bar.note && timeText(bar.end), "tight"],
  ["Service no.", (bar) => bar.step],
  ["Crew", (bar) => bar.crew],
  ["By", (bar) => bar.by?.service !== bar.crew && bar.by?.service],
  ["Cost", (bar) => bar.cost && bar.cost.toLocaleString("en"), "number"],
];

const LOAD_COLUMNS = [
  ["Machine", ({ bars }) => bars[0].machine.name],
  ["Load", (load) => load.name, "tight"],
  ["Start", ({ bars }) => timeText(bars[0].start), "tight"],
  ["End", ({ bars }) => laterText(bars[0].end, bars[0].start), "tight"],
  ["Family", (load) => load.family],
  ["Holds", ({ bars }) => bars.flatMap((bar, i) => [i > 0 && ", ", orderLink(bar.order)])],
];

const AWAY_COLUMNS = [
  [ORDER, ({ bar }) => orderLink(bar.order)],
  ...detailColumns(({ bar }) => bar.order, 1),
  ["Operation", ({ bar }) => stepText(bar)],
  ["Where", ({ bar }) => bar.machine.name],
  ["Leaves", ({ bar, hasLeft }) => (hasLeft ? "is away" : timeText(bar.start)), "tight"],
  ["Due back", ({ bar }) => timeText(bar.end), "tight"],
  ["Goes to", ({ bar }) => bar.goesTo],
];

function heatColumn(title, shareOf) {
  const style = (owner) => {
    const share = shareOf(owner) ?? 0;
    return {
      className: "heat",
      style: `background:rgba(31,95,168,${share > 0.85 ? 1 : 0.6 * share});color:${share > 0.85 ? "#fff" : "inherit"}`,
    };
  };
  return [title, (owner) => (shareOf(owner) === null ? "–" : percent(shareOf(owner))), style, "heat"];
}

function loadTable() {
  const columns = [
    [
      resources.length ? "Name" : "Machine",
      (owner) => (owner.kind ? `${owner.name} (${owner.kind === "crew" ? `crew of ${owner.size}` : owner.kind})` : owner.name),
    ],
    heatColumn("Whole plan", (owner) => owner.load),
    ...data.periods.map((title, i) => heatColumn(title, (owner) => owner.periods[i])),
  ];
  return table(columns, [...machines.filter((machine) => machine.load !== null), ...resources], { first: 40 });
}

function movesTable(moved) {
  return table(
    [
      ["Machine", (bar) => bar.machine.name],
      [ORDER, (bar) => orderLink(bar.order)],
      ["Operation", stepText],
      ["Was on", (bar) => (bar.was[0] === bar.machine.name ? "the same" : bar.was[0])],
      ["Old start", (bar) => timeText(bar.was[1]), "tight"],
      ["New start", (bar) => timeText(bar.start), "tight"],
    ],
    moved,
    { first: 15 },
  );
}

function dispatchList(owner, first) {
  const all = owner.duties ?? owner.bars.map((bar) => ({ bar, kind: bar.order ? "run" : "service" }));
  const lines = all.filter(({ bar, kind }) => (owner.duties ? bar.stages[kind][1] > data.now : !isOver(bar)));
  if (!lines.length) return element("p", {}, "Nothing is planned.");
  const of =
    (show) =>
    ({ bar }) =>
      show(bar);
  const hasSetup = (bar) => (!owner.duties || owner.kind === "tool") && bar.setupStart < bar.setupEnd;
  const setup = ["Setup", of((bar) => hasSetup(bar) && timeText(bar.setupStart)), "number"];
  const times = [
    ["Start", ({ bar, kind }) => laterText(bar.stages[kind][0], hasSetup(bar) ? bar.setupStart : null), "number"],
    ["End", ({ bar, kind }) => laterText(bar.stages[kind][1], bar.stages[kind][0]), "number"],
  ];
  const work = [
    [ORDER, of((bar) => orderLink(bar.order))],
    ...detailColumns(({ bar }) => bar.order, data.mainDetails),
    ["Operation", of((bar) => unbroken(bar.order ? stepText(bar) : `${bar.level} ${bar.inspection ? "(inspection)" : "service"}`))],
  ];
  const due = [
    ["Due", of((bar) => bar.order?.dueText), "tight"],
    [
      "Late",
      of((bar) => bar.order?.dueText && (bar.order.late ? bar.order.standing : "on time")),
      ({ bar }) => lateStyle(bar.order),
    ],
  ];
  const columns = owner.duties
    ? [
        [owner.kind === "tool" ? "Copy" : "Person", (duty) => owner.numbered && duty.member + 1],
        setup,
        ...times,
        ["Machine", of((bar) => bar.machine.name)],
        ["Work", ({ bar, kind }) => (bar.inspection ? "Inspect" : { setup: "Set up", run: "Run", service: "Service" }[kind])],
        ...work,
        ["In a load with", of(othersInLoad)],
        ["Tools", of((bar) => owner.kind !== "tool" && bar.tools)],
        ...due,
        ["Meter", of((bar) => bar.meter && numberText(bar.ageBefore))],
      ]
    : [
        setup,
        ...times,
        ...work,
        ...due,
        ["Load", of((bar) => bar.load?.name), "tight"],
        ["By", of((bar) => bar.by !== owner.crews && [...new Set(Object.values(bar.by))].filter(Boolean).join(", "))],
        ["Tools", of((bar) => bar.tools)],
        ["Comes from", of((bar) => bar.comesFrom)],
        ["Goes to", of((bar) => bar.goesTo)],
        ["Note", of((bar) => bar.note), "tight"],
      ];
  return table(columns, lines, { first, rowClass: ({ bar }) => (bar.order || owner.duties ? "" : "service") });
}
