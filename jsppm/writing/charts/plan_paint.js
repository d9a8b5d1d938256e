// Drawing. A scene says what to draw: `rows` of `height`, the axis from `low` to `high` over `width`
// pixels, and what is picked out. Only what is in sight is drawn, so the size of a plan costs little.

const FONT = `11px ${getComputedStyle(document.body).fontFamily}`,
  AXIS_HEIGHT = 38,
  FAINT = 0.22;
const SHARE_OF_ROW = { run: 0.72, service: 0.72, setup: 0.36, down: 0.92 };

function brush(canvas, width, height, sharpness = devicePixelRatio) {
  Object.assign(canvas, { width: Math.round(width * sharpness), height: Math.round(height * sharpness) });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.scale(sharpness, sharpness);
  return Object.assign(pen, { font: FONT, textBaseline: "middle" });
}

const hatching = once(() => {
  const pen = brush(element("canvas"), 6, 6, 1);
  box(pen, "#ffe9a8", 0, 0, 6, 6);
  for (const x of [-6, 0, 6])
    stroke(
      pen,
      colours.downtime,
      [
        [x - 1, 7],
        [x + 7, -1],
      ],
      1.3,
    );
  return pen.createPattern(pen.canvas, "repeat");
});

const pixelOf = (scene, place) => ((place - scene.low) * scene.width) / (scene.high - scene.low);

function box(pen, colour, x, y, width, height) {
  pen.fillStyle = colour;
  pen.fillRect(x, y, width, height);
}

function stroke(pen, colour, points, lineWidth = 1, dash = []) {
  Object.assign(pen, { strokeStyle: colour, lineWidth }).setLineDash(dash);
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}

function write(pen, colour, text, x, y, textAlign = "left") {
  Object.assign(pen, { fillStyle: colour, textAlign }).fillText(text, x, y);
}

function diamond(pen, colour, x, y) {
  stroke(
    pen,
    "#fff",
    [
      [x - 5, y],
      [x, y - 6],
      [x + 5, y],
      [x, y + 6],
      [x - 5, y],
    ],
    2,
  );
  pen.fillStyle = colour;
  pen.fill();
}

function paintShape(pen, { kind, colour }, left, right, middle, height) {
  if (kind === "due") return diamond(pen, colour, Math.max(5, left), middle);
  const tall = Math.round(Math.min(height, 30) * SHARE_OF_ROW[kind]),
    wide = right - left;
  const gap = kind === "run" && wide > 3 ? 0.7 : 0;
  box(
    pen,
    kind === "down" ? hatching() : colour,
    left,
    middle - tall / 2,
    Math.max(wide - gap, kind === "service" ? 2.5 : 0.8),
    tall,
  );
}

function paintGround(pen, scene, total) {
  scene.rows.forEach((row, index) => {
    const first = firstWhere(row.closed, (span) => span[1] > scene.low);
    const last = firstWhere(row.closed, (span) => span[0] >= scene.high);
    for (const [from, to] of last - first < scene.width / 2 ? row.closed.slice(first, last) : []) {
      const left = Math.max(0, pixelOf(scene, from));
      box(
        pen,
        colours.closed,
        left,
        index * scene.height,
        Math.min(scene.width, pixelOf(scene, to)) - left,
        scene.height,
      );
    }
    box(pen, row.rule ? "#8793a2" : "#e2e6eb", 0, (index + 1) * scene.height - 1, scene.width, 1);
  });
  unitsFor(scene).forEach((unit, tier) => {
    for (const { left } of cellsOf(scene, unit)) box(pen, tier ? "#b9c2cc" : "#dde2e8", Math.round(left), 0, 1, total);
  });
}

