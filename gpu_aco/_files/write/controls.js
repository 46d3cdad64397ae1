
// Zoom, details and search. Names reach the page through textContent alone, so they stay text.

const MOST_ROWS = 1000;
const UNIT_HOURS = { s: 1 / 3600, min: 1 / 60, h: 1, d: 24 };
const LEAST_SPAN = Math.max(plan.span / 1e6, plan.hasClock ? 10 : 0);
const jobs = plan.names.map((_, job) => job);
const folded = (text) => text.normalize("NFKC").toLowerCase();
const searchable = jobs.map((job) => folded(plan.names[job] + "\n" + (plan.products ? productOf(job) : "")));
const pointerX = (event) => event.clientX - canvas.getBoundingClientRect().left;
let dragged = null;

function show(left, span) {
  view.span = Math.min(Math.max(span, LEAST_SPAN), plan.span);
  view.left = Math.min(Math.max(left, 0), plan.span - view.span);
  draw();
}

function zoom(factor, about = view.left + view.span / 2) {
  const span = Math.max(view.span * factor, LEAST_SPAN);
  show(about - ((about - view.left) * span) / view.span, span);
}

function goTo(some) {
  if (!some.length) return;
  const left = some.reduce((least, job) => Math.min(least, plan.starts[job]), Infinity);
  const span = some.reduce((most, job) => Math.max(most, plan.ends[job]), -Infinity) - left;
  show(left - 0.1 * span, 1.2 * span || plan.span / 100);
}

// Closed hours count too, so that added overtime cannot make a job look later.
function onTheCalendar(job) {
  if (!plan.hasClock) return "";
  const hours = (alongKnots(plan.ends[job], 1) - alongKnots(plan.due[job], 1)) / 3600;
  if (Math.abs(hours - plan.lateness[job] * UNIT_HOURS[plan.unit]) < 0.05) return "";
  return ` (${hours < 48 ? hours.toFixed(1) + " h" : (hours / 24).toFixed(1) + " days"} on the calendar)`;
}

function verdict(job) {
  const lateness = plan.lateness[job];
  if (lateness === null) return "";
  const amount = (numberText(Math.abs(lateness)) + " " + plan.unit).trim();
  return lateness > 0 ? "late by " + amount + onTheCalendar(job) : lateness < 0 ? amount + " to spare" : "just in time";
}

function whatIsAt(x, height) {
  const lane = Math.floor(height);
  const holds = (left, right) => xOf(left) <= x && x <= xOf(right);
  const during = (left, right) => timeText(left) + " to " + timeText(right);
  let job = -1;
  let lines = [];
  let nearest = 3; // pixels: a bar may be thinner than one
  for (const [key, kind] of Object.entries({ work: "", setups: ", setup", blocked: ", blocked", waits: "" })) {
    const thickness = key === "waits" ? 1 / plan.waitsALane : 1;
    eachBar(plan[key], (whose, itsLane, left, right) => {
      const distance = Math.max(xOf(left) - x, x - xOf(right), 0);
      if (height < itsLane || height >= itsLane + thickness || distance >= nearest) return;
      [job, nearest, lines] = [whose, distance, [lanes[lane] + kind + ": " + during(left, right)]];
    });
  }
  for (const whose of lane === plan.lanes.length ? jobs : []) {
    const distance = plan.due[whose] === null ? Infinity : Math.abs(dueX(whose) - x) / 2;
    if (distance < nearest) [job, nearest] = [whose, distance];
  }
  eachBar(plan.pauses, (first, end, left, right) => {
    if (first <= lane && lane < end && holds(left, right)) lines.push("Not working: " + during(left, right));
  });
  if (job >= 0) {
    const product = plan.products ? ", product " + productOf(job) : "";
    lines = [plan.names[job], `Position ${job + 1}${product}`, ...lines];
    lines.push("Complete: " + timeText(plan.ends[job]));
    if (plan.due[job] !== null) lines.push(`Due: ${timeText(plan.due[job])}, ${verdict(job)}`);
  }
  return { job, lines };
}

function describe(event) {
  const details = byId("details");
  const y = event ? event.clientY - canvas.getBoundingClientRect().top : -1;
  const isInside = y >= AXIS && pointerX(event) >= frame.gutter - 4;
  const { job, lines } = isInside
    ? whatIsAt(pointerX(event), (y - AXIS) / frame.lane)
    : { job: -1, lines: [] };
  details.textContent = lines.join("\n");
  details.hidden = !lines.length;
  if (lines.length) {
    details.style.left = "0"; // so that it takes its full width before it is measured
    const room = document.documentElement.clientWidth - details.offsetWidth - 4;
    const isLow = event.clientY + 20 + details.offsetHeight > innerHeight;
    details.style.left = Math.max(Math.min(event.clientX + 14, room), 0) + "px";
    details.style.top = event.clientY + (isLow ? -details.offsetHeight - 10 : 16) + "px";
  }
  if (job !== view.hovered) {
    view.hovered = job;
    draw();
  }
}

const COLUMNS = [
  ["Position", (job) => job + 1],
  ["Job", (job) => plan.names[job]],
  plan.products && ["Product", productOf],
  ["Start", (job) => timeText(plan.starts[job])],
  ["End", (job) => timeText(plan.ends[job])],
  hasDue && ["Due", (job) => (plan.due[job] === null ? "" : timeText(plan.due[job]))],
  hasDue && ["Lateness", verdict],
].filter(Boolean);

