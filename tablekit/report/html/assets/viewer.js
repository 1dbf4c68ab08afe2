// The table viewer: its controls, the selection, the keyboard, and links into it.

// A table with more quantities than this folds the sentences on how each was checked.
const OPEN_CHECKS = 3;

const sheetStop = () => byId("sheet").querySelector("[tabindex='0']") ?? byId("sheet");
const showBench = () => document.querySelector(".toolbar").scrollIntoView();

function statusChips() {
  const { counts, moved, cells } = state.table;
  const reviewed = cells.filter((cell) => cell.decision).length;
  const drawn = new Set(cells.map((cell) => cell.status.name));
  return [
    ...DATA.statuses.map((status, index) => ({ ...status, total: counts[index] })),
    { name: "moved", sign: "▸", meaning: MOVED_MEANING, total: moved },
    { name: "reviewed", sign: "✓", meaning: REVIEWED_MEANING, total: reviewed },
  ].filter(({ name, total }) => total > 0 || drawn.has(name));
}

function drawStatuses() {
  const chips = statusChips().map(({ name, sign, meaning, total }) => {
    const onclick = ({ currentTarget }) => {
      if (!state.statuses.delete(name)) state.statuses.add(name);
      currentTarget.setAttribute("aria-pressed", state.statuses.has(name));
      applyFilters();
    };
    const attributes = { type: "button", class: `chip ${name}`, title: meaning, "aria-pressed": false };
    return make("button", { ...attributes, onclick }, sign && `${sign} `, `${name} `, total > 0 && make("b", {}, count(total)));
  });
  fill(byId("statuses"), chips);
}

function drawAbout() {
  const { table } = state;
  const named = ({ name, unit, title }) => [make("b", {}, name), title && ` ${title}`, unit && ` (${unit})`];
  const own = table.quantities.filter((quantity) => !quantity.echo);
  const located = new Set(own.flatMap((quantity) => quantity.keys));
  const keys = table.keys.filter((_, at) => located.has(at)).map((key) => [" · ", named(key)]);
  const checks = own.map((quantity) => {
    const weak = ["smooth", "rejected"].includes(quantity.kind);
    return make("p", { class: weak ? "warning" : null }, named(quantity), ": ", quantity.check);
  });
  const excerpt = `This table is too large to draw whole. Shown are ${count(table.cells.length)} of its ${count(table.size)} values: its head, and what surrounds the weightiest findings. The counts cover all of it.`;
  fill(byId("table-title"), table.title || table.id);
  fill(
    byId("table-about"),
    make("p", {}, table.original && [bdi(table.original), " · "], bdi(table.source), keys),
    checks.length > OPEN_CHECKS ? make("details", {}, make("summary", {}, "How each quantity was checked"), checks) : checks,
    table.partial && make("p", { class: "warning" }, excerpt),
  );
}

function openTable(table) {
  prepare(table);
  Object.assign(state, { table, sheet: null, cause: "", statuses: new Set() });
  byId("table-choice").value = DATA.tables.indexOf(table);
  const causes = [...table.cells, ...Object.values(table.findings)].map((each) => each.cause);
  fillCauses(byId("cause"), causes);
  drawAbout();
  drawStatuses();
  drawPages();
  fillPlotChoice();
  drawPlot();
  drawOwnFindings();
}

function worstSheet(table) {
  const worst = RANKED.find((each) => each.table === table && each.scope !== "table" && each.cells.length);
  return worst?.cells[0].print.row.sheet ?? table.sheets[0];
}

// The one way to change what is shown. A finding about a single cell selects that cell too.
function select({ table, sheet, cell = null, finding = null }, { remember = true } = {}) {
  table ??= (cell ?? finding)?.table ?? state.table;
  if (table !== state.table) openTable(table);
  if (finding?.scope === "cell" && finding.cells.length === 1) [cell] = finding.cells;
  const row = cell?.print?.row ?? table.rows.get(finding?.line) ?? finding?.cells[0]?.print.row;
  sheet ??= row?.sheet ?? state.sheet ?? worstSheet(table);
  const turned = sheet !== state.sheet;
  const hadFocus = byId("sheet").contains(document.activeElement);
  Object.assign(state, { sheet, cell, finding });
  if (turned) {
    drawSheet();
    byId("sheet").scrollTo(0, 0);
  }
  drawInspector();
  markAll();
  revealSelection();
  if (hadFocus && (cell || turned)) sheetStop().focus({ preventScroll: true });
  const link = finding ? findingLink(finding) : cell ? cellLink(cell) : tableLink(table);
  if (remember) history.replaceState(null, "", link);
}

