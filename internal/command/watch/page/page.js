
const tree = new Tree(find("#tree")), timeline = new Timeline(find("#timeline"));
let run;

function take(news) {
  run = { history: [], incarnations: [], choices: [], changes: [], ...news };
  timeline.take(run.incarnations, run.figures.now);
  tree.take(run.tree, timeline.incarnations);
  show();
}

function show() {
  const { phase } = run.figures;
  document.title = `${run.formula} · lasolve`;
  find("#formula").textContent = run.formula;
  find("#about").textContent = `lasolve ${run.version} · strategy ${run.strategy} · began ${new Date(run.began).toLocaleString()}`;
  if (phase === "ended") showStatus(run.outcome, /^(UN)?SATISFIABLE/.test(run.outcome) ? "answered" : "stopped");
  else showStatus(phase, "");
  showTiles();
  showLegends();
  showSharing();
  showMachines();
  showNotes("#choices", run.choices, "None so far.");
  find("#choices").parentNode.hidden = !run.choices.length && run.strategy !== "auto";
  tree.draw();
  timeline.draw();
}

function showStatus(text, className) {
  Object.assign(find("#status"), { textContent: text, className });
}

function showTiles() {
  const { figures: f, history } = run;
  const tile = (id, value, detail) => {
    find(`#${id} b`).textContent = value;
    if (Array.isArray(detail)) sparkline(find(`#${id} canvas`), detail);
    else find(`#${id} small`).textContent = detail;
  };
  const unknown = f.phase === "searching" ? "time left unknown" : "";
  tile("elapsed", duration(f.now), f.secondsLeft ? `about ${duration(1000 * f.secondsLeft)} left` : unknown);
  const machines = new Set(run.incarnations.filter(({ gone }) => !gone).map(({ machine }) => machine));
  tile("incarnations", whole(f.incarnations), `on ${several(machines.size, "machine")}${f.totals.lost ? `, ${whole(f.totals.lost)} lost` : ""}`);
  tile("nodes", whole(f.nodes[OPEN]), `${whole(f.nodes[1])} closed`);
  const looksOnly = !f.totals.work.conflicts && f.totals.work.lookahead_nodes > 0, counted = looksOnly ? "branches" : "conflicts";
  find("#rate h2").textContent = looksOnly ? "Branches a second" : "Conflicts a second";
  const rates = history.slice(1).map((moment, i) => (moment[counted] - history[i][counted]) / Math.max(1, moment.at - history[i].at));
  tile("rate", whole(looksOnly ? f.branchRate : f.conflictRate), rates);
  const memory = f.memory < 2 ** 30 ? `${whole(f.memory / 2 ** 20)} MiB` : `${(f.memory / 2 ** 30).toFixed(1)} GiB`;
  tile("memory", memory, history.map((moment) => moment.memory));
  if (f.lower || f.upper) showBounds([...history, f]);
  else tile("refuted", `${(Math.floor(1000 * f.refuted) / 10).toFixed(1)}%`, history.map((moment) => moment.refuted));
}

// The band between the two bounds narrows as they close.
function showBounds(moments) {
  const { lower = "?", upper = "?" } = moments.at(-1), known = moments.filter((moment) => moment.lower && moment.upper);
  find("#refuted h2").textContent = "Bounds on the optimum";
  find("#refuted b").textContent = `${lower} to ${upper}`;
  const height = 22, { pen, width } = surface(find("#refuted canvas"), height);
  if (known.length < 2) return;
  const least = Number(known[0].lower), span = Number(known[0].upper) - least || 1;
  const point = (bound, i) => [width * i / (known.length - 1), height - 1 - (height - 2) * (Number(bound) - least) / span];
  Object.assign(pen, { strokeStyle: "#2f6fde", fillStyle: "#dfeafd", lineWidth: 1.5 });
  pen.beginPath();
  for (const [x, y] of [...known.map((moment, i) => point(moment.upper, i)), ...known.map((moment, i) => point(moment.lower, i)).reverse()]) pen.lineTo(x, y);
  pen.fill();
  pen.stroke();
}

