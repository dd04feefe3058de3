// The page of a comparison.

/** What a run cost. `floor` is the least that a log scale tells from nothing. */
const MEASURES = [
  ["Time", { key: "seconds", label: "Seconds", floor: 0.001, format: duration }],
  ["Failures", { key: "failures", label: "Failures", floor: 1, format: (count) => counted(count, "failure") }],
  ["Propagations", { key: "propagations", label: "Propagations", floor: 1, format: (count) => counted(count, "propagation") }],
];

const isFaulty = (run) => run.status === "error" || run.status === "crash";
const statusOf = (run) => run.status.replaceAll("_", " ");
/** Runs of different configurations are compared if they agree on this. */
const taskOf = (run) => JSON.stringify([run.instance, run.digest, run.seed]);

function show({ file, runs, ratios, ratioLegend, isCut, contradictions }) {
  const renamed = [
    labelApart(runs, "instance", { digest: (digest) => `text ${digest}` }),
    labelApart(runs, "configuration", {
      flags: (flags) => flags || "no flags",
      time_limit_ms: (limit) => `limit ${whole(limit)} ms`,
      solver_version: (version) => `version ${version}`,
    }),
  ];
  const configurations = [...grouped(runs, (run) => run.configurationKey).values()]
    .map((runs) => ({ label: runs[0].configurationLabel, runs }));
  const tasks = grouped(runs, taskOf);
  const distinct = (keyOf) => [...grouped(runs, keyOf).keys()];
  const orEmpty = (content) => (runs.length > 0 ? content() : empty("No run has ended yet."));
  const faults = runs.filter(isFaulty).length;
  layOut({
    kind: "comparison",
    title: file,
    subtitle: runs.length > 0 && `Hallroot ${distinct((run) => run.solver_version).join(", ")}`,
    notices: [
      contradictions.map((text) => html("p", { class: "notice alarm", role: "alert" }, "There is a ", text, ".")),
      isCut && notice("The last line of the results was cut short, and is left out."),
      renamed.includes(true) && notice("Some names stand for more than one model or setting. They are kept apart, with the difference in brackets."),
      configurations.some(({ runs }) => runs.length < tasks.size) &&
        notice("Not every configuration has run every instance and seed, so their totals are not comparable."),
    ],
    figures: [
      ["Instances", whole(distinct((run) => run.instanceKey).length)],
      ["Configurations", whole(configurations.length)],
      ["Runs", whole(runs.length)],
      ["Closed", whole(runs.filter((run) => run.closed).length)],
      ["Errors and crashes", html("span", { class: faults > 0 ? "alarm" : "" }, whole(faults))],
    ],
    cards: [
      card("cactus", "half", "Cactus plot", "A run is closed if it answered the question: a solution, the optimum, or that there is none. Higher and further left is better.", orEmpty(() => cactusPlot(configurations))),
      card("scatter", "half", "Scatter plot", "One dot for each instance and seed. Below the diagonal, the configuration on the vertical axis did better.", orEmpty(() => scatterPlot(configurations))),
      card("ratios", "full", "Paired ratios", "A configuration's cost over the baseline's on the same instance and seed: the geometric mean, and its 95% confidence interval. An interval that includes 1 shows no difference.", orEmpty(() => ratioTable(ratios, runs, ratioLegend))),
      card("configurations", "full", "Configurations", "The totals are over the instances and seeds that every configuration closed.", orEmpty(() => configurationTable(configurations, tasks))),
      card("runs", "full", "Runs", "Choose a heading to sort by it.", orEmpty(() => runTable(runs))),
    ],
  });
}

/**
 * The results keep old rows when a model or a setting changes under its name. This gives each run
 * a key and a label for its `field` that tell those apart by their `details`, and returns whether
 * any had to be.
 */
function labelApart(runs, field, details) {
  let isAmbiguous = false;
  for (const [name, namesakes] of grouped(runs, (run) => run[field])) {
    const differing = Object.keys(details).filter((key) => namesakes.some((run) => run[key] !== namesakes[0][key]));
    isAmbiguous ||= differing.length > 0;
    for (const run of namesakes) {
      const differences = differing.map((key) => details[key](run[key]));
      run[`${field}Key`] = JSON.stringify([name, differences]);
      run[`${field}Label`] = differences.length > 0 ? `${name} (${differences.join(", ")})` : name;
    }
  }
  return isAmbiguous;
}

