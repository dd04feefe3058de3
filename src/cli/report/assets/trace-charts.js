// The charts of a trace.

const MOST_BARS = 50;
const MOST_MAP_COLUMNS = 64;

function objectiveChart(trace) {
  const solutions = trace.solutions.filter((step) => step.value !== null);
  if (solutions.length + trace.bounds.length === 0) {
    if (trace.header.goal !== "satisfy") return empty("The trace has no solution and no bound.");
    const [first] = trace.solutions;
    return empty("The model has no objective.", first ? ` Its first solution came after ${duration(first.time)}.` : null);
  }
  const lines = [["Best solution", solutions], ["Proved bound", trace.bounds]];

  // The first bounds can be as far off as 2^62, and would flatten everything else.
  const isInteger = [...solutions, ...trace.bounds].every((step) => /^-?\d+$/.test(step.value));
  const parse = isInteger ? BigInt : Number;
  const valuesOf = (steps) => steps.map((step) => parse(step.value));
  const essential = valuesOf([...solutions, ...trace.bounds.slice(-1)]);
  const origin = least(essential);
  const offset = (value) => Number(parse(value) - origin);
  const span = offset(greatest(essential));
  const reach = 3 * Math.max(span, Math.abs(Number(origin)), 10);
  const all = valuesOf([...solutions, ...trace.bounds]).map(offset);
  const near = all.filter((value) => value >= -reach && value <= span + reach);
  const margin = Math.max(isInteger ? 0.5 : 0, 0.05 * (greatest(near) - least(near))) || 0.5;
  const y = offsetAxis(`Objective (${trace.header.goal})`, origin, least(near) - margin, greatest(near) + margin);
  const height = (step) => Math.min(Math.max(offset(step.value), -2 * reach), span + 2 * reach);

  const times = [trace.seconds, ...lines.flatMap(([, steps]) => steps.map((step) => step.time))];
  const scales = [
    ["Time", ["time", trace.seconds, linearAxis("Seconds", 0, trace.seconds)]],
    ["Time, log scale", ["time", trace.seconds, logAxis("Seconds", times, 0.001)]],
    ["Nogoods", ["nogoods", trace.learned, countAxis("Nogoods learned", [trace.learned])]],
  ];
  return withChoices([{ label: "Over", options: scales }], ([key, end, x]) => [
    legend(lines.map(([name, steps], at) => steps.length > 0 && [lineKey(seriesStroke(at)), name])),
    chart({
      description: "The objective and its bound over the run",
      height: 280,
      x,
      y,
      points: lines.flatMap(([name, steps]) => steps.map((step) => ({
        x: step[key],
        y: height(step),
        text: `${name}: ${objectiveText(step.value)}\nafter ${duration(step.time)} and ${counted(step.nogoods, "nogood")}`,
      }))),
      draw: (toX, toY) => lines.map(([, steps], at) => {
        const pixels = steps.map((step) => [toX(step[key]), toY(height(step))]);
        const dots = pixels.length <= 100 && pixels.map(([x, y]) => dot(seriesFill(at), x, y, 2.5));
        return pixels.length > 0 && [staircase(seriesStroke(at), pixels, toX(end)), dots];
      }),
    }),
    near.length < all.length && remark("The earliest bounds lie far beyond the axis."),
  ]);
}

/** The least value that `share` of the `[value, count]` pairs do not exceed. */
function quantile(pairs, share) {
  let missing = share * sum(pairs.map(([, count]) => count));
  return (pairs.find(([, count]) => (missing -= count) <= 0) ?? pairs.at(-1))[0];
}

function bar(style, toX, toY, first, last, bottom, top) {
  const [left, right] = [toX(first - 0.5), toX(last + 0.5)];
  const gap = Math.max(0.08 * (right - left), (right - left - 48) / 2);
  return box(style, left + gap, Math.max(right - gap, left + gap + 1), toY(top), toY(bottom));
}

