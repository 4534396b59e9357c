"use strict";
// Names and values reach the page only through textContent, so they stay text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function holds(label, value) {
  const run = /^(-?\d+)\.\.(-?\d+)$/.exec(label);
  return label === value || (run !== null && +run[1] <= +value && +value <= +run[2]);
}

function explain(row, place) {
  const [label, state, reason] = row.cells[place];
  document.querySelector(".chosen")?.classList.remove("chosen");
  row.box.children[place].classList.add("chosen");
  const panel = byId("reason");
  panel.replaceChildren();
  if (!reason) {
    const gone = "was removed. The page had no time for every reason; `maxrpc explain` has this one.";
    add(panel, "p", `${row.name}=${label} ${state ? gone : data.stayed}`);
    return;
  }
  const [summary, constraints, constraintCount, premises, premiseCount] = reason;
  add(add(panel, "p"), "b", summary);
  const list = add(panel, "ul");
  for (const c of constraints) add(list, "li", data.constraints[c]);
  if (constraintCount > constraints.length) {
    add(list, "li", `and ${constraintCount - constraints.length} more`);
  }
  if (premiseCount) add(panel, "p", "Given the earlier removal of:");
  for (const [name, value] of premises) {
    const other = rows.find((candidate) => candidate.name === name);
    const at = other ? other.cells.findIndex(([text]) => holds(text, value)) : -1;
    const button = add(panel, "button", `${name}=${value}`, `cell s${other?.cells[at]?.[1] ?? 1}`);
    if (at < 0) continue;
    button.onclick = () => {
      explain(other, at);
      other.element.scrollIntoView({ block: "nearest" });
    };
  }
  if (premiseCount > premises.length) add(panel, "span", ` and ${premiseCount - premises.length} more`);
}

const rows = data.rows.map(([name, cells]) => {
  const element = add(byId("domains"), "div", "", "row");
  add(element, "b", name);
  const box = add(element, "div");
  for (const [label, state] of cells) add(box, state ? "button" : "span", label, `cell s${state}`);
  const row = { name, cells, element, box, worst: cells.reduce((m, c) => Math.max(m, c[1]), 0) };
  box.onclick = (event) => {
    if (event.target !== box) explain(row, [...box.children].indexOf(event.target));
  };
  return row;
});

function refresh() {
  const wanted = byId("find").value.trim().toLowerCase();
  for (const row of rows) {
    row.element.hidden = row.worst < +byId("show").value || !row.name.toLowerCase().includes(wanted);
  }
  const shown = rows.filter((row) => !row.element.hidden).length;
  byId("count").textContent =
    `Showing ${shown} of ${rows.length + data.omitted} variables.` +
    (data.omitted ? ` ${data.omitted} did not fit on the page.` : "") +
    (data.refuted ? " The picture shows the domains at the moment of the wipe-out." : "");
}

// In a long list, the few variables that show what the stronger level did would be hard to find.
if (rows.length > 100) byId("show").value = Math.min(2, Math.max(...rows.map((row) => row.worst)));
byId("find").oninput = byId("show").onchange = refresh;
refresh();
