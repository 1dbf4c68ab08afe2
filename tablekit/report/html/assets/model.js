// The data, what is selected in it, and helpers for building elements.
// Text only ever reaches the page as text nodes, never as markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const SVG_TAGS = new Set(["svg", "path", "line", "text", "rect", "circle"]);
// Relative errors at which a recomputed cell is tinted lighter and darker.
const SLIGHT = 0.005;
const GRAVE = 0.1;

const state = {
  table: null,
  sheet: null,
  view: "print",
  statuses: new Set(),
  cause: "",
  cell: null,
  finding: null,
};

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
const causeName = (code) => DATA.causes[code] ?? code;
const present = (nodes) => nodes.flat(Infinity).filter((node) => node || node === 0);
const fill = (parent, ...children) => parent.replaceChildren(...present(children));
const bdi = (text) => make("bdi", {}, text);

function make(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function records(table, columns, extras = {}) {
  return columns.order.map((_, index) => {
    const cell = { table, findings: [], ...extras[index] };
    for (const name in columns) cell[name] = columns[name][index];
    cell.status = DATA.statuses[cell.status];
    cell.quantity = table.quantities[cell.quantity];
    cell.clean ??= cell.text;
    cell.findings = cell.findings.map((at) => table.findings[at]).filter(Boolean);
    return cell;
  });
}

// Turns a table's columns and indices into linked objects, when it is first opened.
function prepare(table) {
  if (table.rows) return;
  table.cells = records(table, table.cells, table.extras);
  table.sample = records(table, table.sample);
  table.rows = new Map();
  for (const sheet of table.sheets) {
    sheet.cells = [];
    for (const row of sheet.rows.filter((each) => each.slots)) {
      row.sheet = sheet;
      if (!table.rows.has(row.line)) table.rows.set(row.line, row);
      row.slots = row.slots.map((views, column) => linkSlot(table, row, column, views));
    }
  }
  table.inOrder = table.cells.filter((cell) => cell.print).sort((a, b) => a.order - b.order);
  for (const cell of table.inOrder) {
    cell.print.row.sheet.cells.push(cell);
    for (const finding of cell.findings) finding.cells.push(cell);
  }
}

function linkSlot(table, row, column, [printed, clean = printed]) {
  const link = (piece) => (typeof piece === "number" ? table.cells[piece] : piece);
  const slot = { row, column, print: printed.map(link), clean: clean.map(link) };
  for (const cell of slot.print.filter(isCell)) cell.print = slot;
  for (const cell of slot.clean.filter(isCell)) cell.home = slot;
  slot.hasKey = slot.print.some((piece) => piece.key != null);
  return slot;
}

const isCell = (piece) => piece.status != null;
const isFault = (cell) => Boolean(cell.status.sign || cell.moved || cell.decision);
const pieceText = (piece) => piece.key ?? piece.text ?? piece;
const filtering = () => state.statuses.size > 0 || state.cause !== "";

function tags(cell) {
  return [cell.status.name, cell.moved && "moved", cell.decision && "reviewed"].filter(Boolean);
}

function matches(cell) {
  const causes = [cell.cause, ...cell.findings.map((finding) => finding.cause)];
  return (
    (!state.statuses.size || tags(cell).some((tag) => state.statuses.has(tag))) &&
    (!state.cause || causes.includes(state.cause))
  );
}

// The classes that colour a cell. A sound value in the wrong place takes the colour of its move.
function look(cell) {
  const { name, sign } = cell.status;
  if (name !== "recomputed") return cell.moved && !sign ? "moved" : name;
  const error = Math.abs(cell.residual ?? SLIGHT);
  return name + (error < SLIGHT ? " slight" : error >= GRAVE ? " grave" : "");
}

const tableLink = (table) => `#/${encodeURIComponent(table.id)}`;
const findingLink = (finding) => `${tableLink(finding.table)}/finding-${finding.number}`;
const cellLink = (cell) => `${tableLink(cell.table)}/cell-${cell.line}-${cell.field}-${cell.part}`;

const RANKED = DATA.ranked.map(([at, index]) => {
  const table = DATA.tables[at];
  return Object.assign(table.findings[index], { table, number: index + 1, cells: [] });
});
