// The panel of the order that is followed, the search, printing, and the start of it all.

function explanation(order) {
  const longest = order.causes[0]?.time || 1;
  const swatch = (cause) => element("i", { className: "swatch", style: `background:${CAUSE_COLOURS[cause.kind]}` });
  return [
    element("h2", {}, order.name),
    element("p", { className: "hint" }, detailsOf(order).filter(Boolean).join(" · ")),
    element("p", {}, `Ends ${timeText(order.end)}`),
    order.dueText && element("p", { className: order.late ? "late" : "" }, dueLine(order)),
    order.cause && element("p", {}, `Main cause: ${order.cause}`),
    element("h3", {}, "Where its time goes"),
    element(
      "div",
      { className: "shares" },
      order.causes.map((cause) =>
        element("i", { style: `flex:${(100 * Math.max(0, cause.time)) / longest};background:${CAUSE_COLOURS[cause.kind]}` }),
      ),
    ),
    table(
      [
        ["Cause", (cause) => [swatch(cause), cause.text]],
        ["Time", (cause) => lengthText(cause.time), "number"],
      ],
      order.causes,
      { first: 7 },
    ),
    element("h3", {}, `Route${order.done ? `, after ${counted(order.done, "finished step")}` : ""}`),
    table(
      [
        ["Operation", stepText],
        ["Machine", (bar) => bar.machine.name],
        ["Start", (bar) => timeText(bar.start), "number"],
      ],
      order.bars,
      { first: 30 },
    ),
  ];
}

function follow(found, { fit = false, jump = false, sought = "" } = {}) {
  const panel = byId("order"),
    close = element("button", { ariaLabel: "Close", onclick: () => (follow([]), frame.focus()) }, "×");
  const several = () => [
    element("h2", {}, found.length ? counted(found.length, data.noun) : `Nothing matches “${sought}”`),
    table(
      [
        [ORDER, orderLink],
        ["Late or early", (order) => order.dueText && order.standing, lateStyle],
      ],
      found,
      { first: 20 },
    ),
  ];
  panel.hidden = !found.length && !sought;
  panel.replaceChildren(close, ...(found.length === 1 ? explanation(found[0]) : several()).filter(Boolean));
  if (!sought) byId("search").value = found.length === 1 ? found[0].name : "";
  tell(null);
  lightUp(found, { fit });
  if (jump) {
    byId("schedule").scrollIntoView({ block: "nearest" });
    frame.focus({ preventScroll: true });
  }
}

function search(text) {
  const sought = text.trim(),
    folded = sought.toLowerCase(),
    holds = (value) => value?.toLowerCase().includes(folded);
  const tests = [
    (order) => order.name === text,
    (order) => order.name.toLowerCase() === folded,
    (order) => holds(order.name) || order.info.some(holds),
  ];
  const found = sought ? (tests.map((test) => orders.filter(test)).find((some) => some.length) ?? []) : [];
  follow(found, { fit: found.length === 1, sought });
}

function fill(id, rows, make) {
  if (!rows.length) return [byId(id), document.querySelector(`nav [href="#${id}"]`)].forEach((part) => part?.remove());
  beforePrinting.push(byId(id).appendChild(make(rows)));
}

function glance(id, rows, columns, target) {
  const rest =
    rows.length > AT_A_GLANCE &&
    element("a", { href: target, className: "hint" }, `and ${(rows.length - AT_A_GLANCE).toLocaleString("en")} more`);
  fill(id, rows, () => element("div", {}, table(columns, rows.slice(0, AT_A_GLANCE)), rest));
}

function printLists(owners) {
  const sheet = (owner) =>
    element(
      "section",
      {},
      element("h2", {}, owner.name),
      element("p", { className: "hint" }, `${document.title}, planned from ${timeText(data.now)}`),
      dispatchList(owner),
    );
  byId("sheets").replaceChildren(...owners.map(sheet));
  document.body.classList.add("only-lists");
  print();
}

function watchPrinting() {
  const tables = beforePrinting.filter((part) => part.show);
  let counts = null;
  addEventListener("beforeprint", () => {
    if (document.body.classList.contains("only-lists")) return;
    counts ??= tables.map((part) => part.shown());
    tables.forEach((part) => part.show(Infinity));
    byId("paper").replaceChildren(...paperCharts());
  });
  addEventListener("afterprint", () => {
    counts?.forEach((count, i) => tables[i].show(count));
    counts = null;
    document.body.classList.remove("only-lists");
    for (const id of ["paper", "sheets"]) byId(id).replaceChildren();
  });
  byId("print").onclick = () => print();
}

function startLists() {
  const owners = [...machines, ...resources],
    whose = byId("whose");
  const options = (label, group) =>
    group.length > 0 &&
    element(
      "optgroup",
      { label },
      group.map((owner) => element("option", {}, owner.name)),
    );
  const groups = Object.entries({ crew: "Crews", person: "People", tool: "Tools" }).map(([kind, label]) =>
    options(label, resources.filter((resource) => resource.kind === kind)),
  );
  whose.append(...[options("Machines", machines), ...groups].filter(Boolean));
  whose.onchange = () => byId("list").replaceChildren(dispatchList(owners[whose.selectedIndex], 20));
  whose.onchange();
  byId("print-list").onclick = () => printLists([owners[whose.selectedIndex]]);
  byId("print-lists").onclick = () => printLists(owners.filter((owner) => (owner.duties ?? owner.bars).length));
}

// Where few orders are late, those with the least time to spare follow them.
const watched = orders.slice(0, Math.max(lateOrders.length, Math.min(AT_A_GLANCE, data.promised)));
if (watched.length > lateOrders.length) {
  byId("late").firstChild.textContent = lateOrders.length ? "Late orders, and the closest calls" : "The closest calls";
}
glance("late", watched, [...orderColumns(1).slice(0, -1), ["Main cause", (order) => data.briefCauses[orders.indexOf(order)]]], "#orders");
const unglanced = services.slice(0, AT_A_GLANCE).some((bar) => bar.note) ? "Meter" : "Due by";
glance("soon", services, SERVICE_COLUMNS.slice(0, 5).filter(([title]) => title !== unglanced), "#services");
fill("orders", orders, (rows) => table(orderColumns(data.mainDetails), rows, { first: 20 }));
fill("load", machines, loadTable);
fill("services", services, (rows) => table(SERVICE_COLUMNS, rows, { first: 12 }));
fill("loads", loads, (rows) => table(LOAD_COLUMNS, rows, { first: 12 }));
fill("away", away, (rows) => table(AWAY_COLUMNS, rows, { first: 12 }));
fill("changes", data.changed ? bars : [], (rows) => movesTable(rows.filter((bar) => bar.was)));
startLists();
startChart(follow);
watchPrinting();
byId("names").append(...orders.slice(0, MOST_SUGGESTED).map((order) => element("option", { value: order.name })));
byId("search").oninput = (event) => search(event.target.value);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") follow([]);
  if (event.key !== "/" || event.target.matches("input[type=search], select")) return;
  event.preventDefault();
  byId("search").focus();
});
