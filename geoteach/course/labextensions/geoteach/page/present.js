// The Present button. It draws the deck afresh on top of JupyterLab, from the cells' texts and
// outputs. So code and notes are never on the page, and no key reaches the notebook.
import "./slides.js";

const COMMAND = "geoteach:present";
const WIDGET = "application/vnd.jupyter.widget-view+json";
const RUNNING = "Running the deck…";
const NO_KERNEL =
  "Python (the kernel) is not running, so figures and widgets are missing. " +
  "Press Esc, choose “Restart Kernel” in the Kernel menu, and present again.";

const typeOf = (cell) => cell.model.getMetadata("slideshow")?.slide_type ?? "-";
const beginsSlide = (cell) => ["slide", "subslide"].includes(typeOf(cell));
const isDeck = (panel) => Boolean(panel?.sessionContext && panel.content.widgets?.some(beginsSlide));

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// An empty part for each cell that shows, and the slide to which every cell belongs.
function layOut(deck, cells) {
  return cells.map((cell) => {
    const shows = !["notes", "skip"].includes(typeOf(cell)) && cell.model.type !== "raw";
    if (shows && (beginsSlide(cell) || !deck.lastChild)) add(deck, "section", { className: "geoteach-slide" });
    const part = shows ? add(deck.lastChild, "div", { className: "geoteach-part" }) : null;
    part?.classList.toggle("geoteach-fragment", typeOf(cell) === "fragment");
    return { cell, part, slide: Math.max(0, deck.children.length - 1) };
  });
}

// Show one text or output with JupyterLab's renderer, but without its styles.
// A widget gets a second view, which goes into `views` to be disposed of.
async function render(part, { data, trusted, alt }, rendermime, views) {
  const type = rendermime.preferredMimeType(data, trusted ? "any" : "ensure");
  if (!type) return;
  const renderer = rendermime.createRenderer(type);
  if (type === WIDGET) {
    renderer.constructor.attach(renderer, add(part, "div", { className: "geoteach-fill" }));
    views.push(renderer);
  }
  await renderer.renderModel(rendermime.createModel({ data, trusted }));
  if (type === WIDGET) return;
  for (const link of renderer.node.querySelectorAll(".jp-InternalAnchorLink")) link.remove();
  if (type.startsWith("image/")) renderer.node.querySelector("img").alt = alt ?? "";
  const isBare = type.startsWith("image/") || type === "text/latex";
  (isBare ? add(part, "p") : part).append(...renderer.node.childNodes);
  renderer.dispose();
}

