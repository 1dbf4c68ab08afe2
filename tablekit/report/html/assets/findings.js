// Ranked lists of findings. Those of one cause in one table fold under the weightiest.

const FIRST_FINDINGS = 6;
const MORE_FINDINGS = 25;
// A list this short is shown whole and unfolded.
const SHORT_LIST = 10;

function findingPlace(finding, withTable) {
  const place = [withTable && finding.table.id, finding.line && `line ${finding.line}`];
  return [...place, `#${finding.number}`].filter(Boolean).join(" · ");
}

function findingFacts(finding) {
  if (finding.remark) return "a remark, not a fault";
  const sure = ["", "99%", "100%"].includes(finding.confidence);
  const facts = present([
    finding.effect && make("b", {}, finding.effect),
    finding.count > 1 && plural(finding.count, "cell"),
    !sure && `${finding.confidence} sure`,
    finding.reviewed && "✓ reviewed",
  ]);
  return facts.map((fact, index) => [index > 0 && " · ", fact]);
}

function findingItem([finding, ...others], index, withTable) {
  const link = make("a", { href: findingLink(finding) }, causeName(finding.cause));
  return make(
    "li",
    { class: "finding" },
    make("span", { class: "rank" }, index + 1),
    make("h4", {}, link, " ", make("small", {}, findingPlace(finding, withTable))),
    make("span", { class: "facts" }, findingFacts(finding)),
    make("p", {}, finding.message),
    others.length > 0 && folded(others),
  );
}

function folded(findings) {
  const cells = findings.reduce((sum, finding) => sum + finding.count, 0);
  const body = make("div");
  const ontoggle = () => growingList(body, findings.map((each) => [each]), MORE_FINDINGS, false);
  // Findings on the whole table cover the same cells, so their counts do not add up.
  const reach = findings[0].scope === "table" ? "" : ` (${plural(cells, "cell")})`;
  const label = `${count(findings.length)} more like it in this table${reach}`;
  return make("details", { ontoggle }, make("summary", {}, label), body);
}

function growingList(parent, groups, first, withTable) {
  const list = make("ol", { class: "findings" });
  const more = make("button", { type: "button", class: "plain more" });
  const grow = (step) => {
    const start = list.children.length;
    const next = groups.slice(start, start + step);
    list.append(...next.map((group, at) => findingItem(group, start + at, withTable)));
    const left = groups.length - list.children.length;
    more.textContent = `Show more (${count(left)} left)`;
    more.hidden = left === 0;
    return list.children[start];
  };
  more.addEventListener("click", () => grow(MORE_FINDINGS).querySelector("a").focus());
  grow(first);
  fill(parent, list, more);
}

function drawFindings(parent, findings, withTable, nothing) {
  if (!findings.length) return fill(parent, make("p", { class: "empty" }, nothing));
  const short = findings.length <= SHORT_LIST;
  const kind = (finding) => (short ? finding : `${finding.cause} ${finding.table.id}`);
  const groups = [...groupBy(findings, kind).values()];
  growingList(parent, groups, groups.length <= SHORT_LIST ? SHORT_LIST : FIRST_FINDINGS, withTable);
}

function fillCauses(select, codes) {
  const options = [...new Set(codes)]
    .filter(Boolean)
    .sort((a, b) => causeName(a).localeCompare(causeName(b)))
    .map((code) => make("option", { value: code }, causeName(code)));
  fill(select, make("option", { value: "" }, "All causes"), options);
  select.hidden = options.length === 0;
}

function nothingFound(tables) {
  const partly = tables.some((table) => table.gaps);
  return partly ? "No fault shows in what was checked, but this is no all-clear." : "No findings.";
}

function drawRanked() {
  const cause = byId("ranked-cause").value;
  const findings = RANKED.filter((finding) => !cause || finding.cause === cause);
  drawFindings(byId("ranked"), findings, DATA.tables.length > 1, nothingFound(DATA.tables));
}

function drawOwnFindings() {
  const wanted = (finding) =>
    finding.cells.some(matches) ||
    (!state.statuses.size && (!state.cause || finding.cause === state.cause));
  const findings = RANKED.filter((finding) => finding.table === state.table && wanted(finding));
  const nothing = filtering() ? "None matches the filters." : nothingFound([state.table]);
  drawFindings(byId("own-findings"), findings, false, nothing);
}
