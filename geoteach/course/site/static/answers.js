// The answer boxes. describe() in exercises.py gives the patterns, the rules and the replies. This
// only applies them, as the functions of the same names do in answer_forms.py and answers.py.

const EQUAL = 1e-12;

const isWhole = (pattern, text) => new RegExp(`^(?:${pattern})$`).exec(text);
const singleSpaced = (text) => text.trim().replace(/\s+/g, " ");

function asLabel(text) {
  const dashed = text.replace(/\s*[-‐‑‒–—―−]\s*/g, "-");
  return singleSpaced(dashed.toUpperCase().toLowerCase().replace(/ς/g, "σ"));
}

function respelt(text, form) {
  const replace = (text, [pattern, replacement]) => text.replace(new RegExp(pattern, "g"), replacement);
  return form.spellings.reduce(replace, singleSpaced(text.toLowerCase()));
}

function readNumbers(typed, form) {
  const text = respelt(typed.trim().replace(new RegExp(form.quoted), "$1"), form);
  const numbers = converted(text.replace(new RegExp(form.decimal, "g"), "$1."), form);
  return numbers.length === form.units.length ? numbers : converted(text, form);
}

function converted(text, form) {
  const parts = (text.match(/[^ ,;]+/g) ?? []).map((word) => isWhole(form.quantity, word));
  if (!parts.every(Boolean)) return [];
  const numbers = parts.map(([, number, divisor = 1, unit], index) => {
    const spelt = unit || parts.at(-1)[3]; // in "1 and 2 cm", the unit holds for both
    const known = form.units[index % form.units.length].find(([spelling]) => isWhole(spelling, spelt));
    return (known || !unit) && Number(divisor) ? (number / divisor) * (known?.[1] ?? 1) : null;
  });
  return numbers.includes(null) ? [] : numbers;
}

const readLabels = (text, form) => respelt(text, form).split(",").map(singleSpaced).filter(Boolean);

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

// The first rule that fits an answer, and whether it has the form that is asked for.
function markNumbers({ form, rules }, text) {
  const numbers = readNumbers(text, form);
  return [rules.find((rule) => fitsNumbers(numbers, rule)), numbers.length === form.units.length];
}

function markLabels({ form, rules, kind }, typed) {
  const text = asLabel(typed);
  const asGiven = kind === "label" ? [text] : text.split(/ ?[,;] ?/);
  const labels = readLabels(text, form);
  const ruleFor = (reading) => rules.find((rule) => fitsLabels(reading, rule));
  const hasCount = labels.length === 1 || kind === "labels";
  const isReadable = labels.every((label) => isWhole(form.label, label));
  return [ruleFor(asGiven) ?? ruleFor(labels), hasCount && isReadable];
}

function reply(exercise, text) {
  if (!text.trim()) return "Not answered yet.";
  const [rule, hasForm] = (exercise.kind === "numbers" ? markNumbers : markLabels)(exercise, text);
  return rule?.reply ?? (hasForm ? exercise.otherwise : exercise.wrong_form);
}

// What is typed stays in this browser, unless the browser forbids that.
function stored(key, answer) {
  try {
    if (answer) localStorage.setItem(key, JSON.stringify(answer));
    return JSON.parse(localStorage.getItem(key)) ?? {};
  } catch {
    return {};
  }
}

document.querySelectorAll("form.answer").forEach((form, number) => {
  const [input, , output] = form.elements;
  const exercise = JSON.parse(form.dataset.exercise);
  const key = `geoteach ${location.pathname} ${number} ${exercise.otherwise}`;
  const show = (isChecked) => {
    output.value = isChecked ? reply(exercise, input.value) : "";
    stored(key, { text: input.value, isChecked });
  };
  input.oninput = () => show(false);
  form.onsubmit = (event) => {
    event.preventDefault();
    show(true);
  };
  const earlier = stored(key);
  if (earlier.text) {
    input.value = earlier.text;
    show(earlier.isChecked);
  }
});
