// The chart on screen, worked by pointer or keyboard, and its copy on paper.

const WHOLE = [0, 1.01 * placeOf(data.last) || 1];
const ROWS_WITHOUT_SCROLLING = 36,
  SPARE_LABELS = 150,
  MOST_PRINTED = 1000,
  PAPER = { width: 810, height: 570 };
const frame = byId("rows"),
  details = byId("details");
const chart = {
  view: VIEWS[0],
  low: 0,
  high: 1,
  picked: new Set(),
  lit: new Set(),
  cursor: null,
  cursorRow: 0,
  labelled: null,
  waiting: false,
};

const labelWidth = () => byId("labels").offsetWidth;

function sceneOf(firstRow, count, width, [low, high] = [chart.low, chart.high]) {
  const allRows = chart.view.rows(),
    { picked, lit, cursor } = chart,
    rows = allRows.slice(firstRow, firstRow + count);
  return {
    allRows,
    rows,
    firstRow,
    width,
    low,
    high,
    picked,
    lit,
    cursor,
    height: chart.view.height,
    critical: byId("critical").checked,
  };
}

function rangeText([low, high] = [chart.low, chart.high]) {
  const [start, end] = [timeAt(low), Math.min(data.last, timeAt(high))];
  if (!dated) return [start, end].map((time) => numberText(Number(time.toPrecision(6)))).join(" to ");
  return [...new Set([start, end - 1].map(dayText))].join(" to ");
}

function draw() {
  const { height } = chart.view,
    first = Math.floor(frame.scrollTop / height);
  const scene = sceneOf(
    first,
    Math.ceil(frame.clientHeight / height) + 1,
    Math.max(50, frame.clientWidth - labelWidth()),
  );
  byId("bars").style.top = `${first * height}px`;
  paintRows(brush(byId("bars"), scene.width, scene.rows.length * height), scene);
  paintAxis(brush(byId("axis"), scene.width, AXIS_HEIGHT), scene);
  if (chart.labelled === null || Math.abs(first - chart.labelled) > SPARE_LABELS / 2) {
    const from = Math.max(0, first - SPARE_LABELS);
    byId("labels").replaceChildren(...rowLabels(scene.allRows.slice(from, first + 2 * SPARE_LABELS), height, from));
    chart.labelled = first;
  }
  byId("range").value = rangeText();
  byId("pan").style.setProperty(
    "--shown",
    `${Math.max(24, (0.9 * scene.width * (chart.high - chart.low)) / WHOLE[1])}px`,
  );
  chart.waiting = false;
}

function redraw() {
  if (!chart.waiting) requestAnimationFrame(draw);
  chart.waiting = true;
}

function showRange(low, high) {
  const span = Math.min(WHOLE[1], Math.max(high - low, dated ? 600 : WHOLE[1] / 1e6));
  chart.low = Math.max(0, Math.min(low, WHOLE[1] - span));
  chart.high = chart.low + span;
  const room = WHOLE[1] - span;
  Object.assign(byId("pan"), { disabled: room <= 0, value: room > 0 ? chart.low / room : 0 });
  redraw();
}

const panBy = (places) => showRange(chart.low + places, chart.high + places);

function zoomBy(factor, centre = chart.cursor?.from ?? (chart.low + chart.high) / 2) {
  showRange(centre - (centre - chart.low) * factor, centre + (chart.high - centre) * factor);
}

const showDays = (days, start = timeAt(chart.low)) => showRange(placeOf(start), placeOf(start + days * DAY));

const showLegend = () => byId("legend").replaceChildren(...legendKeys(chart.view));

function showView(view) {
  Object.assign(chart, { view, cursor: null, cursorRow: 0, labelled: null });
  const rows = view.rows();
  byId("labels").style.height = `${rows.length * view.height}px`;
  frame.style.maxHeight = rows.length > ROWS_WITHOUT_SCROLLING ? "max(480px, 76vh)" : "";
  frame.scrollTop = 0;
  [...byId("views").children].forEach((button, index) => button.setAttribute("aria-pressed", VIEWS[index] === view));
  showLegend();
  revealPicked();
}

