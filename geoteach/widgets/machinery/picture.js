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
    svg.style.setProperty("--geoteach-width", `${width * Math.min(1, TALLEST / height)}px`);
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
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const [width, height] = model.get("size");
    return [x / width, 1 - y / height];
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
