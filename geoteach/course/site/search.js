// Finds the sections that hold every word asked for. Other pages send their query here, as ?q=.

const MOST_SHOWN = 40;
const BEFORE = 60; // characters shown before the first word found
const AFTER = 140;
const HEADING_WORTH = 10; // a word in a heading counts as this many in the text
const GREEK = {
  alpha: "α", beta: "β", gamma: "γ", delta: "δ", lambda: "λ", mu: "μ", rho: "ρ", sigma: "σ", tau: "τ", chi: "χ",
};

const lessons = JSON.parse(document.getElementById("searched").textContent);
const sections = lessons.flatMap((lesson) =>
  lesson.sections.filter((section) => section.text).map((section) => ({ ...section, lesson })),
);
// Without accents, so that Lohmuhle finds Lohmühle.
const plain = (text) => text.replace(/[À-ž]/g, (letter) => letter.normalize("NFD")[0]).toLowerCase();
const spellings = (word) => (Object.hasOwn(GREEK, word) ? [word, GREEK[word]] : [word]);
const count = (text, word) => spellings(word).reduce((sum, each) => sum + text.split(each).length - 1, 0);

function score(section, words) {
  const heading = plain(section.heading);
  const text = plain(section.text);
  const counts = words.map((word) => HEADING_WORTH * count(heading, word) + count(text, word));
  return counts.includes(0) ? 0 : counts.reduce((sum, each) => sum + Math.log(1 + each), 0);
}

function entry(section, words) {
  const link = document.createElement("a");
  link.href = `${encodeURIComponent(section.lesson.file)}#${encodeURIComponent(section.id)}`;
  link.textContent = [...new Set([section.lesson.title, section.heading])].join(" › ");
  const places = words.flatMap(spellings).map((word) => plain(section.text).indexOf(word));
  const place = places.find((each) => each >= 0) ?? 0;
  const excerpt = document.createElement("p");
  excerpt.textContent = `…${section.text.slice(Math.max(0, place - BEFORE), place + AFTER)}…`;
  const item = document.createElement("li");
  item.append(link, excerpt);
  return item;
}

function search(query) {
  const words = plain(query).split(/\s+/).filter(Boolean);
  const scored = sections.map((section) => ({ section, worth: score(section, words) }));
  const found = scored.filter(({ worth }) => worth > 0).sort((one, other) => other.worth - one.worth);
  const shown = found.slice(0, MOST_SHOWN).map(({ section }) => entry(section, words));
  document.getElementById("found").replaceChildren(...shown);
  document.getElementById("contents").hidden = words.length > 0;
  let summary = `Sections found: ${found.length}.`;
  if (found.length > MOST_SHOWN) summary += ` The best ${MOST_SHOWN} are shown.`;
  document.getElementById("count").textContent = words.length ? summary : "";
}

const input = document.querySelector("[name=q]");
input.value = new URLSearchParams(location.search).get("q") ?? "";
input.oninput = () => search(input.value);
search(input.value);