/** `pairs` are `[value, count]` in ascending order. The rarest 1% at the top share the last bar. */
function histogram(label, pairs) {
  if (pairs.length === 0) return empty("No nogoods.");
  const total = sum(pairs.map(([, count]) => count));
  const [largest, common] = [pairs.at(-1)[0], quantile(pairs, 0.99)];
  const width = Math.max(1, Math.ceil(common / MOST_BARS));
  const binOf = (value) => Math.ceil(value / width);
  const tail = binOf(common) + 1;
  const bins = [...grouped(pairs, ([value]) => Math.min(binOf(value), tail))].map(([bin, members]) => {
    const [first, last] = [Math.max(0, (bin - 1) * width + 1), bin * width];
    const isTail = bin === tail && largest > last;
    return { first, last, isTail, count: sum(members.map(([, count]) => count)) };
  });
  const range = ({ first, last, isTail }) =>
    isTail || first < last ? `${whole(first)} to ${whole(isTail ? largest : last)}` : whole(first);
  const mean = sum(pairs.map(([value, count]) => value * count)) / total;
  return [
    chart({
      description: `Nogoods by ${label}`,
      height: 190,
      x: linearAxis(label, Math.min(1, bins[0].first) - 0.5, bins.at(-1).last + 0.5, { integers: true }),
      y: countAxis("Nogoods", bins.map((bin) => bin.count)),
      points: bins.map((bin) => ({
        x: (bin.first + bin.last) / 2,
        y: bin.count,
        text: `${label}: ${range(bin)}\n${counted(bin.count, "nogood")} (${percent(bin.count / total)})`,
      })),
      draw: (toX, toY) => bins.map((bin) => bar(seriesFill(bin.isTail ? 6 : 0), toX, toY, bin.first, bin.last, 0, bin.count)),
    }),
    remark(
      `Median ${whole(quantile(pairs, 0.5))}, mean ${decimal(mean)}, greatest ${whole(largest)}.`,
      bins.at(-1).isTail && ` The grey bar holds ${range(bins.at(-1))}.`,
    ),
  ];
}

const noHall = () => empty("No Hall interval or set had a part in a traced conflict.");

function sizeAxis(sizes) {
  return linearAxis("Size of the Hall interval or set", 0.5, sizes.at(-1).size + 0.5, { integers: true });
}

function conflictsBySize({ hall: { sizes }, conflicts: total }) {
  if (sizes.length === 0) return noHall();
  const hasSets = sizes.some((entry) => entry.bySets > 0);
  return [
    legend([[boxKey(seriesFill(0)), "An interval"], hasSets && [boxKey(seriesFill(1)), "Only sets with gaps"]]),
    chart({
      description: "Conflicts by Hall-interval size",
      x: sizeAxis(sizes),
      y: countAxis("Conflicts", sizes.map((entry) => entry.conflicts)),
      points: sizes.map(({ size, conflicts, bySets }) => ({
        x: size,
        y: conflicts,
        text: `Size ${whole(size)}: ${counted(conflicts, "conflict")} (${percent(conflicts / total)})` +
          (bySets > 0 ? `\n${whole(bySets)} of them only by sets with gaps` : ""),
      })),
      draw: (toX, toY) => sizes.map(({ size, conflicts, bySets }) => [
        bar(seriesFill(0), toX, toY, size, size, 0, conflicts - bySets),
        bySets > 0 && bar(seriesFill(1), toX, toY, size, size, conflicts - bySets, conflicts),
      ]),
    }),
  ];
}

function backjumpBySize({ hall: { sizes, without } }) {
  if (sizes.length === 0) return noHall();
  const highest = greatest([without, ...sizes].map((entry) => entry.backjump ?? 0));
  const most = greatest(sizes.map((entry) => entry.conflicts));
  const hasOthers = without.backjump !== null;
  const guide = { stroke: "var(--muted)", "stroke-dasharray": "4 4" };
  return [
    legend([
      [dotKey(seriesFill(0)), "Larger for more conflicts"],
      hasOthers && [lineKey(guide), `Conflicts without any: ${decimal(without.backjump)}`],
    ]),
    chart({
      description: "Mean backjump by Hall-interval size",
      x: sizeAxis(sizes),
      y: linearAxis("Mean levels undone", 0, 1.1 * highest),
      points: sizes.map(({ size, conflicts, backjump }) => ({
        x: size,
        y: backjump,
        text: `Size ${whole(size)}: ${decimal(backjump)} levels on average\nover ${counted(conflicts, "conflict")}`,
      })),
      draw: (toX, toY) => [
        hasOthers && line(guide, toX(0.5), toY(without.backjump), toX(sizes.at(-1).size + 0.5), toY(without.backjump)),
        sizes.map((entry) => dot(seriesFill(0), toX(entry.size), toY(entry.backjump), 2 + 4 * Math.sqrt(entry.conflicts / most))),
      ],
    }),
  ];
}

