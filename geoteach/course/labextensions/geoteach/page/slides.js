// Steps through a deck, live or exported. It knows nothing of JupyterLab, and expects this markup:
//
//   <div class="geoteach-deck">                       data-theme="dark" for the dark look
//     <section class="geoteach-slide">
//       <div class="geoteach-part">…</div>            a cell's headings, paragraphs and pictures
//       <div class="geoteach-part geoteach-fragment">…</div>        waits for a click, as do all after it
//       <div class="geoteach-part"><div class="geoteach-fill">…</div></div>      a widget
(() => {
  const ICONS = {
    Back: "M9 2L4 7L9 12",
    Next: "M5 2L10 7L5 12",
    Leave: "M3 3L11 11M11 3L3 11",
    "Full screen": "M1 5V1H5M9 1H13V5M13 9V13H9M5 13H1V9",
  };
  const CONTROLS = "input, select, textarea, [contenteditable], [role=slider]";
  const PRESSED = "button, a, summary"; // these want only space and Enter

  function add(parent, tag, className, text = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
  }

  function dress(slide, index) {
    add(slide, "div", "geoteach-number", index + 1);
    const title = slide.querySelector("h1")?.firstChild;
    const [, week, rest] = title?.nodeValue?.match(/^(.+?) · (.*)/s) ?? [];
    if (week) title.replaceWith(add(slide, "span", "geoteach-week", `${week} `), rest);
    for (const list of slide.querySelectorAll("ul")) {
      const letters = [...list.children].map((item) => item.querySelector("strong"));
      if (!letters.every((letter, place) => letter?.textContent === "ABCDEF"[place])) continue;
      list.classList.add("geoteach-options");
      for (const letter of letters) letter.classList.add("geoteach-letter");
    }
  }

  function addButtons(deck, actions, signal) {
    const bar = add(deck, "nav", "geoteach-buttons");
    for (const [name, action] of Object.entries(actions)) {
      const button = add(bar, "button", "");
      button.innerHTML = `<svg viewBox="0 0 14 14" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
      button.title = button.ariaLabel = name;
      button.onclick = action;
    }
    let timer;
    const wake = (event) => {
      if (event.target.closest(".geoteach-fill")) return; // the buttons would cover its verdict
      bar.classList.add("geoteach-awake");
      clearTimeout(timer);
      timer = setTimeout(() => bar.classList.remove("geoteach-awake"), 1500);
    };
    for (const type of ["pointermove", "pointerdown"]) deck.addEventListener(type, wake, { signal });
  }

  // A clicker's keys work wherever the focus is. The others give way to a control that has it.
  function listenToKeys({ clicker, keyboard, go }, signal) {
    let typed = ""; // the digits of a slide's number
    const press = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const { key, target } = event;
      const isWanted = target.closest?.([" ", "Enter"].includes(key) ? `${CONTROLS}, ${PRESSED}` : CONTROLS);
      const number = Number(typed);
      typed = !isWanted && /^\d$/.test(key) ? typed + key : "";
      const jump = key === "Enter" && number ? () => go(number - 1) : undefined;
      const action = clicker[key] ?? (isWanted ? undefined : (jump ?? keyboard[key]));
      if (!action) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      action();
    };
    window.addEventListener("keydown", press, { signal, capture: true });
  }

  // Slides are counted from 0. With onLeave, Escape and the end of full screen call it.
  window.geoteachSlides = (deck, { start = 0, onSlide, onLeave } = {}) => {
    const slides = [...deck.querySelectorAll(".geoteach-slide")];
    const fragments = (index) => slides[index].querySelectorAll(".geoteach-fragment").length;
    const progress = add(deck, "div", "geoteach-progress");
    const status = add(deck, "div", "geoteach-status");
    const listening = new AbortController();
    const { signal } = listening;
    let current = 0;
    let revealed = 0;

    function go(index, count = 0) {
      current = Math.max(0, Math.min(slides.length - 1, index));
      revealed = count;
      slides.forEach((slide, place) => {
        slide.classList.toggle("geoteach-current", place === current);
        slide.inert = place !== current;
      });
      let clicks = 0;
      for (const part of slides[current].querySelectorAll(".geoteach-part")) {
        if (part.matches(".geoteach-fragment")) clicks += 1;
        part.classList.toggle("geoteach-waiting", clicks > revealed);
      }
      progress.style.width = `${(100 * current) / Math.max(1, slides.length - 1)}%`;
      deck.classList.remove("geoteach-blank");
      deck.focus({ preventScroll: true });
      onSlide?.(current);
    }
    function next() {
      if (deck.matches(".geoteach-blank")) blank();
      else if (revealed < fragments(current)) go(current, revealed + 1);
      else if (current < slides.length - 1) go(current + 1);
    }
    function back() {
      if (deck.matches(".geoteach-blank")) blank();
      else if (revealed > 0) go(current, revealed - 1);
      else if (current > 0) go(current - 1, fragments(current - 1));
    }
    const blank = () => deck.classList.toggle("geoteach-blank");
    const enlarge = () => document.documentElement.requestFullscreen?.().catch(() => {});
    const shrink = () => document.fullscreenElement && document.exitFullscreen();
    const toggle = () => (document.fullscreenElement ? shrink() : enlarge());

    // Many clickers send F5 to start a show, which would reload the page.
    const clicker = { PageDown: next, PageUp: back, Escape: onLeave ?? shrink, F5: enlarge };
    const keyboard = {
      ArrowRight: next, ArrowDown: next, " ": next, Enter: next,
      ArrowLeft: back, ArrowUp: back, Backspace: back,
      Home: () => go(0), End: () => go(slides.length - 1),
      b: blank, B: blank, ".": blank,
      f: onLeave ? enlarge : toggle,
    };
    listenToKeys({ clicker, keyboard, go }, signal);
    addButtons(deck, { Back: back, Next: next, ...(onLeave ? { Leave: onLeave } : { "Full screen": toggle }) }, signal);
    // In full screen the browser keeps Escape for itself.
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || onLeave?.(), { signal });

    slides.forEach(dress);
    status.role = "status";
    deck.tabIndex = -1;
    go(start);
    return { go, say: (text) => (status.textContent = text), stop: () => listening.abort() };
  };
})();
