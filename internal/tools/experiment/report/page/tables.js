// The page's text and tables. Names enter the page only as text nodes.

const data = { machines: [], wrong: [], cautions: [], classes: [], families: [], files: [], runs: [], ...JSON.parse(document.getElementById("data").textContent) };
const find = (selector) => document.querySelector(selector);

// The per-file best comes after the solvers, wherever they are listed.
const virtualBest = data.solvers.length;
const names = [...data.solvers.map((solver) => solver.name), "per-file best"];
const solverIndices = data.solvers.map((_, i) => i);
const lineIndices = data.solvers.length > 1 ? [...solverIndices, virtualBest] : solverIndices;
const pageLength = 100;

function colour(solver) {
  // The first seven stay apart for colour-blind readers.
  const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288"];
  return solver === virtualBest ? "#8a94a0" : palette[solver] ?? `hsl(${(solver * 137.5) % 360}, 55%, 42%)`;
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function number(x) {
  return x == null ? "–" : x.toFixed(x >= 100 ? 0 : x >= 10 ? 1 : x >= 1 ? 2 : 3);
}

function solverLabel(solver) {
  const swatch = element("span", "swatch");
  swatch.style.background = colour(solver);
  return element("span", "", swatch, names[solver]);
}

// A column has a title and a value to sort by; show, if given, draws the cell, and mark gives its class.
const textColumn = (title, value, more) => ({ title, value, text: true, show: (row) => value(row) ?? "", ...more });
const countColumn = (title, value, more) => ({ title, value, show: (row) => String(value(row) ?? ""), ...more });
const solverColumn = textColumn("Solver", (row) => names[row.solver], { show: (row) => solverLabel(row.solver) });

function comparison(column, direction) {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return (a, b) => {
    const x = column.value(a), y = column.value(b);
    if (x == null || y == null) return (x == null) - (y == null);
    return direction * (column.text ? collator.compare(x, y) : x - y);
  };
}

function tableRow(columns, row) {
  return element("tr", row.solver === virtualBest ? "virtual" : "", ...columns.map((column) => {
    const content = column.show ? column.show(row) : number(column.value(row));
    const cell = column.text ? element("td", "text", element("span", "", content)) : element("td", "", content);
    const mark = column.mark?.(row);
    if (mark) cell.classList.add(mark);
    return cell;
  }));
}

// sortableTable draws a table into holder, a page of rows at first, and returns a function that replaces the rows.
function sortableTable(holder, columns, rows, grouped = false) {
  const body = element("tbody"), more = element("button");
  let order = null, shown = pageLength;
  const draw = () => {
    const visible = (order ? [...rows].sort(order) : rows).slice(0, shown);
    body.replaceChildren(...visible.map((row) => {
      const line = tableRow(columns, row);
      if (grouped && !order && row.solver === 0) line.classList.add("first");
      return line;
    }));
    more.hidden = rows.length <= shown;
    more.textContent = `Show more (${shown} of ${rows.length})`;
  };
  const headings = columns.map((column) => {
    const heading = element("th", column.text ? "text" : "", element("button", "", column.title));
    heading.onclick = () => {
      const ascending = heading.getAttribute("aria-sort") !== "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      order = comparison(column, ascending ? 1 : -1);
      draw();
    };
    return heading;
  });
  more.onclick = () => { shown *= 4; draw(); };
  holder.replaceChildren(element("table", "", element("thead", "", element("tr", "", ...headings)), body), more);
  draw();
  return (replacement) => { rows = replacement; draw(); };
}

function ratioColumn(title, key) {
  return {
    title, better: -1,
    value: (m) => m[key].value,
    show: ({ solver, [key]: { value, low, high } }) => solver === data.baseline ? "1" :
      element("span", "", value.toFixed(2), high ? element("small", "", ` [${low.toFixed(2)}, ${high < 1000 ? high.toFixed(2) : ">999"}]`) : ""),
    mark: ({ [key]: { low, high } }) => low > 1 ? "bad" : high && high < 1 ? "good" : "",
  };
}

function failures(m) {
  return ["wrong", "crash", "memout", "timeout", "unknown"].filter((kind) => m[kind]).map((kind) => `${m[kind]} ${kind}`).join(", ");
}

// better is the sign of the direction in which a measure improves.
const measureColumns = [
  countColumn("Solved", (m) => m.sat + m.unsat, { better: 1, show: (m) => element("span", "", m.sat + m.unsat, element("small", "", `/${m.runs}`)) }),
  countColumn("SAT", (m) => m.sat, { better: 1 }),
  countColumn("UNSAT", (m) => m.unsat, { better: 1 }),
  countColumn("Unchecked", (m) => m.unchecked, { mark: (m) => m.unchecked ? "doubt" : "" }),
  { title: "Median", value: (m) => m.median, better: -1 },
  { title: "Mean", value: (m) => m.mean, better: -1 },
  { title: "PAR-2", value: (m) => m.par2, better: -1 },
  ratioColumn("PAR-2 ratio", "ratio"),
  ratioColumn("Geometric mean ratio", "geomean"),
  { title: "CPU/wall", value: (m) => m.load, show: (m) => m.load.toFixed(2) },
  { title: "Mean splitting", value: (m) => m.splitting },
  countColumn("Peak MiB", (m) => Math.round(m.memory), { better: -1 }),
  countColumn("Best on", (m) => m.solver === virtualBest ? null : m.best, { better: 1 }),
  countColumn("Careful rank", (m) => m.rank || null, { better: -1 }),
].filter((column) => data.overall.solvers?.some((m) => column.value(m) != null));
const failureColumn = textColumn("Unsolved", (m) => m.solver === virtualBest ? "" : failures(m), { mark: (m) => m.wrong ? "bad" : "" });

const linesOf = (group) => lineIndices.map((solver) => ({ ...group.solvers[solver], solver, group: group.name }));

function groupTable(holder, title, groups) {
  sortableTable(holder, [textColumn(title, (m) => m.group), solverColumn, ...measureColumns], groups.flatMap(linesOf), true);
}

function familyMatrix(measure) {
  const isBest = (lines, solver) => {
    const values = solverIndices.map((other) => measure.better * measure.value(lines[other]));
    return values[solver] === Math.max(...values) && values[solver] > Math.min(...values);
  };
  sortableTable(find("#family-matrix"), [
    textColumn("Family", (family) => family.name),
    countColumn("Files", (family) => family.files),
    ...lineIndices.map((solver) => ({
      title: solverLabel(solver),
      value: ({ lines }) => measure.value(lines[solver]),
      show: measure.show && (({ lines }) => measure.show(lines[solver])),
      mark: ({ lines }) => isBest(lines, solver) ? "best" : "",
    })),
  ], data.families.map((family) => ({ ...family, lines: linesOf(family) })));
}

function rankingTable() {
  const { ranks, scores, decisive } = data.ranking;
  const ranked = [...solverIndices].sort((a, b) => ranks[a] - ranks[b]);
  const deviations = (a, b) => scores[a][b] / Math.sqrt(decisive[a][b] || 1);
  sortableTable(find("#ranking .table"), [
    countColumn("Rank", (row) => ranks[row.solver]),
    solverColumn,
    ...ranked.map((b) => ({
      title: solverLabel(b),
      value: ({ solver: a }) => scores[a][b],
      show: ({ solver: a }) => a === b ? "" :
        element("span", "", scores[a][b] > 0 ? "+" : "", scores[a][b], element("small", "", ` (${deviations(a, b).toFixed(1)})`)),
      mark: ({ solver: a }) => deviations(a, b) >= 2 ? "good" : deviations(a, b) <= -2 ? "bad" : "",
    })),
  ], ranked.map((solver) => ({ solver })));
}

const answers = new Map(data.runs.filter((run) => run.result.endsWith("SAT")).map((run) => [run.file, run.result]));

function fileTable() {
  const machines = new Map();
  for (const run of data.runs) machines.set(run.file, (machines.get(run.file) ?? new Set()).add(run.machine));
  sortableTable(find("#files .table"), [
    textColumn("File", (file) => file.name),
    textColumn("Family", (file) => file.family),
    textColumn("Answer", (file) => answers.get(file.name)),
    ...solverIndices.map((solver) => ({ title: solverLabel(solver), value: (file) => file.times[solver], mark: (file) => file.best === solver ? "best" : "" })),
    textColumn("Machine", (file) => [...machines.get(file.name)].filter(Boolean).join(", ")),
  ], data.files);
}

function runTable() {
  const result = (run) => run.unchecked ? `${run.result} (unchecked)` : run.result;
  const replace = sortableTable(find("#runs .table"), [
    solverColumn,
    textColumn("File", (run) => run.file),
    textColumn("Family", (run) => run.family),
    countColumn("Seed", (run) => run.seed),
    textColumn("Result", result, { mark: (run) => ["WRONG", "CRASH"].includes(run.result) ? "bad" : run.unchecked ? "doubt" : "" }),
    { title: "Wall", value: (run) => run.wall },
    { title: "CPU", value: (run) => run.cpu },
    countColumn("MiB", (run) => Math.round(run.memory)),
    { title: "Splitting", value: (run) => run.splitting },
    textColumn("Machine", (run) => run.machine),
    textColumn("Note", (run) => run.note),
  ], data.runs);
  find("#filter").oninput = (event) => {
    const words = event.target.value.toLowerCase().split(" ");
    replace(data.runs.filter((run) => {
      const text = [names[run.solver], run.file, run.family, result(run), run.machine].join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    }));
  };
}

// chooser fills a select with titles, and calls choose with the index that the reader picks.
function chooser(select, titles, initial, choose) {
  select.append(...titles.map((title) => new Option(title)));
  select.selectedIndex = initial;
  select.onchange = () => choose(select.selectedIndex);
}

function notices(box, list, texts) {
  box.hidden = texts.length === 0;
  for (const text of texts) list.append(element("li", "", text));
}

function drawMeasures() {
  sortableTable(find("#summary .table"), [solverColumn, ...measureColumns, failureColumn], linesOf(data.overall));
  rankingTable();
  groupTable(find("#classes .table"), "Class", data.classes);
  groupTable(find("#family-details"), "Family", data.families);
  const par2 = measureColumns.findIndex((column) => column.title === "PAR-2");
  chooser(find("#measure"), measureColumns.map((column) => column.title), par2, (i) => familyMatrix(measureColumns[i]));
  familyMatrix(measureColumns[par2]);
  fileTable();
  find("#classes").hidden = data.classes.length === 0;
}

notices(find("#wrong"), find("#wrong ul"), data.wrong);
notices(find("#cautions"), find("#cautions"), data.cautions);
notices(find("#machines"), find("#machines"), data.machines);
find("#scope").textContent = data.scope;
find("#baseline").textContent = names[data.baseline];
find("#noise").textContent = Number(data.noise.toPrecision(3));
if (data.files.length > 0) drawMeasures();
else document.querySelectorAll(".measured").forEach((section) => { section.hidden = true; });
runTable();
sortableTable(find("#commands .table"),
  [solverColumn, textColumn("Command", (row) => row.command, { show: (row) => element("code", "", row.command) })],
  data.solvers.map(({ command }, solver) => ({ command, solver })));
