// What is wrong with each slide of the deck on the page, or with one. All slides are laid out,
// with all their fragments, whether they are on show or not.
async (only) => {
  const share = (pixels) => (100 * pixels) / innerHeight;
  const size = (element) => parseFloat(getComputedStyle(element).fontSize);
  const name = (element) => `“${(element.textContent.trim() || element.querySelector("img")?.alt || "a formula").slice(0, 30)}”`;
  const hasWords = (element) => [...element.childNodes].some((node) => node.nodeValue?.trim());
  const svgLabels = (svg) => [...svg.querySelectorAll("text")].filter((text) => text.textContent.trim());

  // The smallest label of a picture, in pixels of the screen. Subscripts do not count.
  async function smallestLabel(img) {
    const file = await (await fetch(img.src)).text();
    const scale = (width, height) => Math.min(img.clientWidth / width, img.clientHeight / height);
    const marked = file.match(/smallest label ([\d.]+)/);
    if (marked) return marked[1] * scale(img.naturalWidth, img.naturalHeight);
    const svg = new DOMParser().parseFromString(file, "image/svg+xml").documentElement;
    if (!svg.viewBox) return NaN;
    document.body.append(svg);
    const inUnits = (text) => {
      const { a, b } = svg.getScreenCTM().inverse().multiply(text.getScreenCTM());
      return size(text) * Math.hypot(a, b);
    };
    const smallest = Math.min(...svgLabels(svg).map(inUnits));
    svg.remove();
    return smallest * scale(svg.viewBox.baseVal.width, svg.viewBox.baseVal.height);
  }

  async function* faultsOf(slide) {
    const blocks = [...slide.querySelectorAll(".geoteach-part > *")];
    const floor = innerHeight - parseFloat(getComputedStyle(slide).paddingBottom) / 2;
    let above = 0;
    for (const block of blocks) {
      const { top, bottom, left, right } = block.getBoundingClientRect();
      if (bottom > floor) yield `${name(block)} is ${Math.round(bottom - floor)} px too low`;
      if (top < above - 1) yield `${name(block)} overlaps what is above it`;
      if (left < 0 || right > innerWidth || block.scrollWidth > block.clientWidth + 2) yield `${name(block)} is too wide`;
      above = bottom;
    }
    for (const element of slide.querySelectorAll(":not(svg *, mjx-container *, sub, sup, style)")) {
      if (hasWords(element) && share(size(element)) < 3) yield `${name(element)} is under 3 % of the height`;
      if (hasWords(element) && /\$|\*\*/.test(element.textContent)) yield `${name(element)} shows its markup`;
    }
    if (slide.querySelector("mjx-merror, [mathcolor=red]")) yield "a formula cannot be drawn";
    for (const img of slide.querySelectorAll("img")) {
      const label = share(await smallestLabel(img));
      const height = Math.round(share(img.clientHeight));
      if (!(label >= 2)) yield `a picture has labels of ${label.toFixed(2)} %, not 2 % (it gets ${height} % of the height)`;
    }
    for (const explorer of slide.querySelectorAll(".geoteach-explorer")) {
      const onScreen = (text) => size(text) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);
      const label = share(Math.min(...svgLabels(explorer).map(onScreen)));
      if (label < 2) yield `the widget has labels of ${label.toFixed(2)} %, not 2 %`;
      const hidden = (part) => Math.max(part.scrollHeight - part.clientHeight, part.scrollWidth - part.clientWidth);
      const pixels = Math.max(...[explorer, ...explorer.children].map(hidden));
      if (pixels > 1) yield `the widget scrolls by ${pixels} px`;
    }
  }

  const faults = [];
  for (const [index, slide] of document.querySelectorAll(".geoteach-slide").entries()) {
    if (only && only !== index + 1) continue;
    for await (const fault of faultsOf(slide)) faults.push(`slide ${index + 1}: ${fault}`);
  }
  return faults;
}