async function renderOutputs({ cell, part }, rendermime, views) {
  const alts = [cell.model.getMetadata("geoteach")?.alt ?? []].flat();
  for (const { data, name, text } of cell.model.outputs.toJSON()) {
    if (name === "stdout") add(part, "pre", { textContent: [text].flat().join("") });
    if (!data) continue;
    const alt = data["image/png"] && !data[WIDGET] ? alts.shift() : undefined;
    await render(part, { data, trusted: true, alt }, rendermime, views);
  }
  if (/\$|\\[([]/.test(part.textContent)) await rendermime.latexTypesetter?.typeset(part);
}

// Run the code cells in order, and fill their parts. A cell that fails does not stop the others.
// Returns what the lecturer must be told.
async function run(panel, places, views, signal) {
  const { sessionContext, content } = panel;
  await sessionContext.ready;
  if (!sessionContext.session?.kernel) await sessionContext.startKernel();
  if (!sessionContext.session?.kernel) return NO_KERNEL;
  let trouble = "";
  for (const place of places.filter(({ cell }) => cell.model.type === "code")) {
    const { cell, part, slide } = place;
    const reply = await cell.constructor.execute(cell, sessionContext);
    if (signal.aborted) break;
    if (reply?.content.status === "error") {
      const cause = `${reply.content.ename}: ${reply.content.evalue}`.slice(0, 160);
      const words = `A cell ${part ? "on" : "near"} slide ${slide + 1} failed (${cause}). Press Esc to see it in the notebook.`;
      if (part) add(part, "p", { className: "geoteach-failure tex2jax_ignore mathjax_ignore", textContent: words });
      trouble ||= words;
    } else if (part) await renderOutputs(place, content.rendermime, views);
  }
  return trouble;
}

async function present(app, panel, fromSelected) {
  const notebook = panel.content;
  const deck = add(document.body, "div", { className: "geoteach-deck geoteach-presenting", ariaBusy: "true" });
  // A browser grants full screen only straight after a click. Without it, the deck fills the window.
  document.documentElement.requestFullscreen?.().catch(() => {});
  deck.dataset.theme = document.body.dataset.jpThemeLight === "false" ? "dark" : "light";
  deck.dataset.lmSuppressShortcuts = deck.dataset.jpSuppressContextMenu = "true";
  app.shell.node.inert = true;
  app.shell.node.style.opacity = 0;

  const places = layOut(deck, notebook.widgets);
  const views = [];
  const showing = new AbortController();
  let current = fromSelected ? places[notebook.activeCellIndex].slide : 0;
  let show;
  function leave() {
    if (showing.signal.aborted) return;
    showing.abort();
    show?.stop();
    for (const view of views) view.dispose();
    deck.remove();
    app.shell.node.inert = false;
    app.shell.node.style.opacity = "";
    if (document.fullscreenElement) document.exitFullscreen();
    // Selected, so that "From here" goes on. It is not scrolled to, as its notes stand below it.
    notebook.activeCellIndex = places.findIndex(({ part, slide }) => part && slide === current);
  }
  // A link to a lesson opens it in JupyterLab, behind the deck. JupyterLab has then taken the click.
  const onClick = (event) => event.target.closest("a[href]") && setTimeout(() => event.defaultPrevented && leave());
  deck.addEventListener("click", onClick, { capture: true });

  try {
    const texts = places.filter(({ cell, part }) => part && cell.model.type === "markdown");
    deck.style.color = "transparent";
    await Promise.all(texts.map(({ cell, part }) => {
      const resolver = cell.model.attachments?.length ? cell._rendermime : notebook.rendermime;
      return render(part, { data: { "text/markdown": cell.model.sharedModel.getSource() } }, resolver);
    }));
    deck.style.color = "";
    if (showing.signal.aborted) return;
    const onSlide = (index) => {
      current = index;
      if (!deck.ariaBusy) show.say("");
    };
    show = geoteachSlides(deck, { start: current, onSlide, onLeave: leave });
    show.say(RUNNING);
    await notebook.rendermime.latexTypesetter?.typeset(deck);
  } catch (error) {
    leave(); // or the notebook would stay covered
    throw error;
  }
  const stopped = (error) => (console.error(error), NO_KERNEL);
  show.say(await run(panel, places, views, showing.signal).catch(stopped));
  deck.ariaBusy = null;
}

function addButtons(app, panel) {
  let Widget = panel.constructor; // Lumino's base class, which only a built extension could import
  while (Object.getPrototypeOf(Widget).prototype) Widget = Object.getPrototypeOf(Widget);
  const buttons = new Widget();
  buttons.addClass("geoteach-present");
  const offer = (textContent, title, args) =>
    add(buttons.node, "button", { textContent, title, onclick: () => app.commands.execute(COMMAND, args) });
  offer("Present", "Run this deck and show it full screen", {});
  offer("From here", "Present, starting at the selected slide", { selected: true });
  if (!panel.toolbar.insertAfter("cellType", "present", buttons)) panel.toolbar.addItem("present", buttons);
}

export function offerPresenting(app) {
  for (const name of ["slides.css", "present.css"]) {
    add(document.head, "link", { rel: "stylesheet", media: "screen", href: new URL(name, import.meta.url) });
  }
  app.commands.addCommand(COMMAND, {
    label: "Present",
    isEnabled: () => isDeck(app.shell.currentWidget),
    execute({ selected }) {
      const panel = app.shell.currentWidget;
      if (isDeck(panel) && !document.querySelector(".geoteach-deck")) return present(app, panel, selected);
    },
  });
  app.docRegistry.addWidgetExtension("Notebook", {
    createNew(panel, context) {
      const look = () => {
        if (!isDeck(panel)) return;
        context.model.contentChanged.disconnect(look);
        addButtons(app, panel);
      };
      context.ready.then(() => {
        context.model.contentChanged.connect(look); // any notebook becomes a deck with its first slide
        look();
      });
    },
  });
}