function paintItem(pen, scene, item, middle) {
  const at = (place) => Math.max(-10, Math.min(scene.width + 10, pixelOf(scene, place)));
  const left = at(item.from),
    right = at(item.to),
    half = Math.min(scene.height, 30) * 0.36;
  const picked = item.orders.some((order) => scene.lit.has(order));
  pen.globalAlpha = scene.picked.size && !picked ? FAINT : 1;
  if (item.bar && right - left > 3) box(pen, colours.setup, left, middle - 0.5, right - left - 1, 1); // through its pauses
  let widest = { room: 0 };
  for (const shape of item.shapes) {
    if (shape.to < scene.low || shape.from > scene.high) continue;
    const from = at(shape.from),
      to = at(shape.to);
    paintShape(pen, shape, from, to, middle, scene.height);
    const room = Math.min(to, scene.width) - Math.max(from, 0);
    if (shape.kind !== "setup" && room > widest.room) widest = { room, x: Math.max(from, 0) + room / 2, shape };
  }
  if (item.label && widest.room > 10) {
    const dark = [colours.past_due, colours.service, colours.major, colours.inspection].includes(widest.shape.colour);
    const text = [item.label, item.bar.order ? item.shortLabel : item.bar.inspection ? "I" : "S"].find(
      (label) => label && pen.measureText(label).width + 3 <= widest.room,
    );
    if (text) write(pen, dark ? "#fff" : colours.ink, text, widest.x, middle + 0.5, "center");
  }
  if (item.bar?.was) box(pen, colours.moved, left, middle - half - 3, Math.max(2, right - left), 3);
  const outline = (colour, width) =>
    stroke(
      pen,
      colour,
      [
        [left, middle - half],
        [right, middle - half],
        [right, middle + half],
        [left, middle + half],
        [left, middle - half],
      ],
      width,
    );
  if (item.bar && (picked || (scene.critical && item.bar.critical))) outline(colours.critical, 1.3);
  pen.globalAlpha = 1;
  if (item === scene.cursor) outline(colours.moved, 3);
}

function paintRow(pen, scene, row, top) {
  const middle = top + scene.height / 2,
    level = (share) => top + scene.height - 4 - share * (scene.height - 10);
  if (row.curve) {
    stroke(
      pen,
      colours.past_due,
      [
        [0, level(row.limit())],
        [scene.width, level(row.limit())],
      ],
      1,
      [3, 3],
    );
    const curve = row.curve(),
      [first, last] = [scene.low, scene.high].map((edge) => firstWhere(curve, (p) => p[0] > edge));
    const points = curve.slice(Math.max(0, first - 1), last + 1);
    stroke(
      pen,
      colours.risk,
      points.map(([place, share]) => [pixelOf(scene, place), level(share)]),
      1.5,
    );
  }
  if (row.order?.late) {
    const [from, to] = [row.order.due, row.order.end].map((time) => pixelOf(scene, placeOf(time)));
    box(pen, "#c8321e1f", from, top, to - from, scene.height - 1);
  }
  const inSight = row.items().filter((item) => item.to >= scene.low && item.from <= scene.high);
  const onTop = (item) => item.shapes[0].kind === "due" && item.orders.some((order) => order.late);
  for (const item of [...inSight.filter((item) => !onTop(item)), ...inSight.filter(onTop)])
    paintItem(pen, scene, item, middle);
}

function paintMark(pen, scene, time, colour, text, total, dash) {
  const x = Math.max(1, pixelOf(scene, placeOf(time))),
    wide = pen.measureText(text).width + 8;
  if (placeOf(time) < scene.low || x > scene.width) return;
  stroke(
    pen,
    colour,
    [
      [x, 0],
      [x, total],
    ],
    2,
    dash,
  );
  const left = x + wide > scene.width ? x - wide : x;
  box(pen, colour, left, 0, wide, 14);
  write(pen, "#fff", text, left + 4, 7.5);
}

const isRowOf = (row, bar) => row.order === bar.order || (row.machine === bar.machine && row.lane === (bar.lane ?? 0));

