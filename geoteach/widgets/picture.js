// Shows the PNG that the kernel sends, and reports drags as fractions of the figure.
// The pointer is a synced trait, so positions that the kernel had no time for are dropped.
export default {
  render({ model, el }) {
    const image = el.appendChild(document.createElement("img"));
    image.className = "geoteach-picture";
    image.draggable = false;
    image.style.cssText = "display: block; max-width: 100%; user-select: none";

    const show = () => {
      URL.revokeObjectURL(image.src);
      image.src = URL.createObjectURL(new Blob([model.get("png")], { type: "image/png" }));
    };
    show();
    image.alt = model.get("description");
    model.on("change:png", show);

    if (!model.get("draggable")) return;
    image.style.cursor = "grab";
    image.style.touchAction = "none";
    let press = null;
    const place = (event) => {
      const box = image.getBoundingClientRect();
      return [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
    };
    const report = (event) => {
      if (!press) return;
      model.set("pointer", [...press, ...place(event)]);
      model.save_changes();
    };
    image.onpointerdown = (event) => {
      if (event.button !== 0) return;
      image.setPointerCapture(event.pointerId);
      press = [event.timeStamp, ...place(event)];
      report(event);
    };
    image.onpointermove = report;
    image.onpointerup = image.onpointercancel = () => (press = null);
  },
};
