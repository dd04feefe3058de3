// The pieces that both kinds of page are made of. A string always becomes a text node: nothing
// here or in the other scripts parses markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  replaceContent(node, children);
  return node;
}

/** `content` may be nested in arrays. `null` and `false` stand for nothing. */
function replaceContent(node, content) {
  node.replaceChildren();
  for (const child of [content].flat(Infinity)) {
    if (child !== null && child !== false) node.append(child);
  }
}

/** An attribute whose value is a function is an event listener. */
function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const numberFormat = (options) => new Intl.NumberFormat("en", options).format;
/** Also takes the strings that hold 64-bit integers. */
const whole = numberFormat({ maximumFractionDigits: 0 });
/** An objective or a bound, which may be a float. */
const objectiveText = numberFormat({ maximumSignificantDigits: 21 });
const decimal = numberFormat({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
const milliseconds = numberFormat({ minimumFractionDigits: 3, maximumFractionDigits: 3 });
const percent = numberFormat({ style: "percent", minimumFractionDigits: 1 });
const duration = (seconds) => `${seconds < 10 ? milliseconds(seconds) : decimal(seconds)} s`;
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const least = (numbers) => numbers.reduce((a, b) => (b < a ? b : a));
const greatest = (numbers) => numbers.reduce((a, b) => (b > a ? b : a));

/** A map from each `keyOf(item)` to its items, in order of appearance. */
function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

const code = (text) => html("code", {}, text);
const remark = (...text) => html("p", { class: "muted" }, text);
const notice = (...text) => html("p", { class: "notice", role: "note" }, text);
const empty = (...text) => html("p", { class: "empty" }, text);

/** `width` is "third", "half" or "full". */
function card(id, width, title, explanation, ...content) {
  const heading = html("h2", { id: `${id}-title` }, title);
  const attributes = { id, class: width, "aria-labelledby": heading.id };
  return html("section", attributes, heading, remark(explanation), content);
}

/**
 * Drop-down lists, and below them what `render` makes of their values. Each choice is
 * `{ label, options: [[text, value], ...], initial }`.
 */
function withChoices(choices, render) {
  const view = html("div");
  const update = () => {
    const values = lists.map((list, at) => choices[at].options[list.selectedIndex][1]);
    replaceContent(view, render(...values));
  };
  const lists = choices.map(({ options, initial = 0 }) => {
    const list = html("select", { change: update }, options.map(([text]) => html("option", {}, text)));
    list.selectedIndex = initial;
    return list;
  });
  update();
  const labels = lists.map((list, at) => html("label", {}, choices[at].label, list));
  return [html("div", { class: "controls" }, labels), view];
}

/** `figures` are pairs of a label and a value, and those without a value are left out. */
function layOut({ kind, title, subtitle, notices, figures, cards }) {
  document.title = `${title} · Hallroot ${kind}`;
  const tiles = figures
    .filter(([, value]) => value !== null)
    .map(([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value)));
  const kicker = html("p", { class: "kicker" }, `Hallroot ${kind}`);
  const list = html("dl", { class: "figures" }, tiles);
  document.body.append(
    html("header", {}, kicker, html("h1", {}, title), remark(subtitle), notices, list),
    html("main", {}, cards),
  );
}
