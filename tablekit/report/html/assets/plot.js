// The residual of every value in reading order, on a scale that is logarithmic away from zero.

const PLOT = { height: 300, left: 62, right: 10, top: 10, bottom: 26 };
// Powers of ten: the scale spans a few of them, and larger errors sit on its edge.
const LARGEST_POWER = 1;
const MOST_POWERS = 6;
const CLICK_RADIUS = 24;
const SHAPES = {
  corrected: "m0-3l3 3l-3 3l-3-3z",
  recomputed: "m-2-2l4 4m0-4l-4 4",
  suspect: "m0-4l4 7h-8z",
  spurious: "m-3-3h6v6h-6z",
};
const DOT = "h.01";

let plotted = [];

const plottable = (table) => [...table.inOrder, ...table.sample].filter((cell) => cell.residual != null);

function percent(fraction) {
  const sign = fraction < 0 ? "−" : fraction > 0 ? "+" : "";
  const size = Math.abs(fraction * 100).toLocaleString("en", { maximumSignificantDigits: 1 });
  return `${sign}${size}%`;
}

function residualScale(cells) {
  const sizes = cells.map((cell) => Math.abs(cell.residual)).filter(Boolean).sort((a, b) => a - b);
  const high = Math.min(Math.ceil(Math.log10(sizes.at(-1) ?? 0.01)), LARGEST_POWER);
  const typical = Math.ceil(Math.log10(sizes[sizes.length >> 2] ?? 0.001));
  const low = Math.min(Math.max(typical, high - MOST_POWERS + 1), high - 1);
  const stretch = (value) => Math.asinh((2 * value) / 10 ** low);
  const middle = (PLOT.top + PLOT.height - PLOT.bottom) / 2;
  const y = (value) =>
    middle - Math.max(-1, Math.min(1, stretch(value) / stretch(10 ** high))) * (middle - PLOT.top);
  const powers = Array.from({ length: high - low + 1 }, (_, at) => 10 ** (low + at));
  return { y, ticks: [0, ...powers, ...powers.map((power) => -power)] };
}

function axes(ticks, y, width) {
  const levels = ticks.map((tick) => [
    make("line", { x1: PLOT.left, x2: width - PLOT.right, y1: y(tick), y2: y(tick), class: tick ? null : "zero" }),
    make("text", { x: PLOT.left - 8, y: y(tick) + 4, "text-anchor": "end" }, percent(tick)),
  ]);
  const steps = Math.max(Math.floor(width / 130), 1);
  const labels = new Map();
  for (let step = 0; step <= steps; step++) {
    const wanted = plotted[0].x + ((plotted.at(-1).x - plotted[0].x) * step) / steps;
    const { x, cell } = plotted.find((point) => point.x >= wanted - 0.01);
    const anchor = step === 0 ? "start" : step === steps ? "end" : "middle";
    const label = make("text", { x, y: PLOT.height - 8, "text-anchor": anchor }, `line ${cell.line}`);
    if (!labels.has(cell.line)) labels.set(cell.line, label);
  }
  return [levels, [...labels.values()]];
}

function points() {
  const groups = groupBy(plotted, ({ cell }) => cell.status.name + (matches(cell) ? "" : " dim"));
  const shape = ({ x, y, cell }) => `M${x.toFixed(1)} ${y.toFixed(1)}${SHAPES[cell.status.name] ?? DOT}`;
  return [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .map(([name, group]) => make("path", { class: name, d: group.map(shape).join("") }));
}

function plotCaption(cells) {
  const names = new Set(cells.map((cell) => cell.status.name));
  const legend = DATA.statuses
    .filter(({ name }) => names.has(name))
    .map(({ name }) => {
      const sample = make("path", { class: name, d: `M5 5${SHAPES[name] ?? DOT}` });
      return [make("span", {}, make("svg", { width: 10, height: 10 }, sample), name), " "];
    });
  const expected = cells[0].quantity.kind === "smooth" ? "what its neighbours suggest" : "the law";
  const text = `How far each printed value lies from ${expected}, at the place where it belongs.`;
  return make("figcaption", {}, make("p", {}, legend), text, state.table.partial && " A sample is drawn.");
}

function selectNearest(event) {
  const box = event.currentTarget.getBoundingClientRect();
  const distance = ({ x, y }) => Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
  const near = plotted.filter((point) => point.cell.print && distance(point) < CLICK_RADIUS);
  if (!near.length) return;
  select({ cell: near.reduce((a, b) => (distance(b) < distance(a) ? b : a)).cell });
  showBench();
}

function fillPlotChoice() {
  const { quantities } = state.table;
  const groups = [...groupBy(plottable(state.table), (cell) => cell.quantity)];
  const faults = (cells) => cells.filter((cell) => cell.status.sign).length;
  groups.sort(([a, mine], [b, theirs]) => a.echo - b.echo || faults(theirs) - faults(mine));
  const options = groups.map(([each]) =>
    make("option", { value: quantities.indexOf(each) }, [each.name, each.title].filter(Boolean).join(": ")),
  );
  fill(byId("plot-quantity"), options);
  byId("plot-quantity").hidden = options.length < 2;
}

function drawPlot() {
  const figure = byId("plot");
  const quantity = state.table.quantities[byId("plot-quantity").value];
  const cells = plottable(state.table).filter((cell) => cell.quantity === quantity);
  cells.sort((a, b) => a.order - b.order);
  plotted = [];
  if (!cells.length) {
    return fill(figure, make("p", { class: "empty" }, "No law gives these values, so they have no residuals."));
  }
  const width = figure.clientWidth;
  const { y, ticks } = residualScale(cells);
  const span = cells.at(-1).order - cells[0].order || 1;
  const x = (cell) => PLOT.left + 6 + ((cell.order - cells[0].order) / span) * (width - PLOT.left - PLOT.right - 12);
  plotted = cells.map((cell) => ({ cell, x: x(cell), y: y(cell.residual) }));
  const label = `Residuals of ${plural(cells.length, "value")} of ${quantity.name}`;
  const attributes = { width, height: PLOT.height, role: "img", "aria-label": label, onclick: selectNearest };
  const band = make("rect", { y: PLOT.top, height: PLOT.height - PLOT.top - PLOT.bottom });
  fill(figure, make("svg", attributes, band, axes(ticks, y, width), points(), make("circle")), plotCaption(cells));
}

// Shades the page that is open, and rings the selected cell.
function markPlot() {
  if (!plotted.length) return;
  const set = (tag, attributes) => {
    for (const name in attributes) byId("plot").querySelector(tag).setAttribute(name, attributes[name]);
  };
  const open = plotted.filter(({ cell }) => cell.print?.row.sheet === state.sheet);
  const shaded = state.table.sheets.length > 1 && open.length > 0;
  set("rect", shaded ? { x: open[0].x, width: open.at(-1).x - open[0].x } : { width: 0 });
  const point = plotted.find(({ cell }) => cell === state.cell);
  set("circle", point ? { cx: point.x, cy: point.y, r: 7 } : { r: 0 });
}
