// Replays the frames that frames.py recorded. Nothing is computed here.
//
// The controls always show the setting of the frame on screen. If the reader asks for a setting
// that was not recorded, the controls go to the nearest one that was, and a notice says so.
// A player has the class names of a live widget, and so its full-screen layout: see large.css.

// A slider snaps by up to an eighth of its length before any other control is moved instead.
const SNAP_COST = 8;
const ARROWS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

const isSlider = (control) => control.kind === "slider" || control.kind === "steps";

function limits(control) {
  if (control.kind === "slider") return { min: control.min, max: control.max, step: control.step };
  return { min: 0, max: control.options.length - 1, step: 1 };
}

// The share of a slider's length that lies between two of its codes.
function share(control, one, other) {
  const { min, max } = limits(control);
  return Math.abs(one - other) / (max - min || 1);
}

// A list's entry "nothing" only says that no other is ticked.
const ticked = (control, code) => code.filter((index) => control.options[index] !== "nothing");

// How much it disturbs the reader if a control goes from one code to another by itself.
function disturbance(control, one, other) {
  if (control.kind === "several") {
    const isInOneOnly = (index) => one.includes(index) !== other.includes(index);
    return ticked(control, [...one, ...other]).filter(isInOneOnly).length;
  }
  if (one === other) return 0;
  return isSlider(control) ? 1 + share(control, one, other) : 2;
}

function wording(control, code) {
  if (control.kind === "switch") return code ? "on" : "off";
  if (control.kind === "several") return code.map((i) => control.options[i]).join(", ") || "none";
  if (control.kind === "slider") return code.toFixed(control.decimals).replace("-", "−");
  return control.options[code];
}

class Player {
  constructor(root, recording, prefix) {
    Object.assign(this, recording);
    this.prefix = prefix;
    this.byName = Object.fromEntries(this.controls.map((control) => [control.name, control]));
    this.views = this.controls.map((control) => this.view(control));
    this.notice = element("p", { className: "notice", role: "status" });
    this.verdict = element("p", { className: "verdict geoteach-message geoteach-verdict", role: "status" });
    const picture = element("div", { className: "picture" });
    picture.innerHTML = '<svg class="geoteach-picture" role="img"></svg>';
    this.svg = picture.firstChild;
    this.svg.setAttribute("viewBox", `0 0 ${this.size.join(" ")}`);
    this.svg.setAttribute("aria-label", this.description);
    this.drawn = [];

    let note = `${this.frames.length} settings of this widget are recorded. The others need Python.`;
    if (this.partial) note += " So do its fields and buttons, which are left out here.";
    const fullScreen = element("button", { className: "geoteach-enlarge" });
    fullScreen.innerHTML = '<svg viewBox="0 0 14 14" aria-hidden="true"><path/></svg>';
    const steps = element("div", { className: "steps" }, ...this.buttons(picture));
    root.classList.add("geoteach-explorer");
    root.replaceChildren(
      element("div", { className: "controls geoteach-controls" }, ...this.views.map((view) => view.node)),
      element("div", { className: "geoteach-stage" }, steps, this.notice, picture, fullScreen),
      element("div", {}, this.verdict),
      element("p", { className: "note" }, note),
    );
    for (const add of [offerFullScreen, fitWhenLarge]) add(root, new AbortController().signal);
    this.show(0);
  }

  buttons(picture) {
    const toFrame = (text, frame) => element("button", { onclick: () => this.show(frame) }, text);
    const steps = this.steps.map((step) => {
      const parts = this.steps.filter((other) => other.number === step.number);
      const part = parts.indexOf(step); // as in "Step 1a", "1b", "Step 2"
      const letter = parts.length > 1 ? String.fromCharCode(97 + part) : "";
      if (step.number === "0") return toFrame(`Prediction ${letter}`.trim(), step.frame);
      return toFrame(`${part ? "" : "Step "}${step.number}${letter}`, step.frame);
    });
    const enlarge = element("button", { className: "enlarge", ariaPressed: false }, "Enlarge");
    enlarge.onclick = () => (enlarge.ariaPressed = picture.classList.toggle("enlarged"));
    return [toFrame("Start afresh", 0), ...steps, enlarge];
  }

  // A control on the page: its node, and how to show a code in it.
  view(control) {
    if (isSlider(control)) return this.slider(control);
    if (control.kind === "several") return this.ticks(control);
    const choose = (code, from) => this.request(control, (other) => (other === code ? 0 : Infinity), from);
    if (control.kind === "switch") {
      const box = element("input", { type: "checkbox", onchange: () => choose(box.checked) });
      const node = element("label", {}, box, control.label);
      return { node, show: (code) => (box.checked = code) };
    }
    const options = control.options.map((text) => element("option", {}, text));
    const list = element("select", { ariaLabel: control.label }, ...options);
    let beganAt; // as the keys run through the list, the other controls return to this frame if they can
    list.onkeydown = () => (beganAt ??= this.frame);
    list.onblur = list.onpointerdown = () => (beganAt = undefined);
    list.onchange = () => choose(list.selectedIndex, beganAt);
    const node = element("label", {}, control.label, list);
    return { node, show: (code) => (list.selectedIndex = code) };
  }

