"use strict";

// Answers the rule's questions as the server does: in doubles, with sums added in order.
// An empty reading is null.
const rule = JSON.parse(document.getElementById("rule").textContent);
const form = document.getElementById("readings");
const inputs = [...document.querySelectorAll("[data-kind]")];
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

// What all spellings of one category share, as `category_key` in the SDK.
function categoryKey(text) {
  const folded = text.normalize().toUpperCase().toLowerCase().replaceAll("ς", "σ");
  const word = folded.trim().replace(/\s+/g, " ");
  if (/^-?(0|[1-9]\d*)\.\d+$/.test(word)) return word.replace(/\.?0*$/, "");
  return word === "true" ? "1" : word === "false" ? "0" : word;
}

const onOneReading = (test) => (question, readings) => {
  const value = readings.get(question.feature);
  return value === null ? {} : { holds: test(question, value) };
};

// Each gives `holds`, unless too little is known, and says whether an estimate stood in.
const tests = {
  threshold: onOneReading((question, value) => value > question.threshold),
  window: onOneReading((question, value) => value >= question.start && value < question.end),
  category: onOneReading((question, value) =>
    question.key === null ? value === question.category : categoryKey(value) === question.key),
  sum: ({ terms, threshold }, readings) => {
    const empty = terms.filter((term) => readings.get(term.feature) === null);
    if (2 * empty.length > terms.length || empty.some((term) => term.estimate === null)) return {};
    const add = (sum, term) => sum + term.coefficient * (readings.get(term.feature) ?? term.estimate);
    return { holds: terms.reduce(add, 0) > threshold, estimated: empty.length > 0 };
  },
  comparison: ({ totals, margin }, readings) => {
    const typed = totals.filter((total) => total.reading).map((total) => readings.get(total.reading));
    const [first, second] = totals.map((total) => readings.get(total.reading) ?? total.estimate);
    if (first === null || second === null || typed.every((value) => value === null)) return {};
    return { holds: first - second > margin, excess: first - second - margin, estimated: typed.includes(null) };
  },
};

function read(input, at) {
  const text = input.dataset.kind === "category" ? input.value : input.value.trim();
  const value = text === "" ? null : readers[input.dataset.kind](text);
  return rule.fields[at].codes.includes(value) ? null : value;
}

function decide(readings) {
  const steps = [];
  let node = rule.tree;
  while ("question" in node) {
    const question = rule.questions[node.question];
    const { holds, estimated } = tests[question.kind](question, readings);
    const yes = (holds ?? node.emptyIsYes) !== node.isReversed; // the words may ask the opposite
    steps.push({ number: node.number, yes, empty: holds === undefined, estimated });
    node = yes ? node.yes : node.no;
  }
  return { steps, leaf: node };
}

// Of the signs that hold at one junction, the one furthest past its margin wins.
function follow(readings) {
  const steps = [];
  const taken = [];
  let position = 0;
  for (const junction of new Set(rule.signs.map((sign) => sign.start))) {
    if (junction < position) continue;
    let best = { excess: 0 };
    for (const sign of rule.signs.filter((sign) => sign.start === junction)) {
      const { holds, excess, estimated } = tests.comparison(rule.questions[sign.question], readings);
      steps.push({ number: sign.number, empty: holds === undefined, estimated });
      if (holds && excess > best.excess) best = { excess, sign };
    }
    if (best.sign) {
      taken.push(best.sign.number);
      position = best.sign.end;
    }
  }
  if (!taken.length) return { steps, leaf: rule.tree };
  const answer = `Take detour ${taken.join(", then detour ")}`;
  return { steps, leaf: { leaf: taken.join(), lines: [...rule.tree.lines, ...taken], answer } };
}

function say(text, state) {
  for (const element of document.querySelectorAll(".lit")) element.classList.remove("lit");
  output.textContent = text;
  document.body.dataset.state = state;
}

function light({ steps, leaf }) {
  const notes = steps.flatMap(({ number, empty, estimated }) => {
    if (empty) return [`Number ${number} has an empty reading.`];
    return estimated ? [`Number ${number} uses an estimate.`] : [];
  });
  say([`${leaf.answer}.`, ...new Set(notes)].join("\n"), "answered");
  output.dataset.leaf = leaf.leaf;
  const ids = [...steps.map((step) => `#question-${step.number}`), `[id="leaf-${leaf.leaf}"]`];
  const lines = leaf.lines.map((line) => `[data-line="${line}"]`);
  for (const element of document.querySelectorAll([...ids, ...lines].join())) {
    element.classList.add("lit");
    element.closest(".tree li")?.classList.add("lit");
  }
}

function update() {
  const values = inputs.map(read);
  inputs.forEach((input, at) => input.setAttribute("aria-invalid", values[at] === undefined));
  const wrong = inputs[values.indexOf(undefined)];
  if (wrong) {
    say(`${wrong.previousElementSibling.textContent} needs ${advice[wrong.dataset.kind]}.`, "wrong");
  } else {
    const readings = new Map(rule.fields.map((field, at) => [field.name, values[at]]));
    light(rule.signs.length ? follow(readings) : decide(readings));
  }
}

if (form) {
  const invitation = output.textContent;
  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("reset", () => {
    for (const input of inputs) input.removeAttribute("aria-invalid");
    setTimeout(() => say(invitation, ""));  // the reset itself rewrites the output
  });
  document.getElementById("typical").addEventListener("click", () => {
    for (const input of inputs) input.value = input.dataset.typical;
    update();
  });
}
