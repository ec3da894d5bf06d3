// What `geoteach lab` adds to JupyterLab's page. It imports no package, so it needs no build step.
// The folder is not called static, as browsers would then keep an old version for a year.
(() => {
  const PRESENT = new URL("present.js", document.currentScript.src).href;

  // JupyterLab gives a picture no alt text. A saved output has ours, and a fresh one's cell has.
  function describeFigures(notebook) {
    for (const cell of notebook.widgets) {
      const texts = [cell.model.getMetadata("geoteach")?.alt ?? []].flat();
      cell.outputArea?.widgets.forEach((view, index) => {
        const picture = view.node.querySelector(".jp-RenderedImage img");
        const output = cell.outputArea.model.get(index);
        if (!picture || !output) return;
        const ofTheCell = output.metadata.geoteach?.widget ? undefined : texts.shift();
        picture.alt = ofTheCell ?? output.metadata["image/png"]?.alt ?? output.data["text/plain"];
      });
    }
  }

  // A student who opens an edited lesson may never have read the terminal.
  async function mentionNewEdition(app, path) {
    const folder = await app.serviceManager.contents.get(path.split("/").slice(0, -1).join("/"));
    const stem = path.replace(/( \(new edition[ \d]*\))?\.ipynb$/, "");
    const number = (name) => Number(name.match(/ (\d+)\)\.ipynb$/)?.[1] ?? 1);
    const newest = folder.content
      .map((file) => file.path)
      .filter((name) => name.startsWith(`${stem} (new edition`))
      .sort((one, other) => number(one) - number(other))
      .pop();
    if (!newest || newest === path) return;
    const open = { label: "Open it", commandId: "docmanager:open", args: { path: newest } };
    app.commands.execute("apputils:notify", {
      // JupyterLab cuts a message off after 140 characters.
      message: `There is a new edition of ${path}. It holds what you had saved before this start.`,
      options: { autoClose: false, actions: [open] },
    });
  }

  async function activate(app) {
    const mentioned = new WeakSet();
    function look() {
      const panel = app.shell.currentWidget;
      if (!panel?.context?.path.endsWith(".ipynb") || !panel.content.widgets) return;
      if (panel.node.querySelector(".jp-RenderedImage img:not([alt])")) {
        describeFigures(panel.content);
      }
      if (!mentioned.has(panel)) {
        mentioned.add(panel);
        mentionNewEdition(app, panel.context.path);
      }
    }
    app.restored.then(() => {
      app.shell.collapseLeft(); // the file browser takes a fifth of a laptop's screen
      app.shell.currentChanged.connect(look);
      new MutationObserver(look).observe(app.shell.node, { childList: true, subtree: true });
      look();
    });
    (await import(PRESENT)).offerPresenting(app);
  }

  // The form in which JupyterLab loads a prebuilt extension: a container of modules.
  const module = { __esModule: true, default: { id: "geoteach:lessons", autoStart: true, activate } };
  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB.geoteach = { init() {}, get: async () => () => module };
})();
