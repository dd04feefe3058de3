// The page of a trace.

const ATOMS_IN_VIEW = 14;

function show(trace) {
  const { header, end, hall, conflicts } = trace;
  const latest = (final, steps) => {
    const value = final ?? steps.at(-1)?.value ?? null;
    return value === null ? null : objectiveText(value);
  };
  const flags = header.arguments.length > 0 && [" · ", code(header.arguments.join(" "))];
  layOut({
    kind: "trace",
    title: header.model ?? trace.file,
    subtitle: [`${trace.file} · Hallroot ${header.solver}`, flags],
    notices: [cutNotice(trace), samplingNotice(trace), fullNotice(trace)],
    figures: [
      ["Status", end ? end.status.replaceAll("_", " ") : "cut short"],
      ["Objective", latest(end?.objective, trace.solutions)],
      ["Bound", latest(end?.bound, trace.bounds)],
      ["Solutions", end && whole(end.solutions)],
      ["Time", (end ? "" : "≥ ") + duration(trace.seconds)],
      ["Nogoods learned", (end ? "" : "≥ ") + whole(trace.learned)],
      ["With a Hall interval or set", conflicts > 0 ? percent(1 - hall.without.conflicts / conflicts) : null],
    ],
    cards: [
      card("objective", "half", "Objective and bound", "No solution is better than the bound, so the search ends when the two lines meet.", objectiveChart(trace)),
      card("map", "half", "Which intervals [l, u] mattered", "Conflicts that each Hall interval had a part in. Narrow ones lie near the diagonal, and a set is placed by its ends.", intervalMaps(trace)),
      card("hall-conflicts", "half", "Conflicts by Hall-interval size", "A conflict counts once for each size that had a part in it.", conflictsBySize(trace)),
      card("hall-backjumps", "half", "Backjump distance by Hall-interval size", "How far the search jumped back after those conflicts.", backjumpBySize(trace)),
      card("length", "third", "Nogood length", "Literals in the learned clause.", histogram("Literals", trace.lengths)),
      card("lbd", "third", "LBD", "Decision levels that its literals span.", histogram("Levels spanned", trace.lbds)),
      card("backjump", "third", "Backjump distance", "Decision levels undone after the conflict.", histogram("Levels undone", trace.backjumps)),
      card("constraints", "full", "Constraints by their part in conflicts", "A constraint has a part if one of its explanations was resolved into the nogood. Several usually do, so the shares add up to more than 100%.", constraintRanking(trace)),
      card("nogoods", "full", "Most used nogoods", "The atoms of a nogood cannot all hold. A use is a later conflict that it was resolved into.", nogoodList(trace)),
    ],
  });
}

function cutNotice({ end, cutLine, seconds }) {
  return (!end || cutLine !== null) && notice(
    "This trace was cut short: the solver was killed, or was still running. ",
    `The page covers the first ${duration(seconds)}, and the latest uses of nogoods may be missing.`,
    cutLine !== null && ` Line ${whole(cutLine)} is incomplete, and is left out.`,
  );
}

function samplingNotice({ header, samplings, traced, learned }) {
  const sparser = samplings.filter((change) => change.sample !== null);
  if (header.sample === 1 && sparser.length === 0) return null;
  const rate = (sample) => (sample === 1 ? "every nogood" : `one in ${whole(sample)}`);
  return notice(
    `This trace is a sample of ${whole(traced)} of the ${counted(learned, "nogood")}: ${rate(header.sample)}`,
    sparser.map(({ sample, time }) => `, then ${rate(sample)} from ${duration(time)}`),
    sparser.length > 0 && ", to stay within its size limit",
    ". Counts of conflicts and nogoods are estimates, scaled up from the sample. Only sampled nogoods are listed",
    sparser.length > 0 ? ", and the lowest counts of uses may be missing." : ".",
  );
}

function fullNotice({ header, samplings }) {
  const full = samplings.find((change) => change.sample === null);
  return full === undefined ? null : notice(
    `The trace reached its size limit of ${counted(header.max_size, "byte")} after ${duration(full.time)} `,
    `and ${counted(full.nogoods, "nogood")}. Later conflicts are in none of the charts and tables, `,
    "and of later solutions and bounds only the last is shown.",
  );
}

function constraintRanking({ constraints: { groups, groupCount, flat, flatCount }, conflicts: total }) {
  if (total === 0 || flat.length === 0) return empty("No constraint had a part in a traced conflict.");
  const shareBar = (share) => [percent(share), html("span", { class: "bar" }, html("span", { style: `width: ${100 * share}%` }))];
  const figures = [
    numberColumn("Conflicts", (row) => row.conflicts),
    numberColumn("Share", (row) => row.conflicts / total, shareBar),
  ];
  const byModel = [
    longColumn("Constraint", (row) => row.label),
    longColumn("Flattened to", (row) => row.kinds.join(", "), (row) => code(row.kinds.join(", "))),
    numberColumn("Active parts", (row) => row.members),
  ];
  const hasNames = flat.some((row) => row.name !== null);
  const byFile = [
    numberColumn("Line", (row) => row.line, String),
    longColumn("Constraint", (row) => row.text, (row) => code(row.text)),
    ...(hasNames ? [longColumn("From", (row) => row.name)] : []),
  ];
  const options = [
    ["Constraints of the model", [groups, groupCount, byModel]],
    ["Flattened constraints", [flat, flatCount, byFile]],
  ];
  // Without names there are only kinds to group by.
  const initial = hasNames ? 0 : 1;
  return withChoices([{ label: "Rank", options, initial }], ([rows, count, columns]) => [
    table({ noun: "constraint", rows, columns: [...columns, ...figures], sortedBy: "Conflicts", searchHint: "Search" }),
    count > rows.length && remark(`These are the top ${whole(rows.length)} of the ${whole(count)} that had a part.`),
  ]);
}

function nogoodList({ nogoods, traced }) {
  if (nogoods.length === 0) return empty(traced === 0 ? "The trace has no nogoods." : "None was asked for.");
  const columns = [
    numberColumn("Uses", (row) => row.uses),
    longColumn("Atoms", (row) => row.atoms.join(" & "), atomList),
    longColumn("From", (row) => row.constraints.join(", "), (row) => html("span", { class: "muted" }, row.constraints.join(", "))),
    numberColumn("Length", (row) => row.length),
    numberColumn("LBD", (row) => row.lbd),
    numberColumn("Backjump", (row) => row.backjump),
    numberColumn("Learned at", (row) => row.time, duration),
    numberColumn("Id", (row) => row.id, String),
  ];
  return [
    table({ noun: "nogood", rows: nogoods, columns, sortedBy: "Uses", searchHint: "Search, such as x[3] <= 7 & y" }),
    traced > nogoods.length && remark(`These are the top ${whole(nogoods.length)} of the ${whole(traced)} in the trace. `, code("--nogoods N"), " lists more."),
  ];
}

function atomList({ atoms }) {
  const chips = (atoms) => atoms.map((atom) => [html("code", { class: "atom" }, atom), " "]);
  if (atoms.length <= ATOMS_IN_VIEW + 2) return chips(atoms);
  const rest = atoms.slice(ATOMS_IN_VIEW);
  const summary = html("summary", { class: "muted" }, `${whole(rest.length)} more`);
  // A nogood can have thousands of atoms, so these become elements only when they are opened.
  const details = html("details", {}, summary);
  details.addEventListener("toggle", () => details.append(html("div", {}, chips(rest))), { once: true });
  return [chips(atoms.slice(0, ATOMS_IN_VIEW)), details];
}
