// Mends what ipywidgets' own controls do badly. Each function takes the explorer's element, and a
// signal that ends its listening.

// ipywidgets leaves sliders and their read-outs without a name for screen readers.
function nameControls(explorer) {
  for (const control of explorer.querySelectorAll(".widget-inline-hbox")) {
    const name = control.querySelector(".widget-label")?.textContent.trim();
    if (!name) continue;
    control.querySelector("[role=slider], select")?.setAttribute("aria-label", name);
    const readout = control.querySelector(".widget-readout");
    readout?.setAttribute("role", "textbox");
    readout?.setAttribute("aria-label", `${name}, value`);
    if (readout) control.querySelector("[role=slider]")?.setAttribute("aria-valuetext", readout.textContent);
  }
}

function keepControlsNamed(explorer, signal) {
  const changes = new MutationObserver(() => nameControls(explorer));
  changes.observe(explorer, { childList: true, subtree: true });
  signal.addEventListener("abort", () => changes.disconnect());
  nameControls(explorer);
}

// In a list of several choices, a plain click would drop all the others. And the browser scrolls
// to the first choice whenever they are set, so the list is held until the user moves it.
function toggleOptions(explorer, signal) {
  const listen = (type, listener) => explorer.addEventListener(type, listener, { signal, capture: true });
  let held = null;
  for (const type of ["wheel", "touchmove", "keydown"]) listen(type, () => (held = null));
  listen("scroll", ({ target }) => target === held?.list && (target.scrollTop = held.top));
  listen("mousedown", (event) => {
    const list = event.target.closest("select[multiple]");
    if (!list) return;
    held = event.target === list ? null : { list, top: list.scrollTop };
    if (!held || event.shiftKey || event.button !== 0) return;
    event.preventDefault();
    event.target.selected = !event.target.selected;
    list.focus({ preventScroll: true });
    list.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

const plainly = (text) => text.replace(/\s/g, "").replace(/[–−]/g, "-").toLowerCase();

// Where a typed text puts a slider: a number, or the index of the nearest of its stops. NaN if nowhere.
function positionOf(typed, stops) {
  const exact = stops.map(plainly).indexOf(plainly(typed));
  if (exact >= 0) return exact;
  const comma = stops.some((stop) => /\d,\d{3}/.test(stop)) ? "" : "."; // for thousands, or decimal
  const asNumber = (text) => Number(plainly(text).replaceAll(",", comma).replace(/%$/, "") || NaN);
  if (!stops.length) return asNumber(typed);
  const distances = stops.map((stop) => Math.abs(asNumber(stop) - asNumber(typed)));
  const numeric = distances.filter(Number.isFinite);
  return numeric.length ? distances.indexOf(Math.min(...numeric)) : NaN;
}

// ipywidgets ignores what is typed beside a slider along a list, and reads 4,8 as 4 or as 48.
function takeTypedValues(explorer, signal, model) {
  const listen = (type, listener) => explorer.addEventListener(type, listener, { signal, capture: true });
  let edited = null;
  const take = ({ target: readout }) => {
    if (readout !== edited) return;
    edited = null;
    const control = readout.closest(".widget-slider");
    const slider = control.querySelector(".noUi-target").noUiSlider;
    const stops = model.get("stops")[[...control.parentNode.children].indexOf(control)] ?? [];
    const typed = readout.textContent;
    const position = positionOf(typed, stops);
    slider.set(Number.isFinite(position) ? position : slider.get()); // this snaps, and rewrites the text
    const isTaken = positionOf(typed, []) === positionOf(readout.textContent, []);
    if (isTaken || plainly(typed) === plainly(readout.textContent)) return;
    readout.animate({ backgroundColor: ["#e69f00", "transparent"] }, 2000);
  };
  listen("input", ({ target }) => target.matches(".widget-readout") && (edited = target));
  listen("blur", take);
  listen("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".widget-readout")) return;
    event.preventDefault();
    take(event);
  });
  listen("beforeinput", (event) => {
    if (event.target.type !== "number" || !event.data?.includes(",")) return;
    event.preventDefault();
    document.execCommand("insertText", false, event.data.replace(",", "."));
  });
}
