// A page of the table in its printed layout, and the thumbnails of all its pages.

// With this many columns a sheet fills the width.
const WIDE = 5;
const LETTERS = /\p{L}/u;
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

const buttons = new Map();
const slotNodes = new Map();
const widthOf = (sheet) => Math.max(1, ...sheet.rows.map((row) => row.slots?.length ?? 0));

function cellButton(cell) {
  const text = state.view === "print" ? cell.text : cell.clean;
  const button = make(
    "button",
    {
      type: "button",
      class: `cell ${look(cell)}${cell.quantity.textual ? " words" : ""}`,
      tabindex: -1,
      "data-sign": cell.decision ? "✓" : cell.status.sign,
      "data-arrow": cell.moved && state.view === "clean" ? "•" : cell.moved,
      "aria-label": `${text || "no value"}, ${tags(cell).join(", ")}`,
      onclick: () => select({ cell }),
    },
    bdi(text || "\u00a0"),
  );
  buttons.set(cell, button);
  return button;
}

function pieceNode(piece) {
  if (isCell(piece)) return cellButton(piece);
  const finding = state.table.findings[piece.finding];
  if (!finding) return make("span", { class: piece.key == null ? null : "key" }, pieceText(piece));
  const attributes = { type: "button", class: "cell corrected", "data-sign": "*", tabindex: -1 };
  const button = make("button", { ...attributes, onclick: () => select({ finding }) }, bdi(piece.key));
  buttons.set(piece, button);
  return button;
}

function slotNode(slot) {
  const pieces = slot[state.view];
  const nodes = pieces.map(pieceNode);
  if (nodes.some((node) => node.tagName === "BUTTON")) {
    for (const node of nodes) if (node.tagName !== "BUTTON") node.classList.add("text");
    const values = pieces.filter(isCell).length;
    const kind = values > 1 ? "paired" : values && pieces.length > 1 ? "captioned" : "";
    return make("td", {}, make("div", { class: `parts ${kind}`, dir: pieces.length > 1 ? "auto" : null }, nodes));
  }
  const text = pieces.map(pieceText).join(" ");
  const words = LETTERS.test(text) && (slot.row.hasValues || text.length > 12);
  const spaced = nodes.map((node, index) => [index > 0 && " ", node]);
  const tag = slot.hasKey ? "th" : "td";
  const scope = slot.hasKey ? (slot.row.hasValues ? "row" : "col") : null;
  return make(tag, { class: words ? "text words" : "text", dir: "auto", scope }, make("div", {}, spaced));
}

function rowNode(row, width, pinned) {
  if (row.skipped) {
    const gap = make("td", { colspan: width + 1 }, `${plural(row.skipped, "row")} not shown`);
    return make("tr", { class: "skipped" }, gap);
  }
  const keys = row.slots.filter((slot) => slot.hasKey).length;
  const nodes = [];
  let stretches = false;
  for (let column = 0; column < width; column++) {
    const slot = row.slots[column];
    if (stretches && !slot?.print.length) {
      nodes.at(-1).colSpan += 1;
      nodes.at(-1).classList.add("words");
      continue;
    }
    nodes.push(slot ? slotNode(slot) : make("td"));
    if (slot) slotNodes.set(slot, nodes.at(-1));
    // A title runs over the empty fields after it; a column's key stays over its column.
    stretches = !row.hasValues && slot?.print.length > 0 && !(slot.hasKey && keys > 1);
  }
  if (row.hasValues && row.slots[0].hasKey && !nodes[0].matches(".words")) {
    nodes[0].classList.add("lead-key");
  }
  const kind = row.hasValues ? null : pinned ? "head pinned" : "head";
  return make("tr", { class: kind }, make("td", { class: "number" }, row.line), nodes);
}

// Of each run of header rows, the one that names the most columns stays in view.
function pinnedRows(sheet) {
  const score = (row) => row.slots.filter((slot) => slot.hasKey).length * 2 + (row.slots.length > 1);
  const pinned = new Set();
  let best = null;
  for (const row of sheet.rows.filter((each) => each.slots)) {
    if (row.hasValues) {
      if (best && score(best) > (pinned.size ? 3 : 0)) pinned.add(best);
      best = null;
    } else if (!best || score(row) > score(best)) best = row;
  }
  return pinned;
}

function drawSheet() {
  buttons.clear();
  slotNodes.clear();
  const { sheet, table } = state;
  if (!sheet) return fill(byId("sheet"));
  const width = widthOf(sheet);
  const pinned = pinnedRows(sheet);
  const rows = sheet.rows.map((row) => rowNode(row, width, pinned.has(row)));
  const label = `${table.id} ${sheet.title}, ${state.view === "print" ? "as printed" : "clean"}`;
  const attributes = { "aria-label": label, class: width >= WIDE ? "wide" : null };
  fill(byId("sheet"), make("table", attributes, make("tbody", {}, rows)));
  const keyWidth = byId("sheet").querySelector(".lead-key")?.offsetWidth ?? 0;
  byId("sheet").style.setProperty("--key-width", `${keyWidth}px`);
}