function cactusPlot(configurations) {
  return withChoices([{ label: "Measure", options: MEASURES }], ({ key, label, floor, format }) => {
    const curves = configurations.map(({ runs }) =>
      runs.filter((run) => run.closed && run[key] !== null).sort((a, b) => a[key] - b[key]));
    if (curves.flat().length === 0) return empty("No run was closed with a figure for this.");
    const costs = configurations.flatMap(({ runs }) => runs.map((run) => run[key])).filter((cost) => cost !== null);
    const entry = ({ label, runs }, at) => [lineKey(seriesStroke(at)), `${label}: ${whole(curves[at].length)} of ${whole(runs.length)}`];
    return [
      legend(configurations.map(entry)),
      chart({
        description: `Runs closed against ${label}`,
        height: 340,
        x: logAxis(label, costs, floor),
        y: countAxis("Runs closed", configurations.map(({ runs }) => runs.length)),
        points: curves.flatMap((curve) => curve.map((run, at) => ({
          x: run[key],
          y: at + 1,
          text: `${run.configurationLabel}: ${whole(at + 1)} within ${format(run[key])}\n${run.instanceLabel}, seed ${run.seed}`,
        }))),
        draw: (toX, toY) => curves.map((curve, at) => {
          const steps = curve.map((run, at) => [toX(run[key]), toY(at + 1)]);
          return staircase(seriesStroke(at), [[toX(0), toY(0)], ...steps], toX(greatest(costs)));
        }),
      }),
    ];
  });
}

function scatterPlot(configurations) {
  if (configurations.length < 2) return empty("A scatter plot needs two configurations.");
  const options = configurations.map((configuration) => [configuration.label, configuration]);
  const choices = [{ label: "Vertical", options }, { label: "Horizontal", options, initial: 1 }, { label: "Measure", options: MEASURES }];
  return withChoices(choices, (vertical, horizontal, { key, label, floor, format }) => {
    const isPlaced = (run) => run !== undefined && !(run.closed && run[key] === null);
    const partners = new Map(vertical.runs.map((run) => [taskOf(run), run]));
    const pairs = horizontal.runs.map((run) => [run, partners.get(taskOf(run))]).filter((pair) => pair.every(isPlaced));
    const costs = pairs.flat().filter((run) => run.closed).map((run) => run[key]);
    if (costs.length === 0) return empty("Of the runs that these two share, none was closed with a figure for this.");

    // A run that was not closed has no cost, and goes into a margin beyond the scale.
    const [scaleEnd, marginStart, marginMiddle] = [0.88, 0.92, 0.97];
    const scale = logAxis(label, costs, floor);
    const position = (run) => (run.closed ? scaleEnd * scale.fraction(run[key]) : marginMiddle);
    const axis = (configuration) => ({
      label: `${shortened(configuration.label)}: ${scale.label}`,
      fraction: (position) => position,
      ticks: (most) => scale.ticks(most).map(([value, text]) => [scaleEnd * scale.fraction(value), text]),
    });
    const cost = (run) => (run.closed ? run[key] : Infinity);
    const verdicts = [[seriesFill(0), `${vertical.label} better`], [seriesFill(1), `${horizontal.label} better`], [seriesFill(6), "Tied"]];
    const verdictOf = ([across, up]) => verdicts[cost(up) < cost(across) ? 0 : cost(up) > cost(across) ? 1 : 2];
    const tally = grouped(pairs, verdictOf);
    const outcome = (run) => `${run.configurationLabel}: ${run.closed ? format(run[key]) : `not closed (${statusOf(run)})`}`;
    return [
      legend(verdicts.map((verdict) => [dotKey(verdict[0]), `${verdict[1]}: ${whole(tally.get(verdict)?.length ?? 0)}`])),
      chart({
        description: `${label} of ${vertical.label} against ${horizontal.label}`,
        height: 340,
        x: axis(horizontal),
        y: axis(vertical),
        points: pairs.map(([across, up]) => ({
          x: position(across),
          y: position(up),
          text: `${up.instanceLabel}, seed ${up.seed}\n${outcome(up)}\n${outcome(across)}`,
        })),
        draw: (toX, toY) => [
          box({ fill: "var(--faint)" }, toX(0), toX(1.02), toY(1.02), toY(marginStart)),
          box({ fill: "var(--faint)" }, toX(marginStart), toX(1.02), toY(1.02), toY(0)),
          svg("text", { x: toX(0) + 6, y: toY(marginMiddle) + 4 }, "not closed"),
          line({ class: "guide" }, toX(0), toY(0), toX(marginStart), toY(marginStart)),
          pairs.map((pair) => dot({ ...verdictOf(pair)[0], opacity: 0.75 }, toX(position(pair[0])), toY(position(pair[1])), 4)),
        ],
      }),
    ];
  });
}

