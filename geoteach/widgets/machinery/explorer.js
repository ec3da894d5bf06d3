// Puts an explorer together. base.py joins this file to picture.js, controls.js and large.js.

const STOPPED =
  "This widget has stopped, because Python (the kernel) was restarted or shut down. " +
  "To start it again, choose “Run All Cells” in the Run menu.";
const CUT_OFF =
  "This widget has lost its connection to Python. If it does not come back in a moment, " +
  "start JupyterLab again, and choose “Run All Cells” in the Run menu.";
const ENDINGS = ["restarting", "autorestarting", "terminating", "dead"];

// ipywidgets marks a widget when its kernel is restarted, but not when it dies or is shut down.
// For that we ask the kernel itself, which only JupyterLab and Notebook 7 offer.
function sayWhenStopped(explorer, signal, model) {
  const kernel = model.widget_manager?.kernel;
  const notice = explorer.querySelector(".geoteach-notice");
  let hasEnded = false; // a new kernel does not know this widget
  const look = () => {
    hasEnded ||= explorer.matches(".jupyter-widgets-disconnected");
    hasEnded ||= kernel?.isDisposed || ENDINGS.includes(kernel?.status);
    const isCutOff = kernel && kernel.connectionStatus !== "connected";
    const text = hasEnded ? STOPPED : isCutOff ? CUT_OFF : "";
    if (notice.textContent === text) return;
    notice.textContent = text;
    explorer.classList.toggle("geoteach-stopped", text !== "");
  };
  const marks = new MutationObserver(look);
  marks.observe(explorer, { attributeFilter: ["class"] });
  const news = kernel ? [kernel.statusChanged, kernel.connectionStatusChanged, kernel.disposed] : [];
  news.forEach((each) => each.connect(look));
  signal.addEventListener("abort", () => {
    marks.disconnect();
    news.forEach((each) => each.disconnect(look));
  });
  look();
}

const ADDITIONS = [keepControlsNamed, toggleOptions, takeTypedValues, offerFullScreen, fitWhenLarge, sayWhenStopped];

export default {
  render({ model, el }) {
    el.classList.add("geoteach-stage");
    el.innerHTML = `
      <div class="geoteach-help tex2jax_ignore mathjax_ignore"></div>
      <svg class="geoteach-picture tex2jax_ignore mathjax_ignore" role="img">
        <g></g><g class="geoteach-frame"></g>
        <circle class="geoteach-highlight" r="14" style="display: none"/>
      </svg>
      <button class="geoteach-enlarge"><svg viewBox="0 0 14 14" aria-hidden="true"><path/></svg></button>
      <div class="geoteach-message geoteach-notice" role="alert"></div>`;
    const [help, svg] = el.children;
    help.textContent = model.get("help");
    svg.setAttribute("aria-label", model.get("description"));
    showPicture(model, svg);
    allowDragging(model, svg);

    // The controls are the picture's neighbours, which it can reach once it is on the page.
    const removal = new AbortController();
    const arrival = new ResizeObserver(() => {
      const explorer = el.closest(".geoteach-explorer");
      if (!explorer) return;
      arrival.disconnect();
      for (const add of ADDITIONS) add(explorer, removal.signal, model);
    });
    arrival.observe(el);
    return () => {
      arrival.disconnect();
      removal.abort();
    };
  },
};