function revealRow(index) {
  const { height } = chart.view,
    top = index * height;
  frame.scrollTop = Math.max(top + height - frame.clientHeight, Math.min(frame.scrollTop, top));
}

function revealPicked() {
  const [order] = chart.picked;
  const index = order
    ? chart.view.rows().findIndex((row) => isRowOf(row, order.bars[0]))
    : -1;
  if (index >= 0) revealRow(index);
  redraw();
}

// The route of an assembly begins with its parts.
function lightUp(picked, { fit }) {
  Object.assign(chart, { picked: new Set(picked), lit: new Set(picked) });
  for (const order of chart.lit)
    for (const bar of order.bars) for (const before of bar.after) chart.lit.add(before.order);
  if (fit && picked.length) {
    const times = [...chart.lit].flatMap((order) => [
      Math.min(order.due ?? order.end, data.last),
      order.end,
      ...order.bars.map((bar) => bar.setupStart),
    ]);
    const [low, high] = [Math.min, Math.max].map((pick) => placeOf(times.reduce((a, b) => pick(a, b))));
    const margin = 0.06 * (high - Math.max(0, low)) || 0.02 * WHOLE[1];
    showRange(Math.max(0, low) - margin, high + margin);
    revealPicked();
  }
  redraw();
}

function tell(lines, x, y) {
  details.hidden = !lines;
  if (!lines) return;
  details.textContent = lines.filter(Boolean).join("\n");
  const above = y + 16 + details.offsetHeight > innerHeight;
  details.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - details.offsetWidth - 20))}px`;
  details.style.top = `${Math.max(0, above ? y - 16 - details.offsetHeight : y + 16)}px`;
}

function pointedAt(event) {
  const { left, width } = byId("bars").getBoundingClientRect(),
    pixel = (chart.high - chart.low) / width;
  const place = chart.low + (event.clientX - left) * pixel;
  const row =
    chart.view.rows()[Math.floor((event.clientY - byId("labels").getBoundingClientRect().top) / chart.view.height)];
  const item = row && nearest(row, place);
  return { place, pixel, row, item: item && distance(item, place) <= 5 * pixel ? item : null };
}

const distance = (item, place) => Math.max(0, item.from - place, place - item.to);
const nearest = (row, place) =>
  row.items().reduce((a, b) => (!a || distance(b, place) < distance(a, place) ? b : a), null);

function watchPointer(choose) {
  const canvas = byId("bars");
  let grip = null;
  canvas.onpointerdown = (event) => {
    grip = { x: event.clientX, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const { place, pixel, row, item } = pointedAt(event);
    if (grip && (grip.dragged ||= Math.abs(event.clientX - grip.x) > 3)) {
      panBy((grip.x - event.clientX) * pixel);
      grip.x = event.clientX;
      return tell(null);
    }
    const closed = row?.closed.find(([from, to]) => from <= place && place < to);
    const ground =
      row?.linesAt?.(timeAt(place)) ??
      (closed && [
        `${row.name}: closed`,
        spanText(...closed.map(timeAt).map((time) => (dated ? Math.round(time) : time))),
      ]);
    canvas.style.cursor = item?.orders.length ? "pointer" : "";
    tell(item ? item.lines() : ground, event.clientX, event.clientY);
  };
  canvas.onpointerup = (event) => {
    if (grip && !grip.dragged) choose(pointedAt(event).item?.orders ?? []);
    grip = null;
  };
  canvas.onpointercancel = () => (grip = null);
  canvas.onpointerleave = frame.onblur = () => tell(null);
  canvas.addEventListener(
    "wheel",
    (event) => {
      const { place, pixel } = pointedAt(event);
      if (event.ctrlKey || event.metaKey) zoomBy(Math.exp(Math.max(-0.4, Math.min(0.4, event.deltaY / 200))), place);
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) panBy(event.deltaX * pixel);
      else return;
      event.preventDefault();
    },
    { passive: false },
  );
}

// One step along the row, or to the nearest item of the next row that has any.
function moveCursor(along, down) {
  const rows = chart.view.rows(),
    { cursor } = chart;
  let index = chart.cursorRow,
    item = null;
  if (cursor && along) item = rows[index].items()[rows[index].items().indexOf(cursor) + along];
  else {
    const place = cursor ? (cursor.from + cursor.to) / 2 : chart.low,
      step = cursor ? down : 1;
    for (index += cursor ? down : 0; rows[index] && !(item = nearest(rows[index], place));) index += step;
  }
  if (!item) return;
  Object.assign(chart, { cursor: item, cursorRow: index });
  if (item.to < chart.low || item.from > chart.high) panBy(item.from - (chart.low + chart.high) / 2);
  revealRow(index);
  redraw();
  const { left, width } = byId("bars").getBoundingClientRect();
  const y = byId("labels").getBoundingClientRect().top + (index + 0.5) * chart.view.height;
  tell(item.lines(), left + Math.max(0, pixelOf({ ...chart, width }, item.from)), y);
}

function watchKeys(choose) {
  const keys = {
    ArrowLeft: () => moveCursor(-1, 0),
    ArrowRight: () => moveCursor(1, 0),
    ArrowUp: () => moveCursor(0, -1),
    ArrowDown: () => moveCursor(0, 1),
    Enter: () => choose(chart.cursor?.orders ?? []),
    "+": () => zoomBy(0.5),
    "=": () => zoomBy(0.5),
    "-": () => zoomBy(2),
    0: () => showRange(...WHOLE),
  };
  frame.onkeydown = (event) => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}

// Every row, in pieces that fit a page: the time on screen, and then the whole plan if that is more.
function paperCharts() {
  const { height } = chart.view,
    rows = chart.view.rows(),
    count = Math.floor(PAPER.height / height),
    figures = [];
  const ranges = chart.high - chart.low < WHOLE[1] ? [[chart.low, chart.high], WHOLE] : [WHOLE];
  for (const range of ranges) {
    for (let first = 0; first < Math.min(rows.length, MOST_PRINTED); first += count) {
      const scene = { ...sceneOf(first, count, PAPER.width, range), cursor: null };
      const axis = brush(element("canvas"), scene.width, AXIS_HEIGHT, 3);
      const pen = brush(element("canvas"), scene.width, scene.rows.length * height, 3);
      paintAxis(axis, scene);
      paintRows(pen, scene);
      const caption = `${range === WHOLE ? "The whole plan: " : ""}${rangeText(range)}`;
      figures.push(
        element(
          "figure",
          {},
          element("figcaption", { className: "hint" }, caption),
          axis.canvas,
          element("div", { className: "labels" }, rowLabels(scene.rows, height)),
          pen.canvas,
          element("ul", { className: "legend" }, legendKeys(chart.view)),
        ),
      );
    }
  }
  if (rows.length > MOST_PRINTED)
    figures.push(element("p", {}, `Only the first of ${counted(rows.length, "row")} are printed.`));
  return figures;
}

function startChart(choose) {
  const buttons = (id, actions) =>
    byId(id).append(
      ...actions.map(([text, onclick, ariaLabel = null]) => element("button", { onclick, ariaLabel }, text)),
    );
  buttons(
    "views",
    VIEWS.map((view) => [view.name, () => showView(view)]),
  );
  buttons("spans", [
    ["−", () => zoomBy(2), "Zoom out"],
    ["+", () => zoomBy(0.5), "Zoom in"],
    ...(dated
      ? [
          ["Day", () => showDays(1)],
          ["Week", () => showDays(7)],
        ]
      : []),
    ["Whole plan", () => showRange(...WHOLE)],
  ]);
  const pan = byId("pan"),
    span = () => chart.high - chart.low;
  pan.oninput = () => panBy(pan.value * (WHOLE[1] - span()) - chart.low);
  byId("critical").checked = !data.promised;
  byId("critical").onchange = () => (showLegend(), redraw());
  frame.onscroll = redraw;
  new ResizeObserver(redraw).observe(frame);
  watchPointer(choose);
  watchKeys(choose);
  showView(VIEWS[0]);
  if (dated && data.last - data.now > 21 * DAY) showDays(14, Math.max(data.start, DAYS.floor(data.now - DAY)));
  else showRange(...WHOLE);
  draw();
}