function sparkline(canvas, values) {
  const height = 22, { pen, width } = surface(canvas, height), most = Math.max(...values) || 1;
  if (values.length < 2) return;
  Object.assign(pen, { strokeStyle: "#2f6fde", fillStyle: "#dfeafd", lineWidth: 1.5 });
  pen.beginPath();
  values.forEach((value, i) => pen.lineTo(width * i / (values.length - 1), height - 1 - (height - 3) * value / most));
  pen.stroke();
  pen.lineTo(width, height);
  pen.lineTo(0, height);
  pen.fill();
}

function showLegends() {
  const counts = run.figures.nodes, entries = (list) => [...new Set(list)].map(({ color, name }) => legendEntry(color, name));
  const working = [...tree.workers.values()].map(([first]) => methodOf(first.spans.at(-1)));
  const present = states.flatMap(({ color, name }, state) => (counts[state] ? [legendEntry(color, `${whole(counts[state])} ${name}`)] : []));
  find("#states").replaceChildren(...present, ...entries(working));
  const used = timeline.incarnations.flatMap(({ spans }) => spans.map(methodOf));
  const gone = run.incarnations.some((one) => one.gone) ? [legendEntry("#b3261e", "gone")] : [];
  find("#methods").replaceChildren(...entries(used), legendEntry("#e9edf2", "idle"), ...gone);
  const folded = tree.folded.reduce((sum, count) => sum + count, 0);
  find("#tree-help").textContent = "Each node stands above its children; numbers are incarnations. Click or scroll to zoom, and drag to move."
    + (folded ? ` ${several(folded, "finished node")} deep in the tree are no longer shown.` : "");
}

function showSharing() {
  const { relayed, offered, work } = run.figures.totals, most = Math.max(1, ...relayed);
  const depths = relayed.slice(0, relayed.findLastIndex((count) => count > 0) + 1);
  find("#sharing").replaceChildren(...depths.map((count, depth) => {
    const bar = element("i"), label = depth === 0 ? "root" : depth + (depth === relayed.length - 1 ? "+" : "");
    bar.style.height = Math.ceil(60 * count / most) + "px";
    const column = element("div", element("span", count.toLocaleString("en-US", { notation: "compact" })), bar, element("span", label));
    return Object.assign(column, { title: several(count, "clause") });
  }));
  const sum = relayed.reduce((a, b) => a + b);
  find("#offered").textContent = `${whole(offered)} offered, ${whole(sum)} relayed, ${whole(work.imported)} imported`;
}

function showMachines() {
  const present = new Map();
  for (const { machine, gone } of timeline.incarnations) present.set(machine, (present.get(machine) ?? 0) + (gone ? 0 : 1));
  const entry = ([machine, count]) => element("li", element("b", machine), element("span", count ? several(count, "incarnation") : "gone"));
  find("#machines").replaceChildren(...[...present].map(entry));
  showNotes("#changes", run.changes, "None has joined.");
}

function showNotes(selector, notes, none) {
  const entries = notes.map(({ at, text }) => element("li", element("time", duration(at)), element("span", text))).reverse();
  find(selector).replaceChildren(...(entries.length ? entries : [element("li", element("small", none))]));
}

// follow asks for news until the run ends. The server holds each request, and so sets the pace.
async function follow() {
  const token = new URLSearchParams(location.search).get("token");
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const ask = () => fetch(`news?since=${run.revision}`, { headers }).then((reply) => reply.json()).catch(() => null);
  for (let asking = run.figures.phase !== "ended" && ask(); asking;) {
    const news = await asking;
    if (!news) {
      showStatus("no contact with the run", "stopped");
      asking = new Promise((resolve) => setTimeout(resolve, 3000)).then(ask);
    } else if (news.began !== run.began) {
      return location.reload();
    } else {
      // The next request goes out before the drawing, so that one waits when the run ends.
      run.revision = news.revision;
      asking = news.figures.phase !== "ended" && ask();
      take(news);
    }
  }
}

find("#widths").addEventListener("change", (event) => {
  tree.byShare = event.target.value === "shares";
  tree.layOut();
  tree.look(0, 1);
});
find("#whole").addEventListener("click", () => tree.look(0, 1));
addEventListener("resize", show);
take(JSON.parse(find("#data").textContent));
const following = follow();
