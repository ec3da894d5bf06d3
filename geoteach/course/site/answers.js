// The answer boxes. Exercise.describe() gives the rules and the replies, and this only applies
// them, as fits_numbers and fits_labels do in answers.py.

const EQUAL = 1e-12;
const DASH = /[-‐‑‒–—―−]/g;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

// Python's brackets and quotes are not needed here, but do no harm.
const withoutBrackets = (text) => text.replace(/^\s*[[({](.*)[\])}]\s*$/, "$1");

function asLabel(text) {
  const bare = text.trim().replace(/^(["'])(.*)\1$/, "$2");
  const dashed = bare.replace(DASH, "-").replace(/\s*-\s*/g, "-");
  return dashed.toUpperCase().toLowerCase().replace(/ς/g, "σ").trim().replace(/\s+/g, " ");
}

function asNumbers(text, count) {
  let plain = text.replace(DASH, "-").replace(/-\s+/g, "-").trim();
  // Where one number is wanted, 3,5 has a decimal comma. 1,500 could be either, and is no number.
  if (count === 1 && !/^[+-]?[1-9]\d*,\d{3}$/.test(plain)) plain = plain.replace(/(\d),(\d)/, "$1.$2");
  const words = plain.split(/[\s,;[\]()]+/).filter(Boolean);
  return words.every((word) => NUMBER.test(word)) ? words.map(Number) : [];
}

function fitsNumbers(numbers, rule) {
  const fits = (number, index) => {
    const value = rule.near[index];
    const isNear = Math.abs(number - value) <= rule.tolerance + EQUAL * Math.abs(value);
    return isNear || rule.or[index].some((each) => Math.abs(number - each) <= EQUAL * Math.abs(each));
  };
  return numbers.length === rule.near.length && numbers.every(fits);
}

function fitsLabels(labels, rule) {
  const hasAll = rule.labels.every((spellings) => spellings.some((each) => labels.includes(each)));
  return hasAll && labels.every((label) => rule.labels.flat().includes(label));
}

function reply(exercise, text) {
  if (!text.trim()) return "Not answered yet.";
  if (exercise.kind === "numbers") {
    const count = exercise.rules[0].near.length;
    const numbers = asNumbers(text, count);
    const rule = exercise.rules.find((rule) => fitsNumbers(numbers, rule));
    return rule?.reply ?? (numbers.length === count ? exercise.otherwise : exercise.wrong_form);
  }
  const words = exercise.kind === "label" ? [text] : withoutBrackets(text).split(",");
  const labels = words.map(asLabel).filter(Boolean);
  return exercise.rules.find((rule) => fitsLabels(labels, rule))?.reply ?? exercise.otherwise;
}

for (const form of document.querySelectorAll("form.answer")) {
  const [input, , output] = form.elements;
  input.oninput = () => (output.value = "");
  form.onsubmit = (event) => {
    event.preventDefault();
    output.value = reply(JSON.parse(form.dataset.exercise), input.value);
  };
}
