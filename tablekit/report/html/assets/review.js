// Decisions made in the page. The browser keeps them, and they are saved as a file for
// `tablekit review import`. The page's own values stay those of the audit.

const ACTIONS = { accept: "Accepted", keep: "Print kept", set: "Set to" };
const TYPED_NUMBER = /^[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$/;
const REVIEW_FILE = "decisions.jsonl";
const UNSURE = 90; // percent; a finding with less confidence is worth a look in the book

// By table: each decision under the name of its cell or finding, in the order made.
const drafts = new Map();
let forgetful = false; // the browser refuses to keep anything
let unsaved = false;

const storageKey = (table) => `tablekit-review ${table.print}`;
const allDrafts = () => DATA.tables.flatMap((table) => Object.values(draftsOf(table)));
const subject = () => state.cell ?? state.finding;

function draftsOf(table) {
  if (!drafts.has(table)) {
    try {
      drafts.set(table, JSON.parse(localStorage.getItem(storageKey(table))) ?? {});
    } catch {
      forgetful = true;
      drafts.set(table, {});
    }
  }
  return drafts.get(table);
}

// A finding's number can change with the formula, so its cause and line are part of its name.
function draftName(item) {
  return isCell(item)
    ? `cell ${item.line} ${item.field} ${item.part} ${item.quantity.name}`
    : `finding ${item.number} ${item.cause} ${item.line}`;
}

const ownDraft = (item) => draftsOf(item.table)[draftName(item)];
const draftOn = (item) => ownDraft(item) ?? item.findings?.map(ownDraft).find(Boolean);

function addressOf(item) {
  if (!isCell(item)) return { finding: item.number, cause: item.cause, line: item.line };
  const { line, field, part } = item;
  return { line, field, part, quantity: item.quantity.name, printed: item.exact ?? item.text };
}

function setDraft(item, decision) {
  const own = draftsOf(item.table);
  delete own[draftName(item)];
  if (decision) {
    const made = new Date().toISOString();
    own[draftName(item)] = { table_id: item.table.id, ...addressOf(item), ...decision, made };
  }
  unsaved = true;
  try {
    localStorage.setItem(storageKey(item.table), JSON.stringify(own));
  } catch {
    forgetful = true;
  }
  drawReviewBar();
  markSheet();
}

// What accepting would store; "" if there is nothing to accept.
function offerFor(item) {
  if (isCell(item)) {
    if (item.status.name === "spurious") return "that it belongs nowhere";
    if (item.quantity.textual) return "";
    return item.proposal ?? (item.clean !== item.text || item.findings.length ? item.clean : "");
  }
  if (item.corrected) return item.corrected;
  const offers = item.cells.filter(offerFor).length;
  return offers ? `its ${plural(offers, "cell")}` : "";
}

function allowed(item) {
  if (isCell(item)) {
    const placed = item.status.name !== "spurious";
    return { accept: Boolean(offerFor(item)), keep: true, set: placed };
  }
  const decidable = !item.remark && item.cause !== "false-claim";
  return { accept: decidable && Boolean(offerFor(item)), keep: decidable, set: decidable && item.scope === "header" };
}

function needsReview(item) {
  if (isCell(item)) return !item.decision && item.status.name === "suspect";
  if (item.reviewed || !allowed(item).keep || item.cells.some(needsReview)) return false;
  return parseInt(item.confidence) < UNSURE || item.cells.some((cell) => cell.proposal);
}

// The doubtful cells and findings of all tables, in reading order.
function doubts() {
  return DATA.tables.flatMap((table) => {
    prepare(table);
    const findings = Object.values(table.findings).filter((each) => each.table);
    const items = [...table.inOrder, ...findings].filter(needsReview);
    return items.sort(byPlace);
  });
}

function byPlace(a, b) {
  const tables = DATA.tables.indexOf(a.table) - DATA.tables.indexOf(b.table);
  return tables || (a.line ?? 0) - (b.line ?? 0) || (a.field ?? 0) - (b.field ?? 0) || (a.part ?? 0) - (b.part ?? 0);
}

// A finding on one cell is decided with that cell.
const isOpen = (item) => !draftOn(item) && !(item.cells?.length && item.cells.every(draftOn));

function stepDoubt(direction) {
  const here = subject();
  const open = doubts().filter((item) => item !== here && isOpen(item));
  const beyond = (item) => !here || byPlace(item, here) * direction >= 0;
  const next = direction > 0 ? (open.find(beyond) ?? open[0]) : (open.findLast(beyond) ?? open.at(-1));
  if (next) select(isCell(next) ? { cell: next } : { finding: next });
  else drawInspector();
  showBench();
  sheetStop().focus({ preventScroll: true });
}

function decide(action) {
  const item = subject();
  if (!item || !allowed(item)[action]) return;
  const field = byId("review-value");
  const value = field?.value.trim();
  if (action === "set" && !(item.quantity?.textual ? value : TYPED_NUMBER.test(value))) {
    field.setCustomValidity(item.quantity?.textual ? "Type the text." : "Type a number, without thousands separators.");
    field.reportValidity();
    return;
  }
  const typed = action === "set" && { value: item.quantity?.textual ? value : value.replace(",", ".").replace("−", "-") };
  setDraft(item, { action, ...typed, note: byId("review-note").value.trim() });
  drawInspector();
  sheetStop().focus({ preventScroll: true });
}

function withdraw() {
  if (!subject() || !ownDraft(subject())) return;
  setDraft(subject(), null);
  drawInspector();
}

function reviewForm(item) {
  const may = allowed(item);
  if (!may.keep) return null;
  const own = ownDraft(item);
  const draft = draftOn(item);
  const button = (label, key, onclick) =>
    make("button", { type: "button", class: "plain", title: label, "aria-keyshortcuts": key, onclick }, label, " ", make("kbd", {}, key));
  const input = (id, label, value, enter, oninput) => {
    const onkeydown = (event) => {
      if (event.key === "Enter") enter();
      else if (event.key === "Escape") sheetStop().focus({ preventScroll: true });
      else return;
      event.preventDefault();
    };
    return make("input", { id, type: "text", autocomplete: "off", "aria-label": label, placeholder: label, value, onkeydown, oninput });
  };
  const noted = ({ target }) => own && setDraft(item, { action: own.action, value: own.value, note: target.value.trim() });
  const verdict = draft && [ACTIONS[draft.action], draft.value && ` ${draft.value}`, !own && " with its finding"];
  return section(
    "Your review",
    draft && make("p", { class: "draft", role: "status" }, "✎ ", verdict, " ", own && button("Undo", "u", withdraw)),
    make(
      "div",
      { class: "decide" },
      may.accept && button(`Accept ${offerFor(item)}`, "a", () => decide("accept")),
      button("Keep the print", "k", () => decide("keep")),
    ),
    may.set &&
      make(
        "div",
        { class: "decide" },
        input("review-value", "Value in the book", own?.value, () => decide("set"), ({ target }) => target.setCustomValidity("")),
        button("Set", "s", () => decide("set")),
      ),
    make("div", { class: "decide" }, input("review-note", "Note (t)", own?.note, () => sheetStop().focus({ preventScroll: true }), noted)),
  );
}

function saveDrafts() {
  const lines = allDrafts()
    .sort((a, b) => a.made.localeCompare(b.made))
    .map((draft) => `${JSON.stringify(draft)}\n`);
  if (!lines.length) return;
  const href = URL.createObjectURL(new Blob(lines, { type: "application/jsonl" }));
  make("a", { href, download: REVIEW_FILE }).click();
  unsaved = false;
}

function drawReviewBar() {
  const made = allDrafts().length;
  const open = doubts().filter(isOpen).length;
  const button = (label, key, onclick, enabled) =>
    make("button", { type: "button", class: "plain", disabled: enabled ? null : "", onclick }, label, " ", make("kbd", {}, key));
  fill(
    byId("review"),
    button("Next doubtful", "d", () => stepDoubt(1), open),
    make("span", { role: "status" }, `${count(open)} doubtful left · ${plural(made, "decision")}`),
    button("Save decisions", "w", saveDrafts, made),
    made > 0 && make("span", { class: "aside" }, "Then: ", make("code", {}, `tablekit review import ${REVIEW_FILE}`)),
    forgetful && make("span", { class: "warning" }, "This browser will not keep decisions. Save them before you leave."),
  );
}

const REVIEW_KEYS = {
  d: () => stepDoubt(1),
  D: () => stepDoubt(-1),
  a: () => decide("accept"),
  k: () => decide("keep"),
  s: () => byId("review-value")?.select(),
  t: () => byId("review-note")?.focus(),
  u: withdraw,
  w: saveDrafts,
};

function startReview() {
  drawReviewBar();
  addEventListener("beforeunload", (event) => forgetful && unsaved && event.preventDefault());
  // Another tab has changed the same review.
  addEventListener("storage", () => {
    drafts.clear();
    drawReviewBar();
    markSheet();
  });
}
