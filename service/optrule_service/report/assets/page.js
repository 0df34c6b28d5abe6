"use strict";

// Answers the rule's questions as the server does: in doubles, with sums added in order.
const { tree, names } = JSON.parse(document.getElementById("rule").textContent);
const form = document.getElementById("readings");
const fields = [...document.querySelectorAll("[data-kind]")];
const output = document.getElementById("answer");

// Each reader gives undefined for text that it cannot read. A comma is refused, not guessed at.
const readers = {
  category: (text) => text,
  number: (text) =>
    /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && isFinite(text) ? Number(text) : undefined,
  clock: (text) => {
    const parts = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(\.\d+)?)?$/.exec(text);
    if (!parts) return undefined;
    const [, hours, minutes, seconds = 0, fraction = ""] = parts;
    return Number(`${hours * 3600 + minutes * 60 + Number(seconds)}${fraction}`);
  },
};
const advice = { number: "a number such as 71.5", clock: "a time such as 07:30" };

const fold = (text) => text.normalize().trim().toLowerCase().replace(/\s+/g, " ");

const tests = {
  threshold: (question, [value]) => value > question.threshold,
  window: (question, [value]) => value >= question.start && value < question.end,
  category: (question, [value]) =>
    question.loose ? fold(value) === fold(question.category) : value === question.category,
  linear: (question, values) =>
    question.terms.reduce((sum, term, at) => sum + term.coefficient * values[at], 0) >
    question.threshold,
};

function read(field) {
  const text = field.dataset.kind === "category" ? field.value : field.value.trim();
  return text === "" ? null : readers[field.dataset.kind](text);
}

function decide(readings) {
  const steps = [];
  let node = tree;
  while (node.question) {
    const values = (node.question.terms ?? [node.question]).map((of) => readings.get(of.feature));
    const empty = values.includes(null);
    const holds = empty ? node.emptyIsYes : tests[node.kind](node.question, values);
    const yes = holds !== node.isReversed;  // the answer to the words, which may ask the opposite
    steps.push({ number: node.number, yes, empty });
    node = yes ? node.yes : node.no;
  }
  return { steps, leaf: node };
}

function say(text, state) {
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  output.textContent = text;
  document.body.dataset.state = state;
}

function light({ steps, leaf }) {
  const notes = steps
    .filter((step) => step.empty)
    .map((step) => `Question ${step.number} has an empty reading: “${step.yes ? "yes" : "no"}”.`);
  say([`${leaf.answer}.`, ...notes].join("\n"), "answered");
  const ids = [...steps.map((step) => `#question-${step.number}`), `#leaf-${leaf.leaf}`];
  for (const element of document.querySelectorAll(`${ids}, [data-letter="${leaf.letter}"]`)) {
    element.classList.add("lit");
    element.closest("li")?.classList.add("lit");
  }
}

function update() {
  const values = fields.map(read);
  fields.forEach((field, at) => field.setAttribute("aria-invalid", values[at] === undefined));
  const wrong = fields[values.indexOf(undefined)];
  if (wrong) {
    say(`${wrong.previousElementSibling.textContent} needs ${advice[wrong.dataset.kind]}.`, "wrong");
  } else {
    light(decide(new Map(names.map((name, at) => [name, values[at]]))));
  }
}

if (form) {
  const invitation = output.textContent;
  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", () => {
    for (const field of fields) field.removeAttribute("aria-invalid");
    setTimeout(() => say(invitation, ""));  // the reset itself rewrites the output
  });
  document.getElementById("typical").addEventListener("click", () => {
    for (const field of fields) field.value = field.dataset.typical;
    update();
  });
}
