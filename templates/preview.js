const get = (name) => document.getElementById(`preview-${name}`);
const page = get("document");
const first = JSON.parse(get("state").textContent);
// The edition and the moved controls live in the address, so that a reload keeps them.
const query = new URLSearchParams(location.search);
const rows = new Map();
let shownHead = "";
let shownFrame = null;
const sources = new WeakMap(); // each question's HTML, as it came
let isBusy = false;
let isStale = false;

function landmarks() {
  const found = new Map();
  for (const element of page.querySelectorAll("section[id], [data-step], .answer, details")) {
    const base = `${element.closest("section[id]")?.id} ${element.dataset.step ?? element.tagName}`;
    let count = 0;
    while (found.has(`${base} ${count}`)) count += 1;
    found.set(`${base} ${count}`, element);
  }
  return found;
}

// A question that is as it was stays in place, so that the browser lays out only the others.
function showBody(body) {
  const next = Object.assign(document.createElement("template"), { innerHTML: body }).content;
  const [old, now] = [page, next].map((root) => [...root.querySelectorAll("main > section.question")]);
  for (const section of now) sources.set(section, section.outerHTML);
  const frame = frameOf(next, now);
  if (frame !== shownFrame) page.replaceChildren(next);
  else old.forEach((section, n) => sources.get(section) === sources.get(now[n]) || section.replaceWith(now[n]));
  shownFrame = frame;
}

// The HTML round the questions, with a gap for each.
function frameOf(root, sections) {
  const gaps = sections.map(() => document.createComment("question"));
  sections.forEach((section, n) => section.replaceWith(gaps[n]));
  const frame = [...root.childNodes].map((node) => node.outerHTML ?? node.textContent).join("");
  gaps.forEach((gap, n) => gap.replaceWith(sections[n]));
  return frame;
}

// Whatever was at the top of the window stays there, even if the text above it grows.
function showDocument(view) {
  const old = [...landmarks()].filter(([, element]) => element.checkVisibility?.() ?? true);
  const opened = old.filter(([, element]) => element.open).map(([key]) => key);
  const tops = old.map(([key, element]) => [key, element.getBoundingClientRect().top]);
  tops.sort((a, b) => Math.abs(a[1]) - Math.abs(b[1]));
  const scrolled = scrollY;
  if (view.head !== shownHead) {
    for (const element of document.head.querySelectorAll(":scope > :not([data-own])")) element.remove();
    document.head.insertAdjacentHTML("beforeend", (shownHead = view.head));
  }
  showBody(view.body);
  const now = landmarks();
  for (const key of opened) now.get(key)?.setAttribute("open", "");
  const anchor = scrolled > 0 && tops.find(([key]) => now.has(key) && (now.get(key).checkVisibility?.() ?? true));
  const settle = () => (anchor ? scrollBy(0, now.get(anchor[0]).getBoundingClientRect().top - anchor[1]) : scrollTo(0, scrolled));
  settle();
  return document.fonts.ready.then(settle);
}

function newRow(name) {
  const row = get("control").content.firstElementChild.cloneNode(true);
  const [number, slider] = row.querySelectorAll("input");
  row.querySelector(".name").textContent = number.name = name;
  slider.setAttribute("aria-label", name);
  const move = (from, to) => {
    if (from.value === "") return;
    to.value = from.value;
    if (Number(from.value) === Number(row.dataset.saved)) query.delete(`set.${name}`);
    else query.set(`set.${name}`, from.value);
    refresh();
  };
  slider.addEventListener("input", () => move(slider, number));
  number.addEventListener("change", () => move(number, slider));
  return row;
}

// Rows are updated in place, so that a slider can be dragged while the page follows.
function showControls(controls) {
  const names = controls.map((control) => control.name);
  if (names.join() !== [...rows.keys()].join()) {
    rows.clear();
    for (const name of names) rows.set(name, newRow(name));
    get("controls").replaceChildren(...rows.values());
  }
  for (const control of controls) {
    const row = rows.get(control.name);
    const [number, slider] = row.querySelectorAll("input");
    const moved = query.get(`set.${control.name}`);
    row.dataset.saved = control.saved;
    row.classList.toggle("set", moved !== null);
    row.querySelector(".unit").textContent = control.unit;
    Object.assign(slider, { min: control.low, max: control.high, step: control.step });
    if (isStale) continue;
    slider.value = moved ?? control.value;
    if (number !== document.activeElement || moved === null) number.value = moved ?? control.value;
  }
  get("reset").hidden = !names.some((name) => query.has(`set.${name}`));
}

function showPanel(view) {
  showControls(view.controls);
  get("error").textContent = view.error;
  get("error").hidden = !view.error;
  get("since").textContent = view.since && `${view.changes.length ? "Changes" : "No answer has changed"} from ${view.since}`;
  get("changes").replaceChildren(...view.changes.map((text) => Object.assign(document.createElement("li"), { textContent: text })));
}

// One request at a time: moves made meanwhile are sent together afterwards.
async function refresh() {
  isStale = true;
  if (isBusy) return;
  isBusy = true;
  get("status").textContent = "solving…";
  while (isStale) {
    isStale = false;
    history.replaceState(null, "", `?${query}`);
    try {
      const response = await fetch(`/view?${query}`);
      if (!response.ok) throw new Error(`the server answered ${response.status}; see its terminal`);
      const view = await response.json();
      if (!view.error) await showDocument(view);
      showPanel(view);
    } catch (error) {
      get("error").textContent = `The preview could not be updated: ${error.message}`;
      get("error").hidden = false;
    }
  }
  isBusy = false;
  get("status").textContent = "";
}

// A hidden tab asks for nothing, since a browser has only a few connections to share between its tabs.
async function followSaves(seen) {
  for (;;) {
    if (document.hidden) await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
    try {
      const saves = await (await fetch(`/saves?seen=${seen}`)).json();
      if (saves !== seen) refresh();
      seen = saves;
    } catch {
      seen = null;
      get("status").textContent = "not connected";
      await new Promise((wake) => setTimeout(wake, 1000));
    }
  }
}

get("edition").addEventListener("change", (event) => {
  query.set("edition", event.target.value);
  refresh();
});
get("reset").addEventListener("click", () => {
  for (const key of [...query.keys()]) if (key.startsWith("set.")) query.delete(key);
  refresh();
});
get("marks").addEventListener("change", (event) => page.classList.toggle("marking", event.target.checked));
showPanel(first);
followSaves(first.saves);
