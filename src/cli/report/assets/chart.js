// A chart in SVG: axes, a legend, and read-outs for the pointer and the arrow keys.

const SERIES_COLOURS = 7;
const DIGIT_WIDTH = 7.2;

/** The stroke of the `at`th line. Once the colours run out, they come again with dashes. */
function seriesStroke(at) {
  const dashes = ["none", "7 3", "2 3"][Math.floor(at / SERIES_COLOURS) % 3];
  const stroke = `var(--series-${at % SERIES_COLOURS})`;
  return { stroke, "stroke-dasharray": dashes, "stroke-width": 2, fill: "none" };
}

const seriesFill = (at) => ({ fill: `var(--series-${at})` });
const line = (style, x1, y1, x2, y2) => svg("line", { ...style, x1, y1, x2, y2 });
const dot = (style, cx, cy, r = 3) => svg("circle", { ...style, cx, cy, r });

function box(style, left, right, top, bottom) {
  return svg("rect", { ...style, x: left, y: top, width: right - left, height: bottom - top });
}

/** Holds each of the pixel positions `points` until the next, and the last until `endX`. */
function staircase(style, points, endX) {
  const [[x, y], ...rest] = points;
  return svg("path", { ...style, d: `M${x} ${y}${rest.map(([x, y]) => `H${x}V${y}`).join("")}H${endX}` });
}

const lineKey = (style) => line(style, 0, 6, 20, 6);
const dotKey = (style) => dot(style, 10, 6, 4);
const boxKey = (style) => box(style, 5, 16, 1, 12);

/** `entries` are pairs of a key from above and its text. */
function legend(entries) {
  const entry = ([key, text]) => html("span", {}, svg("svg", { width: 20, height: 12 }, key), text);
  return html("div", { class: "legend" }, entries.filter(Boolean).map(entry));
}

/**
 * `draw(x, y)` returns the marks, given functions from values to pixels. `points` are the
 * `{ x, y, text }` that can be read out. The chart is drawn again whenever its width changes.
 */
function chart({ description, height = 240, x, y, points, draw }) {
  const frame = html("div", {
    class: "chart",
    style: `height: ${height}px`,
    tabindex: 0,
    role: "group",
    "aria-label": `${description}. The arrow keys read out the values.`,
  });
  const reader = pointReader(frame, points);
  new ResizeObserver(() => {
    const width = frame.clientWidth;
    if (width === 0) return;
    const { toX, toY, area, axes } = drawAxes(x, y, width, height);
    // A nested picture cuts off what lies beyond the axes, but for the radius of a dot.
    const [left, top] = [area.left - 5, area.top - 5];
    const size = { width: area.right + 5 - left, height: area.bottom + 5 - top };
    const viewBox = `${left} ${top} ${size.width} ${size.height}`;
    const marks = svg("svg", { class: "marks", x: left, y: top, ...size, viewBox }, draw(toX, toY));
    const picture = svg("svg", { width, height, "aria-hidden": true }, axes, marks, reader.marker);
    replaceContent(frame, [picture, reader.tip]);
    reader.place(toX, toY);
  }).observe(frame);
  return frame;
}

function drawAxes(x, y, width, height) {
  const longest = (ticks) => DIGIT_WIDTH * greatest([1, ...ticks.map(([, text]) => text.length)]);
  const yTicks = y.ticks(Math.floor(height / 36));
  const left = Math.min(30 + longest(yTicks), width / 2);
  const labelWidth = longest(x.ticks(6));
  const area = { left, right: width - Math.max(14, labelWidth / 2), top: 8, bottom: height - 40 };
  const { right, top, bottom } = area;
  const xTicks = x.ticks(Math.max(1, Math.floor((right - left) / (labelWidth + 16) / 1.3)));
  const toX = (value) => left + x.fraction(value) * (right - left);
  const toY = (value) => bottom - y.fraction(value) * (bottom - top);
  const label = (text, x, y, anchor, more = {}) => svg("text", { x, y, "text-anchor": anchor, ...more }, text);
  const axes = [
    yTicks.map(([value, text]) => [
      line({ class: "grid" }, left, toY(value), right, toY(value)),
      label(text, left - 7, toY(value) + 4, "end"),
    ]),
    xTicks.map(([value, text]) => [
      line({ class: "axis" }, toX(value), bottom, toX(value), bottom + 4),
      label(text, toX(value), bottom + 17, "middle"),
    ]),
    line({ class: "axis" }, left, bottom, right, bottom),
    label(x.label, (left + right) / 2, height - 4, "middle"),
    label(y.label, -(top + bottom) / 2, 12, "middle", { transform: "rotate(-90)" }),
  ];
  return { toX, toY, area, axes };
}

/** Shows the text of the point nearest to the pointer, or of the one that the keys step to. */
function pointReader(frame, points) {
  const marker = svg("circle", { class: "marker", r: 0 });
  const tip = html("div", { class: "tip", "aria-live": "polite" });
  let pixels = [];
  let current = -1;

  function select(at) {
    current = at;
    marker.setAttribute("r", at < 0 ? 0 : 6);
    tip.textContent = at < 0 ? "" : points[at].text;
    if (at < 0) return;
    const [x, y] = pixels[at];
    marker.setAttribute("cx", x);
    marker.setAttribute("cy", y);
    const left = Math.min(x - tip.offsetWidth / 2, frame.clientWidth - tip.offsetWidth);
    const top = Math.min(Math.max(y, 0), frame.clientHeight) - tip.offsetHeight - 10;
    Object.assign(tip.style, { left: `${Math.max(0, left)}px`, top: `${top}px` });
  }

  frame.addEventListener("pointermove", (event) => {
    const { left, top } = frame.getBoundingClientRect();
    const distances = pixels.map(([x, y]) => Math.hypot(left + x - event.clientX, top + y - event.clientY));
    select(distances.indexOf(least([Infinity, ...distances])));
  });
  frame.addEventListener("keydown", (event) => {
    const last = pixels.length - 1;
    const [before, after] = [Math.max(current - 1, 0), current + 1];
    const target = { ArrowLeft: before, ArrowRight: after, Home: 0, End: last, Escape: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    select(Math.min(target, last));
  });
  for (const event of ["pointerleave", "blur"]) frame.addEventListener(event, () => select(-1));

  function place(toX, toY) {
    pixels = points.map((point) => [toX(point.x), toY(point.y)]);
    select(current);
  }
  return { marker, tip, place };
}
