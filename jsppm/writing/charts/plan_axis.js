// The time axis: the units that suit a zoom, and their labels.

// The units of the axis, each with the start of the one that holds a time, and labels from long to short.
const floorTo =
  (size, shift = 0) =>
  (time) =>
    Math.floor((time + data.origin - shift) / size) * size + shift - data.origin;
const fixedUnit = (size, labels, shift) => ({ size, labels, floor: floorTo(size, shift) });
const monthsUnit = (count, labels) => ({
  size: count * 31 * DAY,
  labels,
  floor: (time) => timeOf(Date.UTC(dateOf(time).getUTCFullYear(), count > 1 ? 0 : dateOf(time).getUTCMonth())),
});
const shortened = (time, ...parts) => parts.map(([from, to]) => dayText(time).split(" ").slice(from, to).join(" "));
const DAYS = fixedUnit(DAY, (time) => shortened(time, [0, 4], [0, 2], [1, 2]));
const WEEKS = fixedUnit(
  7 * DAY,
  (time) => [`Week of ${shortened(time, [1, 4])}`, ...shortened(time, [1, 3], [1, 2])],
  4 * DAY,
);
const MONTH = monthsUnit(1, (time) => [
  `${shortened(time, [2, 3])} ${dateOf(time).getUTCFullYear()}`,
  ...shortened(time, [2, 3]),
]);
const YEARS = monthsUnit(12, (time) => [String(dateOf(time).getUTCFullYear())]);
const CLOCKS = [60, 300, 900, HOUR, 2 * HOUR, 4 * HOUR].map((size) => fixedUnit(size, (time) => [clockText(time)]));

function unitsFor(scene) {
  const perPixel = (timeAt(scene.high) - timeAt(scene.low)) / scene.width;
  if (!dated) {
    const power = 10 ** Math.floor(Math.log10(80 * perPixel));
    const size = [1, 2, 5, 10].map((step) => step * power).find((step) => step >= 80 * perPixel);
    return [fixedUnit(size, (time) => [numberText(time)])];
  }
  const clock = CLOCKS.find((unit) => unit.size / perPixel > 38);
  if (clock) return [clock, DAYS];
  return DAY / perPixel > 8 ? [DAYS, WEEKS] : DAY / perPixel > 2.5 ? [WEEKS, MONTH] : [MONTH, YEARS];
}

function* cellsOf(scene, unit) {
  for (let time = unit.floor(timeAt(scene.low)); placeOf(time) < scene.high;) {
    const next = unit.floor(time + 1.01 * unit.size);
    if (!(next > time)) return;
    yield { time, left: pixelOf(scene, placeOf(time)), right: pixelOf(scene, placeOf(next)) };
    time = next;
  }
}

function paintAxis(pen, scene) {
  unitsFor(scene).forEach((unit, tier) => {
    const middle = AXIS_HEIGHT - 9 - 19 * tier;
    for (const { time, left, right } of cellsOf(scene, unit)) {
      const from = Math.max(0, left),
        room = Math.min(right, scene.width) - from - 5;
      const text = unit.labels(time).find((label) => pen.measureText(label).width <= room);
      box(pen, "#b9c2cc", Math.round(left), middle - 7, 1, 16);
      const isPoint = !dated || unit.size < DAY;
      if (text && (left >= -0.5 || !isPoint)) write(pen, tier ? colours.ink : "#55626f", text, from + 4, middle);
    }
  });
}
