// A table that sorts by any column, and can be searched.

const ROWS_AT_A_TIME = 100;
/** `x[2]` comes before `x[10]`. */
const compareText = new Intl.Collator("en", { numeric: true }).compare;

/** `value(row)` is a number or a BigInt, or `null` if there is none. */
function numberColumn(title, value, format = whole) {
  const cell = (row) => (value(row) === null ? "–" : format(value(row)));
  return { title, value, cell, numeric: true };
}

function textColumn(title, value, cell = value) {
  return { title, value, cell, numeric: false };
}

/** A column of text that may be long and have no spaces. */
function longColumn(title, value, cell = value) {
  return { ...textColumn(title, value, cell), long: true };
}

/** Drops spaces and spells symbols as a keyboard has them, so that `x[3]<=7` finds `x[3] ≤ 7`. */
function searchable(text) {
  const typed = { "≤": "<=", "≥": ">=", "≠": "!=", "∈": "in", "∉": "notin", "−": "-", "¬": "!" };
  return text.toLowerCase().replace(/\s/g, "").replace(/[≤≥≠∈∉−¬]/g, (symbol) => typed[symbol]);
}

function sortedRows(rows, column, descending) {
  const compare = column.numeric ? (a, b) => (a > b) - (a < b) : compareText;
  const keyed = rows.map((row) => [column.value(row), row]);
  // Rows without a value come last in either direction.
  keyed.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return descending ? compare(b, a) : compare(a, b);
  });
  return keyed.map(([, row]) => row);
}

/**
 * `sortedBy` is the title of the column that `rows` already descend by. With a `searchHint` there
 * is a search box: a row has to have all its terms, separated by `&`, in its text columns.
 */
function table({ noun, rows, columns, sortedBy = null, searchHint = null }) {
  let order = { column: columns.find((column) => column.title === sortedBy), descending: true };
  let shown = ROWS_AT_A_TIME;
  const textOf = (row) => columns.filter((c) => !c.numeric).map((c) => searchable(c.value(row) ?? ""));
  const texts = new Map(rows.map((row) => [row, textOf(row).join("\n")]));
  const classOf = (column) => ({ class: column.numeric ? "numeric" : column.long ? "long" : "" });

  const sortBy = (column) => {
    order = { column, descending: order.column === column ? !order.descending : column.numeric };
    update(ROWS_AT_A_TIME);
  };
  const headings = columns.map((column) => {
    const button = html("button", { click: () => sortBy(column) }, column.title);
    return html("th", { scope: "col", ...classOf(column) }, button);
  });
  const search = html("input", {
    type: "search",
    placeholder: searchHint,
    "aria-label": `Search the ${noun}s`,
    input: () => update(ROWS_AT_A_TIME),
  });
  const body = html("tbody");
  const status = html("span", { class: "muted", role: "status" });
  const more = html("button", { class: "more", click: () => update(2 * shown) }, "Show more");

  function update(limit) {
    shown = limit;
    const terms = searchable(search.value).split("&");
    let matches = rows.filter((row) => terms.every((term) => texts.get(row).includes(term)));
    if (order.column) matches = sortedRows(matches, order.column, order.descending);
    const cells = (row) => columns.map((column) => html("td", classOf(column), column.cell(row)));
    replaceContent(body, matches.slice(0, shown).map((row) => html("tr", {}, cells(row))));

    headings.forEach((heading, at) => {
      if (columns[at] !== order.column) heading.removeAttribute("aria-sort");
      else heading.setAttribute("aria-sort", order.descending ? "descending" : "ascending");
    });
    more.hidden = matches.length <= shown;
    const all = counted(rows.length, noun);
    const found = matches.length < rows.length ? `${whole(matches.length)} of ${all} match` : all;
    status.textContent = more.hidden ? found : `${found}; the first ${whole(shown)} are shown`;
  }

  update(shown);
  const grid = html("table", {}, html("thead", {}, html("tr", {}, headings)), body);
  return [
    html("div", { class: "controls" }, searchHint && search, status, more),
    html("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": `The ${noun}s` }, grid),
  ];
}