function paintRoute(pen, scene, order) {
  const rowOf = (bar) => scene.allRows.findIndex((row) => isRowOf(row, bar));
  const point = (bar, time) => [pixelOf(scene, placeOf(time)), (rowOf(bar) - scene.firstRow + 0.5) * scene.height];
  for (const bar of order.bars.filter((bar) => rowOf(bar) >= 0)) {
    for (const before of bar.after) stroke(pen, colours.ink, [point(before, before.end), point(bar, bar.start)], 1.2);
  }
}

function paintRows(pen, scene) {
  const total = scene.rows.length * scene.height;
  paintGround(pen, scene, total);
  scene.rows.forEach((row, index) => paintRow(pen, scene, row, index * scene.height));
  if (dated || data.now > 0) paintMark(pen, scene, data.now, colours.ink, "Now", total);
  if (scene.picked.size !== 1) return;
  const [order] = scene.picked;
  for (const lit of scene.lit) paintRoute(pen, scene, lit);
  if (order.due !== null)
    paintMark(pen, scene, order.due, order.late ? colours.past_due : colours.risk, "Due", total, [5, 3]);
}

function rowLabels(rows, height, first = 0) {
  return rows.map((row, index) =>
    element(
      "div",
      { className: row.style ?? "", title: row.name, style: `top:${(first + index) * height}px;height:${height}px` },
      element("span", {}, row.name),
      element("small", {}, row.note),
    ),
  );
}

function legendKeys(view) {
  const key = (text, paint) => {
    const pen = brush(element("canvas"), 18, 16, 2);
    paint(pen);
    return element("li", {}, pen.canvas, text);
  };
  const shape = (text, kind, colour) =>
    key(text, (pen) => paintShape(pen, { kind, colour }, kind === "due" ? 9 : 0, 18, 8, 18));
  const line = (text, colour, ...style) =>
    key(text, (pen) =>
      stroke(
        pen,
        colour,
        [
          [0, 8],
          [18, 8],
        ],
        ...style,
      ),
    );
  const isWear = view.name === "Wear",
    byMachine = view === VIEWS[0],
    hasServices = (byMachine || isWear) && bars.some((bar) => !bar.order);
  const work = () => [
    data.promised ? shape("On time", "run", colours.on_time[0]) : shape("Processing", "run", colours.job_colours[0]),
    lateOrders.length && [
      shape("Will be late", "run", colours.late),
      shape("Past its due date", "run", colours.past_due),
    ],
    bars.some((bar) => bar.setupStart < bar.setupEnd) && shape("Setup", "setup", colours.setup),
    pausesOf.some((pauses) => pauses.length) && line("Paused or standing ready", colours.setup),
    data.promised && shape("Due date", "due", colours.risk),
    lateOrders.length && shape("Missed", "due", colours.past_due),
    byId("critical").checked &&
      key("Critical path", (pen) =>
        stroke(
          pen,
          colours.critical,
          [
            [1, 2],
            [17, 2],
            [17, 14],
            [1, 14],
            [1, 2],
          ],
          1.3,
        ),
      ),
    bars.some((bar) => bar.was) && line("Moved", colours.moved, 3),
  ];
  return [
    isWear
      ? [line("Wear or chance of failure", colours.risk, 1.5), line("Service due", colours.past_due, 1, [3, 3])]
      : work(),
    hasServices && bars.some((bar) => !bar.order && !bar.inspection) && shape("Service", "service", colours.service),
    hasServices && bars.some((bar) => bar.major) && shape("Larger service", "service", colours.major),
    hasServices && bars.some((bar) => bar.inspection) && shape("Inspection", "service", colours.inspection),
    byMachine && machines.some((machine) => machine.down.length) && shape("Breakdown or downtime", "down"),
    pausesOf.some((pauses) => pauses.length) && key("Closed", (pen) => box(pen, colours.closed, 0, 0, 18, 16)),
  ]
    .flat(2)
    .filter(Boolean);
}
