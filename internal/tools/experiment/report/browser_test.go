//go:build browser

package report

import (
	"testing"

	"github.com/lasolve/lasolve/internal/command/webpage/browsertest"
)

func TestPageInBrowser(t *testing.T) {
	found := browsertest.Probe(t, text(t, New(awkward()).WriteHTML), `
		const points = (canvas) => Chart.getChart(canvas).data.datasets.map((set) => set.data.map((p) => p.x + ":" + p.y).join(" ")).join("|");
		const change = (selector, key, value, event) => { find(selector)[key] = value; find(selector).dispatchEvent(new Event(event)); };
		const cactus = find("#cactus");
		const found = {
			injected: String(document.querySelectorAll("img").length),
			first: document.body.innerText.split("\n")[0],
			solvers: texts("#summary td:first-child"),
			par2: texts("#summary td:nth-child(8)"),
			ranks: texts("#ranking td:first-child"),
			family: texts("#family-matrix td:nth-child(3)"),
			cactus: points(cactus),
			painted: String(cactus.getContext("2d").getImageData(0, 0, cactus.width, cactus.height).data.some((byte) => byte)),
			scatter: points(find("#scatters canvas")),
		};
		find("#runs th:nth-child(6) button").click();
		found.ascending = texts("#runs td:nth-child(6)");
		find("#runs th:nth-child(6) button").click();
		change("#filter", "value", "S0", "input");
		found.descendingFiltered = texts("#runs td:nth-child(6)");
		change("#logarithmic", "checked", true, "change");
		change("#against", "selectedIndex", 1, "change");
		change("#subset", "selectedIndex", 1, "change");
		found.swappedSat = points(find("#scatters canvas"));
		change("#measure", "selectedIndex", 0, "change");
		found.familySolved = texts("#family-matrix td:nth-child(3)");
		return found;`)
	browsertest.Expect(t, found, map[string]string{
		"injected": "0", "first": "Wrong answers", "solvers": "s0|" + markup + "|per-file best",
		"par2": "6.75|6.75|6.75", "ranks": "1|1", "family": "6.75", "familySolved": "3/4",
		"cactus": "1:1 2:2 3:4|1:1 2:2 3:4|1:1 2:2 3:4", "painted": "true",
		"scatter": "1:2 4:1|2:16 16:4", "swappedSat": "2:1 1:4",
		"ascending": "1.00|1.00|1.00|2.00|2.00|4.00|4.00|10.0", "descendingFiltered": "10.0|4.00|2.00|1.00",
	})
}

func TestMachinesInBrowser(t *testing.T) {
	e := example()
	e.Rows[7].Machine = markup
	found := browsertest.Probe(t, text(t, New(e).WriteHTML), `
		const found = { header: texts("#machines li"), files: texts("#files td:last-child"), injected: String(document.querySelectorAll("img").length) };
		find("#filter").value = "lab2";
		find("#filter").dispatchEvent(new Event("input"));
		found.runs = texts("#runs td:nth-child(2), #runs td:nth-child(10)");
		return found;`)
	browsertest.Expect(t, found, map[string]string{
		"header": "On " + markup + " (1 run), old (1 run): 2 × Atom|On lab1 (4 runs), lab2 (2 runs): 8 × Xeon",
		"files":  "lab1|lab2|lab1|old, " + markup, "runs": "f1|lab2|f1|lab2", "injected": "0",
	})
}

func TestPageWithoutRunsInBrowser(t *testing.T) {
	e := example()
	e.Rows = nil
	found := browsertest.Probe(t, text(t, New(e).WriteHTML), `return { shown: texts("section:not([hidden]) h2") };`)
	browsertest.Expect(t, found, map[string]string{"shown": "Runs|Commands"})
}