function intervalMaps({ hall: { sizes, maps, groupCount } }) {
  if (sizes.length === 0) return noHall();
  const choices = [{ label: "Of", options: maps.map((map) => [map.label, map]) }];
  if (sizes.some((entry) => entry.bySets > 0)) {
    choices.push({ label: "Show", options: [["Intervals and sets", true], ["Intervals", false]] });
  }
  const listed = maps.length - 1;
  return [
    withChoices(choices, intervalMap),
    groupCount > listed && remark(`The list has the ${listed} most active of ${counted(groupCount, "constraint")}.`),
  ];
}

function intervalMap({ cells, cellCount }, withSets = true) {
  const intervals = cells
    .map(([low, high, conflicts, bySets]) => ({ low: BigInt(low), high: BigInt(high), count: conflicts - (withSets ? 0 : bySets) }))
    .filter((interval) => interval.count > 0);
  if (intervals.length === 0) return empty("Only sets with gaps had a part here.");

  // Both axes start at the least value. Where there are many values, a square covers several.
  const origin = least(intervals.map((interval) => interval.low));
  const width = (greatest(intervals.map((interval) => interval.high)) - origin) / BigInt(MOST_MAP_COLUMNS) + 1n;
  const place = (value) => (value - origin) / width;
  const squares = [...grouped(intervals, ({ low, high }) => `${place(low)} ${place(high)}`).values()]
    .map((members) => ({
      column: place(members[0].low),
      row: place(members[0].high),
      count: sum(members.map((member) => member.count)),
    }))
    .sort((a, b) => b.count - a.count);
  const start = (at) => Number(at * width) - 0.5;
  const middle = (at) => start(at) + Number(width) / 2;
  const values = (at) => (width === 1n ? `${origin + at}` : `${origin + at * width}…${origin + (at + 1n) * width - 1n}`);
  const end = start(greatest(squares.map((square) => square.row)) + 1n);

  const [most, fewest] = [squares[0].count, squares.at(-1).count];
  const heat = (count) => (most === fewest ? 1 : Math.log(count / fewest) / Math.log(most / fewest));
  const style = (count) => ({ style: `fill: color-mix(in oklab, var(--hot) ${100 * heat(count)}%, var(--cold))`, "shape-rendering": "crispEdges" });
  const ramp = most > fewest && [whole(fewest), html("span", { class: "ramp" })];
  return [
    html("div", { class: "legend" }, html("span", {}, ramp, counted(most, "conflict"), ramp && " (log scale)")),
    chart({
      description: "Conflicts by the ends of the Hall interval",
      height: 265,
      x: offsetAxis("Lower end l", origin, -0.5, end),
      y: offsetAxis("Upper end u", origin, -0.5, end),
      points: squares.map(({ column, row, count }) => ({
        x: middle(column),
        y: middle(row),
        text: `[${values(column)}, ${values(row)}]: ${counted(count, "conflict")}`,
      })),
      draw: (toX, toY) => [
        line({ class: "guide" }, toX(-0.5), toY(-0.5), toX(end), toY(end)),
        squares.map(({ column, row, count }) => box(style(count), toX(start(column)), toX(start(column + 1n)), toY(start(row + 1n)), toY(start(row)))),
      ],
    }),
    width > 1n && remark(`A square adds up the intervals of ${whole(width)} × ${whole(width)} pairs of ends.`),
    cellCount > cells.length && remark(`These are the ${whole(cells.length)} most frequent of ${counted(cellCount, "interval")}.`),
  ];
}