// Shows the filters and the selection. Exactly one cell is in the tab order.
function markSheet() {
  const { cell, finding, table, view } = state;
  let stop = null;
  for (const [piece, button] of buttons) {
    const own = isCell(piece) ? null : table.findings[piece.finding];
    const member = own ? own === finding : piece.findings.includes(finding);
    const current = piece === cell || (own != null && member);
    button.classList.toggle("dim", own ? filtering() && own.cause !== state.cause : !matches(piece));
    button.classList.toggle("member", member);
    button.classList.toggle("drafted", Boolean(draftOn(own ?? piece)));
    if (current) button.setAttribute("aria-current", "true");
    else button.removeAttribute("aria-current");
    button.tabIndex = -1;
    if (current || (member && !stop)) stop = button;
  }
  stop ??= buttons.values().next().value;
  if (stop) stop.tabIndex = 0;
  byId("sheet").querySelector(".twin")?.classList.remove("twin");
  if (cell?.home && cell.home !== cell.print) {
    slotNodes.get(view === "print" ? cell.home : cell.print)?.classList.add("twin");
  }
}

// Scrolls the sheet, and not the window, to what is selected.
function revealSelection() {
  const box = byId("sheet");
  const row = state.table.rows.get(state.cell?.line ?? state.finding?.line);
  const node = box.querySelector("[aria-current], .member") ?? slotNodes.get(row?.slots[0]);
  if (!node) return;
  const inner = node.getBoundingClientRect();
  const outer = box.getBoundingClientRect();
  if (inner.top < outer.top + 48 || inner.bottom > outer.bottom - 16) {
    box.scrollTop += inner.top - outer.top - outer.height / 3;
  }
  if (inner.left < outer.left + 100 || inner.right > outer.right - 16) {
    box.scrollLeft += inner.left - outer.left - outer.width / 2;
  }
}

function neighbour(button, key) {
  const inRow = (row) => [...row.querySelectorAll("button")];
  const own = inRow(button.closest("tr"));
  if (key === "Home" || key === "End") return own.at(key === "Home" ? 0 : -1);
  const [down, across] = STEPS[key];
  if (across) return own[own.indexOf(button) + across];
  const distance = (other) =>
    Math.abs(other.getBoundingClientRect().right - button.getBoundingClientRect().right);
  let row = button.closest("tr");
  do row = down > 0 ? row.nextElementSibling : row.previousElementSibling;
  while (row && !inRow(row).length);
  return row && inRow(row).reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

function moveInSheet(event) {
  if (!(event.key in STEPS || ["Home", "End"].includes(event.key))) return;
  if (!event.target.matches(".cell") || event.altKey || event.metaKey) return;
  event.preventDefault();
  const next = neighbour(event.target, event.key);
  next?.focus();
  next?.click();
}

function thumbnail(sheet) {
  const lines = new Map(sheet.rows.map((row, index) => [row, index]));
  const groups = groupBy(sheet.cells, (cell) => look(cell) + (matches(cell) ? "" : " dim"));
  const square = ({ print }) => `M${print.column} ${lines.get(print.row)}h1v1h-1z`;
  const paths = [...groups]
    .sort(([, a], [, b]) => isFault(a[0]) - isFault(b[0]))
    .map(([name, cells]) => make("path", { class: name, d: cells.map(square).join("") }));
  const viewBox = `0 0 ${widthOf(sheet)} ${sheet.rows.length}`;
  return make("svg", { viewBox, preserveAspectRatio: "none", "aria-hidden": true }, paths);
}

function drawPages() {
  const { sheets } = state.table;
  const pages = sheets.map((sheet) => {
    const name = sheet.title || `line ${(sheet.cells[0] ?? sheet.rows[0]).line ?? ""}…`;
    const title = `${name}: ${count(sheet.cells.filter(isFault).length)} at fault`;
    const onclick = () => select({ sheet });
    return make("button", { type: "button", title, onclick }, thumbnail(sheet), make("span", {}, name));
  });
  byId("pages").hidden = sheets.length < 2;
  fill(byId("pages"), pages);
}

function markPages() {
  const strip = byId("pages");
  state.table.sheets.forEach((sheet, index) => {
    strip.children[index].setAttribute("aria-pressed", sheet === state.sheet);
  });
  const inner = strip.querySelector("[aria-pressed=true]")?.getBoundingClientRect();
  const outer = strip.getBoundingClientRect();
  if (inner && (inner.left < outer.left || inner.right > outer.right)) {
    strip.scrollLeft += inner.left - outer.left - outer.width / 3;
  }
}