  slider(control) {
    const input = element("input", { type: "range", ariaLabel: control.label, ...limits(control) });
    const readout = element("output", { ariaHidden: true });
    let grabbedAt = null; // while it is held, the other controls return to this frame if they can
    input.onpointerdown = () => (grabbedAt = this.frame);
    input.onpointerup = input.onpointercancel = () => (grabbedAt = null);
    input.oninput = () => {
      const wanted = input.valueAsNumber;
      const cost = (code) => SNAP_COST * share(control, code, wanted);
      this.request(control, cost, grabbedAt ?? this.frame);
    };
    input.onkeydown = (event) => {
      const way = ARROWS[event.key];
      if (!way) return;
      event.preventDefault(); // one step would often snap back, so go to the next recorded value
      this.nudge(control, way);
    };
    const show = (code) => {
      input.value = code;
      input.ariaValueText = readout.textContent = wording(control, code);
    };
    return { node: element("label", {}, control.label, input, readout), show };
  }

  ticks(control) {
    const boxes = control.options.map((_, index) => {
      const box = element("input", { type: "checkbox" });
      box.onchange = () => {
        const now = this.settings[this.frame][this.place(control)];
        const clears = control.options[index] === "nothing";
        const others = clears ? [] : now.filter((other) => other !== index);
        const isAsAsked = (code) => (clears ? !ticked(control, code).length : code.includes(index) === box.checked);
        const ticks = box.checked ? [...others, index] : others;
        this.request(control, (code) => (isAsAsked(code) ? 0 : Infinity), this.frame, ticks);
      };
      return box;
    });
    const labels = boxes.map((box, index) => element("label", {}, box, control.options[index]));
    const node = element("div", { role: "group", ariaLabel: control.label }, control.label, ...labels);
    const show = (code) => boxes.forEach((box, index) => (box.checked = code.includes(index)));
    return { node, show };
  }

  // The place in a setting that a control shows. See Panel in settings.py.
  place(control) {
    const isFor = (thing) =>
      thing === null || thing === this.settings[this.frame][this.place(this.byName[this.picker])];
    return this.slots.findIndex(([name, thing]) => name === control.name && isFor(thing));
  }

  // An arrow key goes to a slider's next recorded value, and never moves another control.
  nudge(control, way) {
    const place = this.place(control);
    const now = this.settings[this.frame];
    if (now[place] === limits(control)[way > 0 ? "max" : "min"]) return;
    const keepsTheRest = (setting) =>
      this.slots.every(([name], slot) => slot === place || !disturbance(this.byName[name], now[slot], setting[slot]));
    const ahead = this.settings.filter((setting) => (setting[place] - now[place]) * way > 0 && keepsTheRest(setting));
    const [next] = ahead.sort((one, other) => (one[place] - other[place]) * way);
    if (next) this.show(this.settings.indexOf(next));
    else this.show(this.frame, "With these settings, no further value is recorded. Nothing has changed.");
  }

  // Show the frame that best combines a low cost for this control with leaving the rest alone.
  // For a list of tick boxes, ticks are those that the reader wants.
  request(control, cost, from = this.frame, ticks = null) {
    const place = this.place(control);
    const start = this.settings[from].with(place, ticks);
    const disturbances = (setting) =>
      this.slots.map(([name], slot) => {
        if (slot === place && !ticks) return 0;
        return disturbance(this.byName[name], start[slot], setting[slot]);
      });

    let best = null;
    let lowest = Infinity;
    this.settings.forEach((setting, frame) => {
      const own = cost(setting[place]);
      if (own >= lowest) return;
      const total = disturbances(setting).reduce((sum, each) => sum + each, own);
      if (total < lowest) [best, lowest] = [frame, total];
    });
    if (best === null) {
      this.show(this.frame, "That setting is not recorded, and needs Python. Nothing has changed.");
      return;
    }
    const sizes = disturbances(this.settings[best]);
    const moved = [...sizes.keys()].filter((slot) => sizes[slot] > 0);
    const changes = moved.map((slot) => this.change(slot, this.settings[best][slot])).join("; ");
    const notice = changes && `To reach a recorded setting, this has changed too: ${changes}.`;
    this.show(best, notice, moved);
  }

  change(slot, code) {
    const [name, thing] = this.slots[slot];
    const picker = this.byName[this.picker];
    const owner = thing === null ? "" : ` of ${picker.label} ${wording(picker, thing)}`;
    return `${this.byName[name].label}${owner} to ${wording(this.byName[name], code)}`;
  }

  show(frame, notice = "", moved = []) {
    this.frame = frame;
    this.controls.forEach((control, index) => {
      const place = this.place(control);
      this.views[index].show(this.settings[frame][place]);
      this.views[index].node.classList.toggle("moved", moved.includes(place));
    });
    this.notice.textContent = notice;
    const [verdict, ...layers] = this.frames[frame];
    this.verdict.textContent = this.pieces[verdict];
    while (this.svg.children.length < layers.length) this.svg.insertAdjacentHTML("beforeend", "<g></g>");
    [...this.svg.children].forEach((group, layer) => {
      if (this.drawn[layer] === layers[layer]) return;
      const piece = this.pieces[layers[layer]] ?? "";
      group.innerHTML = piece.replace(/(id="|href="#|="url\(#)@/g, `$1${this.prefix}${layer}-`);
    });
    this.drawn = layers;
  }
}

document.querySelectorAll(".player").forEach(async (root, number) => {
  new Player(root, await unpack(root.firstChild.textContent), `player${number}-`);
});
