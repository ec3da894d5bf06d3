// The full-screen button, and the little of the large layout that large.css cannot do alone.

const CORNERS = {
  outward: "M1 5V1H5M9 1H13V5M13 9V13H9M5 13H1V9",
  inward: "M1 5H5V1M9 1V5H13M13 9H9V13M5 13V9H1",
};

function offerFullScreen(explorer, signal) {
  const button = explorer.querySelector(".geoteach-enlarge");
  const isFull = () => document.fullscreenElement === explorer;
  const describe = () => {
    button.title = button.ariaLabel = isFull() ? "Leave full screen (Esc)" : "Full screen";
    button.querySelector("path").setAttribute("d", isFull() ? CORNERS.inward : CORNERS.outward);
    // A click on the picture must leave the keys with the explorer, not with the cell behind it.
    if (isFull()) explorer.tabIndex = -1;
    else explorer.removeAttribute("tabindex");
    if (isFull()) explorer.focus();
  };
  const keepKey = (event) => {
    if (!isFull()) return;
    event.stopPropagation(); // in the notebook behind, X would cut the cell
    if (event.key === "Escape") document.exitFullscreen();
  };
  button.hidden = !document.fullscreenEnabled;
  button.onclick = () => (isFull() ? document.exitFullscreen() : explorer.requestFullscreen());
  explorer.addEventListener("fullscreenchange", describe, { signal });
  explorer.addEventListener("keydown", keepKey, { signal });
  describe();
}

// The picture takes the room that the verdict leaves. So that it does not jump with every line,
// the verdict keeps the most room that it has needed, and the picture stands still during a drag.
function fitWhenLarge(explorer, signal) {
  const stage = explorer.querySelector(".geoteach-stage");
  const svg = stage.querySelector(".geoteach-picture");
  const set = (name, value) => explorer.style.setProperty(`--geoteach-${name}`, value);
  let tallest = 0;
  const sizes = new ResizeObserver((changes) => {
    const verdict = stage.nextElementSibling;
    if (changes.some(({ target }) => target === explorer)) tallest = 0;
    else tallest = Math.max(tallest, verdict.offsetHeight);
    requestAnimationFrame(() => {
      set("verdict-room", `${tallest}px`);
      set("scale", svg.getScreenCTM()?.a || 1);
    });
  });
  sizes.observe(explorer);
  sizes.observe(svg);
  signal.addEventListener("abort", () => sizes.disconnect());

  const hold = () => set("stage-flex", `0 0 ${stage.getBoundingClientRect().height}px`);
  svg.addEventListener("pointerdown", hold, { signal });
  for (const type of ["pointerup", "pointercancel"]) {
    window.addEventListener(type, () => set("stage-flex", ""), { signal, capture: true });
  }
}