/** Short enough for an axis. */
function shortened(text) {
  const characters = [...text];
  return characters.length > 20 ? `${characters.slice(0, 19).join("")}…` : text;
}

function ratioTable(ratios, runs, legend) {
  if (ratios.length === 0) return empty("Ratios need two configurations that share an instance and seed, which one of them closed.");
  const options = [...grouped(ratios, (row) => row.baseline)].map(([at, rows]) => [runs[at].configurationLabel, rows]);
  const ratioColumn = (title, key, cell) =>
    ({ ...numberColumn(title, (row) => row.paired[key]?.mean ?? null), cell: (row) => row.cells[cell] });
  const columns = [
    longColumn("Configuration", (row) => runs[row.run].configurationLabel),
    longColumn("Instance", (row) => row.instance ?? "all"),
    numberColumn("Pairs", (row) => row.paired.pairs),
    numberColumn("Closed", (row) => row.paired.closed[0]),
    numberColumn("Baseline closed", (row) => row.paired.closed[1]),
    ratioColumn("Time", "seconds", 2),
    ratioColumn("Failures", "failures", 3),
  ];
  return withChoices([{ label: "Baseline", options }], (rows) => [
    table({ noun: "ratio", rows, columns }),
    remark(legend),
  ]);
}

function configurationTable(configurations, tasks) {
  const isCommon = (runs) => runs.filter((run) => run.closed).length === configurations.length;
  const common = new Set([...tasks.values()].filter(isCommon).flat());
  const total = (key) => ({ runs }) => {
    const costs = runs.filter((run) => common.has(run)).map((run) => run[key]);
    return costs.length === 0 || costs.includes(null) ? null : sum(costs);
  };
  const count = (test) => ({ runs }) => runs.filter(test).length;
  const columns = [
    longColumn("Configuration", (row) => row.label),
    longColumn("Flags", (row) => row.runs[0].flags, (row) => code(row.runs[0].flags)),
    numberColumn("Limit", (row) => row.runs[0].time_limit_ms / 1000, (seconds) => `${plainTick(seconds)} s`),
    numberColumn("Runs", (row) => row.runs.length),
    numberColumn("Closed", count((run) => run.closed)),
    numberColumn("Errors", count(isFaulty)),
    numberColumn("Total time (s)", total("seconds"), milliseconds),
    numberColumn("Total failures", total("failures")),
  ];
  return [
    table({ noun: "configuration", rows: configurations, columns }),
    remark(`Every configuration closed ${whole(common.size / configurations.length)} of the ${whole(tasks.size)}.`),
  ];
}

function runTable(runs) {
  const status = (run) => [html("span", { class: isFaulty(run) ? "alarm" : "" }, statusOf(run)), run.message !== null && remark(run.message)];
  const columns = [
    longColumn("Instance", (run) => run.instanceLabel),
    textColumn("Configuration", (run) => run.configurationLabel),
    textColumn("Status", (run) => `${statusOf(run)} ${run.message ?? ""}`, status),
    numberColumn("Seed", (run) => run.seed, String),
    numberColumn(
      "Objective",
      (run) => (run.objective === null ? run.float_objective : BigInt(run.objective)),
      (value) => (typeof value === "bigint" ? whole(value) : String(value)),
    ),
    numberColumn("Solutions", (run) => run.solutions),
    numberColumn("Time (s)", (run) => run.seconds, milliseconds),
    numberColumn("Failures", (run) => run.failures),
    numberColumn("Propagations", (run) => run.propagations),
  ];
  return table({ noun: "run", rows: runs, columns, searchHint: "Search, such as queens & timeout" });
}
