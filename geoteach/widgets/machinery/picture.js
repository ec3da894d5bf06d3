// Shows the SVG that the kernel sends, and reports drags as fractions of the figure.
// The pointer is a synced trait, so positions that the kernel had no time for are dropped.

const TALLEST = 380; // screen pixels: the picture's share of the 560 that an explorer may take
const REACH = { mouse: 16, finger: 24 }; // pixels of the figure; the kernel accepts 25

function showPicture(model, svg) {
  const [background, frame] = svg.children;
  const prefix = `geoteach-${Math.random().toString(36).slice(2)}-`;
  const withOwnIds = (text) => text.replace(/(id="|href="#|="url\(#)@/g, `$1${prefix}`);
  const showFrame = () => (frame.innerHTML = withOwnIds(model.get("frame")));
  const showBackground = () => {
    const [width, height] = model.get("size");
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.style.width = `${width * Math.min(1, TALLEST / height)}px`;
    background.innerHTML = withOwnIds(model.get("background"));
  };
  showBackground();
  showFrame();
  model.on("change:background", showBackground);
  model.on("change:frame", showFrame);
}

function allowDragging(model, svg) {
  const highlight = svg.lastElementChild;
  let press = null; // the time and place at which a handle was taken
  let hover = null; // the pointer's last event over the picture

  const place = (event) => {
    const box = svg.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
  };
  const inPixels = ([x, y]) => {
    const [width, height] = model.get("size");
    return [x * width, (1 - y) * height];
  };
  const handleNear = (event, reach) => {
    const [x, y] = inPixels(place(event));
    const distance = (handle) => Math.hypot(handle[0] - x, handle[1] - y);
    const near = model.get("handles").map(inPixels).filter((handle) => distance(handle) < reach);
    return near.sort((one, other) => distance(one) - distance(other))[0];
  };
  const reachOf = (event) => (event.pointerType === "touch" ? REACH.finger : REACH.mouse);

  const showHandle = () => {
    const handle = hover && !press && handleNear(hover, reachOf(hover));
    highlight.style.display = handle ? "" : "none";
    svg.style.cursor = handle ? "grab" : "";
    if (press) svg.style.cursor = "grabbing";
    if (!handle) return;
    highlight.setAttribute("cx", handle[0]);
    highlight.setAttribute("cy", handle[1]);
  };
  const follow = (event) => {
    hover = event;
    showHandle();
    if (!press) return;
    model.set("pointer", [...press, ...place(event)]);
    model.save_changes();
  };

  svg.onpointerdown = (event) => {
    if (event.button !== 0 || !handleNear(event, reachOf(event))) return;
    svg.setPointerCapture(event.pointerId);
    press = [event.timeStamp, ...place(event)];
    follow(event);
  };
  svg.onpointermove = follow;
  svg.onpointerup = svg.onpointercancel = () => {
    press = null;
    showHandle();
  };
  svg.onpointerleave = () => {
    hover = null;
    showHandle();
  };
  model.on("change:handles", showHandle);
  // A finger on a handle drags it. Anywhere else it scrolls the page.
  svg.addEventListener("touchstart", (event) => press && event.preventDefault(), { passive: false });
}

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

// In a list of several choices, a plain click would drop all the others.
function toggleOption(event) {
  const list = event.target.closest("select[multiple]");
  if (!list || event.target.tagName !== "OPTION" || event.shiftKey || event.button !== 0) return;
  event.preventDefault();
  const scrolled = list.scrollTop;
  event.target.selected = !event.target.selected;
  list.focus({ preventScroll: true });
  list.dispatchEvent(new Event("change", { bubbles: true }));
  requestAnimationFrame(() => (list.scrollTop = scrolled));
}

// The controls are the picture's neighbours, which it can reach once it is on the page.
function improveControls(el) {
  const changes = new MutationObserver(() => nameControls(el.closest(".geoteach-explorer") ?? el));
  const arrival = new ResizeObserver(() => {
    const explorer = el.closest(".geoteach-explorer");
    if (!explorer) return;
    arrival.disconnect();
    nameControls(explorer);
    changes.observe(explorer, { childList: true, subtree: true });
    explorer.addEventListener("mousedown", toggleOption);
  });
  arrival.observe(el);
  return () => {
    arrival.disconnect();
    changes.disconnect();
  };
}

export default {
  render({ model, el }) {
    el.innerHTML = `
      <div class="geoteach-help tex2jax_ignore mathjax_ignore"></div>
      <svg class="geoteach-picture tex2jax_ignore mathjax_ignore" role="img">
        <g></g><g class="geoteach-frame"></g>
        <circle class="geoteach-highlight" r="14" style="display: none"/>
      </svg>`;
    const [help, svg] = el.children;
    help.textContent = model.get("help");
    svg.setAttribute("aria-label", model.get("description"));
    showPicture(model, svg);
    allowDragging(model, svg);
    return improveControls(el);
  },
};
