// The panel that explains the selected cell or finding.

const MOVED_MEANING = "printed under another key than its own";
const REVIEWED_MEANING = "decided by a review";

const section = (title, ...body) => make("section", {}, make("h4", {}, title), body);
const withUnit = (text, unit) => (unit ? `${text}\u00a0${unit}` : text);
const aside = (...text) => make("p", { class: "aside" }, text);

function panelHeader(title, place) {
  const button = (sign, label, onclick) =>
    make("button", { type: "button", class: "plain", "aria-label": label, title: label, onclick }, sign);
  return make(
    "header",
    {},
    make("div", {}, title, aside(place)),
    button("‹", "Previous fault", () => stepFault(-1)),
    button("›", "Next fault", () => stepFault(1)),
    button("×", "Close", () => select({})),
  );
}

function reading(printed, clean, unit) {
  const side = (label, text) => make("span", {}, make("small", {}, label), bdi(text));
  const name = (label) => (unit ? `${label}, ${unit}` : label);
  const sides =
    printed === clean
      ? side(name("printed"), printed)
      : [side("printed", printed), make("span", { class: "to" }, "→"), side(name("clean"), clean || "none")];
  return make("div", { class: printed.length > 16 ? "reading long" : "reading" }, sides);
}

function cropOf(table, line, field) {
  const png = table.crops[`${line}.${field}`];
  const alt = `Line ${line}, field ${field}, as it stands on the page`;
  return png && section("On the page", make("img", { src: `data:image/png;base64,${png}`, alt }));
}

// Tabs are drawn as rules, so that empty fields can be counted.
function withTabs(text) {
  const tab = () => [make("span", { class: "tab" }, "\t"), make("wbr")];
  return text.split("\t").map((field, index) => [index > 0 && tab(), field]);
}

// The raw line, with its target marked: found by walking the fields, as the same text may recur.
function rawLine(row, isTarget) {
  if (!row) return null;
  let parts = withTabs(row.raw);
  let from = 0;
  for (const piece of row.slots.flatMap((slot) => slot.print)) {
    const text = pieceText(piece);
    const start = row.raw.indexOf(text, from);
    if (start < 0) continue;
    from = start + text.length;
    if (isTarget(piece)) {
      parts = [withTabs(row.raw.slice(0, start)), make("mark", {}, text), withTabs(row.raw.slice(from))];
      break;
    }
  }
  return section(`Raw line ${row.line}`, make("code", { class: "block raw", dir: "auto" }, parts));
}

function working({ quantity, operands, computed }) {
  const block = (...text) => make("code", { class: "block" }, text);
  const result = computed != null && make("b", {}, String(computed));
  if (!quantity.formula) {
    const title = quantity.kind === "smooth" ? "Its neighbours suggest" : "Expected";
    return result && section(title, block(result));
  }
  const operand = (at) => (operands[at] < 0 ? `(${operands[at]})` : String(operands[at]));
  const known = result && operands?.every((number) => number != null);
  const filled = known && quantity.template.map((part, at) => (at % 2 ? operand(part) : part));
  return section(
    "Formula",
    block(`${quantity.name} = ${quantity.formula}`),
    result && block("= ", filled && [filled.join(""), " = "], result),
  );
}

function causes(cell) {
  if (!cell.cause && !cell.findings.length) return null;
  const sure = cell.confidence && `, confidence ${cell.confidence}`;
  return section(
    "Cause",
    cell.cause && make("p", {}, make("b", {}, causeName(cell.cause)), sure),
    cell.proposal && make("p", {}, `Perhaps ${cell.proposal}, which is too uncertain to use unasked.`),
    cell.findings.map((finding) =>
      make("p", {}, make("a", { href: findingLink(finding) }, `#${finding.number}`), " ", finding.message),
    ),
  );
}

function cellPanel(cell) {
  const { table, quantity, status } = cell;
  const keys = quantity.keys
    .filter((at) => cell.keys[at] != null)
    .map((at) => `${table.keys[at].name}\u00a0=\u00a0${withUnit(String(cell.keys[at]), table.keys[at].unit)}`);
  const subject = quantity.name + (keys.length ? ` at ${keys.join(", ")}` : "");
  const chip = (name, text) => make("p", { class: "verdict" }, make("span", { class: `chip ${name}` }, name), " ", text);
  return [
    panelHeader(make("h3", { class: "subject" }, subject), `line ${cell.line}, field ${cell.field}`),
    reading(cell.text, cell.clean, quantity.unit),
    chip(status.name, cell.decision ? REVIEWED_MEANING : status.meaning),
    cell.moved && chip("moved", cell.under ? `printed ${cell.under}` : MOVED_MEANING),
    cell.decision && section("Review", make("p", {}, cell.decision, cell.note && `: ${cell.note}`)),
    cropOf(table, cell.line, cell.field),
    reviewForm(cell),
    causes(cell),
    working(cell),
    quantity.kind !== "exact" && aside(quantity.check),
    rawLine(cell.print?.row, (piece) => piece === cell),
  ];
}

function findingPanel(finding) {
  const { table, printed, corrected, line } = finding;
  const row = table.rows.get(line);
  const isTarget = (piece) => table.findings[piece.finding] === finding;
  return [
    panelHeader(make("h3", {}, causeName(finding.cause)), findingPlace(finding, false)),
    printed && corrected && reading(printed, corrected),
    make("p", {}, finding.message),
    aside(findingFacts(finding)),
    finding.cells.length > 0 && aside("Its cells are outlined. Select one to see its working."),
    table.partial && line && !row && !finding.raw && aside("Its line is outside the excerpt."),
    cropOf(table, line, finding.field),
    reviewForm(finding),
    rawLine(row ?? (finding.raw && { line, raw: finding.raw, slots: [] }), isTarget),
  ];
}

function helpPanel() {
  const entry = (term, meaning) => [make("dt", {}, term), make("dd", {}, meaning)];
  const keys = (...names) => names.map((name) => [make("kbd", {}, name), " "]);
  const legend = statusChips().map(({ name, sign, meaning }) =>
    entry(make("span", { class: `chip ${name}` }, sign && `${sign} `, name), meaning),
  );
  return [
    make("h3", {}, "Select a cell"),
    make("p", {}, "to see its raw line, its formula with the numbers put in, and the cause."),
    section("Legend", make("dl", { class: "help" }, legend)),
    section(
      "Keyboard",
      make(
        "dl",
        { class: "help" },
        entry(keys("←", "↑", "↓", "→"), "move in the table"),
        entry(keys("n", "p"), "next or previous fault"),
        entry(keys("v"), "printed or clean values"),
        entry(keys("d", "D"), "next or previous doubtful one"),
        entry(keys("a", "k", "s"), "accept, keep the print, or set a value"),
        entry(keys("t", "u", "w"), "type a note, undo, save the decisions"),
        entry(keys("Esc"), "clear the selection"),
      ),
    ),
  ];
}

function drawInspector() {
  const panel = byId("inspector");
  const { cell, finding } = state;
  const focused = panel.contains(document.activeElement) && document.activeElement.title;
  panel.classList.toggle("open", Boolean(cell || finding));
  fill(panel, cell ? cellPanel(cell) : finding ? findingPanel(finding) : helpPanel());
  panel.scrollTop = 0;
  const mark = panel.querySelector("mark");
  if (mark) mark.parentNode.scrollTop = mark.offsetTop - 40;
  if (focused) ([...panel.querySelectorAll("button")].find((each) => each.title === focused) ?? sheetStop()).focus();
}