function tableRow(tag, texts) {
  const row = document.createElement("tr");
  for (const text of texts) row.appendChild(document.createElement(tag)).textContent = text;
  return row;
}

// Fills a section from columns by heading, and returns its rows.
function fill(id, table, isShown = () => true) {
  const [headings, columns] = [Object.keys(table), Object.values(table)];
  const head = tableRow("th", headings.map((h) => h[0].toUpperCase() + h.slice(1)));
  const shown = [...(columns[0] ?? []).keys()].filter(isShown).slice(0, 5 * MOST_ROWS);
  const text = (cell) => (typeof cell === "number" ? numberText(cell) : cell ?? "");
  const rows = shown.map((index) => tableRow("td", columns.map((column) => text(column[index]))));
  columns.forEach((column, k) => {
    if (typeof column[0] === "number") for (const row of [head, ...rows]) row.cells[k].className = "number";
  });
  byId(id).querySelector("thead").replaceChildren(head);
  byId(id).querySelector("tbody").replaceChildren(...rows);
  byId(id).hidden = !rows.length;
  return rows;
}

function showDelays(found) {
  const names = new Set(found.map((job) => plan.names[job]));
  let before = null;
  for (const row of fill("delays", plan.delays, (k) => names.has(plan.delays.job[k]))) {
    const [job, lateness] = row.cells;
    job.className = "strong";
    if (job.textContent === before) job.textContent = lateness.textContent = "";
    else before = job.textContent;
  }
}

function colourBars() {
  view.byProduct = byId("by-product").checked;
  const shown = view.byProduct ? [...new Set(plan.products)].slice(0, 100) : [];
  byId("products").replaceChildren(...shown.map((product) => {
    const key = Object.assign(document.createElement("span"), { className: "key" });
    key.textContent = plan.productNames[product];
    key.style.setProperty("--colour", plan.productColours[product]);
    return key;
  }));
  draw();
}

function choose(some) {
  view.chosen = some.length < jobs.length ? new Set(some) : null;
  draw();
}

function search() {
  const words = folded(byId("search").value.trim());
  const lateOnly = byId("late-only").checked;
  const found = jobs.filter((job) => searchable[job].includes(words) && (!lateOnly || isLate(job)));
  const rows = found.slice(0, MOST_ROWS).map((job) => {
    const row = tableRow("td", COLUMNS.map(([, cell]) => cell(job)));
    row.classList.toggle("late", isLate(job));
    row.onclick = () => {
      choose([job]);
      goTo([job]);
      scrollTo(0, 0);
    };
    return row;
  });
  byId("jobs").querySelector("tbody").replaceChildren(...rows);
  showDelays(found);
  const cut = found.length > MOST_ROWS ? `; the table has the first ${MOST_ROWS}` : "";
  byId("found").textContent = `${found.length} of ${jobs.length} jobs${cut}`;
  choose(found);
  return found;
}

byId("search").oninput = byId("late-only").onchange = search;
byId("search").onkeydown = (event) => {
  if (event.key !== "Enter") return;
  const found = search();
  const exact = found.filter((job) => folded(plan.names[job]) === folded(event.target.value.trim()));
  if (exact.length) choose(exact);
  goTo(exact.length ? exact : found);
};
byId("zoom-in").onclick = () => zoom(0.5);
byId("zoom-out").onclick = () => zoom(2);
byId("fit").onclick = () => {
  byId("search").value = "";
  byId("late-only").checked = false;
  search();
  show(0, plan.span);
};
canvas.addEventListener("wheel", (event) => {
  if (pointerX(event) < frame.gutter) return; // over the names, the page scrolls
  event.preventDefault();
  const pixels = event.deltaMode ? 30 : 1;
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
    show(view.left + (event.deltaX * pixels * view.span) / frame.width, view.span);
  } else {
    zoom(Math.exp(event.deltaY * pixels * 0.002), timeAt(pointerX(event)));
  }
  describe(event);
}, { passive: false });
canvas.onpointerdown = (event) => {
  dragged = timeAt(pointerX(event));
  describe(event);
};
canvas.onpointermove = (event) => {
  if (dragged === null || !event.buttons) return describe(event);
  describe(null);
  show(view.left + dragged - timeAt(pointerX(event)), view.span);
};
canvas.onpointerleave = () => describe(null);
canvas.onkeydown = (event) => {
  const move = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key];
  const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
  if (move) show(view.left + move * view.span, view.span);
  if (factor && !event.ctrlKey && !event.metaKey) zoom(factor);
};
addEventListener("pointerup", () => (dragged = null));
addEventListener("resize", () => matchMedia("print").matches || layOut());
addEventListener("beforeprint", () => layOut(PAPER));
addEventListener("afterprint", () => layOut());
byId("by-product").onchange = colourBars;

for (const kind of ["setups", "blocked", "pauses", "now"]) byId("key-" + kind).hidden = !plan[kind].length;
byId("key-late").hidden = byId("late-choice").hidden = !jobs.some(isLate);
byId("jobs").querySelector("thead").append(tableRow("th", COLUMNS.map(([heading]) => heading)));
byId("colour-choice").hidden = !plan.products;
byId("by-product").checked = view.byProduct;
fill("load", plan.load).forEach((row, k) => row.classList.toggle("strong", !!plan.load.bottleneck[k]));
colourBars();
search();
layOut();