function markAll() {
  markSheet();
  markPages();
  markPlot();
  for (const button of byId("views").children) {
    button.setAttribute("aria-pressed", button.dataset.view === state.view);
  }
}

function applyFilters() {
  drawPages();
  drawPlot();
  drawOwnFindings();
  const wanted = [state.sheet, ...state.table.sheets].find((sheet) => sheet?.cells.some(matches));
  if (wanted && wanted !== state.sheet) select({ sheet: wanted });
  else markAll();
}

function setView(view) {
  const hadFocus = byId("sheet").contains(document.activeElement);
  state.view = view;
  drawSheet();
  markAll();
  if (hadFocus) sheetStop().focus({ preventScroll: true });
}

// Goes to the next cell that matches the filters or, without any, to the next fault.
function stepFault(direction) {
  const faults = state.table.inOrder.filter(filtering() ? matches : isFault);
  if (!faults.length) return;
  const from = (state.cell ?? state.finding?.cells[0] ?? state.sheet.cells[0])?.order ?? 0;
  const start = state.cell ? from : from - 0.5;
  const cell =
    direction > 0
      ? (faults.find((each) => each.order > start) ?? faults[0])
      : (faults.findLast((each) => each.order < start) ?? faults.at(-1));
  select({ cell });
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select, input")) return;
  if (Object.hasOwn(REVIEW_KEYS, event.key)) {
    event.preventDefault();
    REVIEW_KEYS[event.key]();
  } else if (event.key === "n" || event.key === "p") {
    stepFault(event.key === "n" ? 1 : -1);
    showBench();
    sheetStop().focus({ preventScroll: true });
  } else if (event.key === "v") setView(state.view === "print" ? "clean" : "print");
  else if (event.key === "Escape" && (state.cell || state.finding)) select({});
}

function followLink() {
  const [mark, id, target = ""] = location.hash.split("/");
  const table = DATA.tables.find((each) => [each.id, encodeURIComponent(each.id)].includes(id));
  if (mark !== "#" || !table) return;
  prepare(table);
  const finding = table.findings[target.replace(/^finding-/, "") - 1];
  const cell = target.startsWith("cell-") ? table.cells.find((each) => cellLink(each).endsWith(`/${target}`)) : null;
  select({ table, finding, cell }, { remember: false });
  if (finding || cell) showBench();
  else byId("tables").scrollIntoView();
  (finding || cell ? sheetStop() : byId("table-title")).focus({ preventScroll: true });
}

function fillTableChoice() {
  const option = (table) => {
    const findings = Object.keys(table.findings).length;
    const label = table.id + (findings ? ` (${plural(findings, "finding")})` : "");
    return make("option", { value: DATA.tables.indexOf(table) }, label);
  };
  const sources = [...groupBy(DATA.tables, (table) => table.source)];
  fill(byId("table-choice"), sources.map(([label, own]) => make("optgroup", { label }, own.map(option))));
  byId("table-choice").hidden = DATA.tables.length < 2;
}

function listen() {
  const on = (id, type, action) => byId(id).addEventListener(type, action);
  const replot = () => {
    drawPlot();
    markPlot();
  };
  on("ranked-cause", "change", drawRanked);
  on("table-choice", "change", ({ target }) => select({ table: DATA.tables[target.value] }));
  on("views", "click", ({ target }) => target.dataset.view && setView(target.dataset.view));
  on("cause", "change", ({ target }) => {
    state.cause = target.value;
    applyFilters();
  });
  on("plot-quantity", "change", replot);
  on("sheet", "keydown", moveInSheet);
  on("sheet", "scroll", ({ target }) => target.classList.toggle("scrolled", target.scrollLeft > 0));
  on("print", "click", () => print());
  addEventListener("resize", replot);
  addEventListener("keydown", onKey);
  addEventListener("hashchange", followLink);
  // A link to what the address already names fires no event of its own.
  addEventListener("click", ({ target }) => target.closest("a")?.hash === location.hash && followLink());
}

fillCauses(byId("ranked-cause"), RANKED.map((finding) => finding.cause));
drawRanked();
byId("tables").hidden = DATA.tables.length === 0;
if (DATA.tables.length) {
  fillTableChoice();
  listen();
  startReview();
  select({ table: (RANKED.find((finding) => finding.scope !== "table") ?? RANKED[0])?.table ?? DATA.tables[0] }, { remember: false });
  followLink();
}
