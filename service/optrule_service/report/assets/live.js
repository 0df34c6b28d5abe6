"use strict";

// The index, and a rule's page with a feed's present answer. Users' text is only ever set as text.
const REFRESH_MS = 1000;
const INDEX_REFRESH_MS = 15000;
const PATIENCE_MS = 4000;
const LOADING_MS = 60000;

const element = (id) => document.getElementById(id);
const query = new URLSearchParams(location.search);
const isLive = location.pathname.endsWith("/live");
let heardAt = null;
let shownVersion = null;

// A screen with no keyboard gets its token after "#token=", which browsers never send to a server.
if (location.hash.startsWith("#token=")) {
  sessionStorage.setItem("token", decodeURIComponent(location.hash.slice("#token=".length)));
  history.replaceState(null, "", location.pathname + location.search);
}

class Refusal extends Error {}

async function ask(path, options = {}, patience = PATIENCE_MS) {
  const token = sessionStorage.getItem("token");
  const headers = { ...options.headers };
  if (token) headers.Authorization = `Bearer ${token.replace(/[^ -~]/g, "?")}`;
  const response = await fetch(path, { ...options, headers, signal: AbortSignal.timeout(patience) });
  if (response.ok) return response;
  // A proxy's own error page is not JSON, and so counts as silence from the server.
  const { code, message } = await response.json();
  throw Object.assign(new Refusal(message), { code });
}

async function listed(method, field, request = {}) {
  const found = [];
  let pageToken = "";
  do {
    const body = JSON.stringify({ ...request, pageToken });
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
    const page = await (await ask(`optrule.v1.RuleService/${method}`, options)).json();
    found.push(...(page[field] ?? []));
    pageToken = page.nextPageToken;
  } while (pageToken);
  return found;
}

function inWords(seconds) {
  const units = [[86400, "days"], [3600, "h"], [60, "min"]];
  const [size, unit] = units.find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}

function made(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

// Unchanged content is left alone, so that links keep their focus and screen readers stay silent.
function fill(id, ...children) {
  if (made("div", ...children).innerHTML !== element(id).innerHTML) element(id).replaceChildren(...children);
}

function fillTable(id, header, rows) {
  const cells = (tag, row) => made("tr", ...row.map((cell) => made(tag, ...[cell].flat())));
  fill(id, ...(rows.length ? [cells("th", header), ...rows.map((row) => cells("td", row))] : [cells("td", ["None yet."])]));
}

function alarm(text) {
  fill("alarm", text);
  element("alarm").hidden = !text;
  document.body.dataset.state = text ? "doubtful" : "answered";
}

function ruleRows(rule, feeds) {
  const link = (name, feed) =>
    Object.assign(made("a", feed), { href: `live?${new URLSearchParams({ rule: name, feed })}` });
  const row = (name) => [name, rule.subject ?? "", feeds.map((feed) => link(name, feed.name))];
  return [rule.name, ...rule.aliases.map((alias) => `${rule.name}@${alias}`)].map(row);
}

function feedRow(feed) {
  const fresh = made("span", `${feed.freshCount ?? 0} of ${feed.readingCount ?? 0}`);
  if (!feed.freshCount) Object.assign(fresh, { className: "quiet", textContent: "none: it has gone quiet" });
  const newest = feed.readingTime ? new Date(feed.readingTime).toLocaleString() : "";
  return [feed.name, newest, fresh, (feed.closed ?? []).join(", ")];
}

async function showIndex() {
  const versions = await listed("ListRules", "rules", { allVersions: true, pageSize: 1000 });
  const feeds = await listed("ListFeeds", "feeds");
  const rules = new Map();
  for (const version of versions) {
    const aliases = [...(rules.get(version.name)?.aliases ?? []), ...(version.aliases ?? [])];
    rules.set(version.name, { ...version, aliases });
  }
  fillTable("rules", ["Rule", "Problem", "Live, by the feed"], [...rules.values()].flatMap((rule) => ruleRows(rule, feeds)));
  fillTable("feeds", ["Feed", "Newest reading", "Fresh readings", "Closed"], feeds.map(feedRow));
  element("index").hidden = false;
  alarm("");
}

// The server has escaped the users' text in this page, and a parsed document runs no script.
async function loadRule(version, end) {
  const response = await ask(`live/rule?${new URLSearchParams({ rule: version, end })}`, {}, LOADING_MS);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  page.querySelector("form")?.remove();
  page.querySelector(".kicker").append(` · live, by the feed ${query.get("feed")}`);
  const band = page.createElementNS("http://www.w3.org/2000/svg", "path");
  band.id = "band";
  page.querySelector("figure .route")?.before(band);
  page.querySelector("figcaption")?.prepend("Green band: the way to take now. ");
  document.title = page.title;
  element("heading").replaceChildren(page.querySelector("header"));
  element("rule").replaceChildren(page.querySelector("main"));
  shownVersion = version;
}

function light({ lines = [], leaf = null, path = "" }) {
  element("band")?.setAttribute("d", path);
  for (const node of document.querySelectorAll("[data-line]")) {
    node.classList.toggle("lit", lines.includes(node.dataset.line));
  }
  for (const node of document.querySelectorAll(".leaf")) node.classList.toggle("lit", node.id === `leaf-${leaf}`);
}

function showAnswer(action, way, expected, age, warnings) {
  Object.entries({ action, way, expected, age }).forEach(([id, text]) => fill(id, text));
  fill("warnings", ...warnings.map((warning) => made("li", warning)));
}

async function showLive() {
  const now = await (await ask(`live/now?${query}`)).json();
  const age = inWords(now.age);
  if (now.isQuiet) {
    alarm(`The feed has gone quiet: its newest reading is ${age} old. Nothing is known of the traffic now.`);
    showAnswer(`${now.action}, for want of readings`, now.way, "", `Readings: ${age} old`, []);
  } else {
    alarm("");
    showAnswer(now.action, now.way, now.expected, `Readings: ${age} old`, now.warnings);
  }
  element("live").hidden = false;
  if (now.version !== shownVersion) await loadRule(now.version, now.end);
  light(now.isQuiet ? {} : now);
}

function showFailure(error) {
  showAnswer("No answer", "", "", "", []);
  light({});
  if (!(error instanceof Refusal)) {
    const since = heardAt === null ? "" : ` It last answered ${inWords((Date.now() - heardAt) / 1000)} ago.`;
    alarm(`The server has gone quiet.${since}`);
  } else if (error.code === "unauthenticated") {
    alarm(sessionStorage.getItem("token") ? "The token is wrong." : "");
    element("login").hidden = false;
    element("live").hidden = element("index").hidden = true;
  } else {
    alarm(`There is no answer: ${error.message}.`);
  }
}

async function refresh() {
  try {
    await (isLive ? showLive() : showIndex());
    element("login").hidden = true;
    heardAt = Date.now();
  } catch (error) {
    showFailure(error);
  }
  setTimeout(refresh, isLive || element("index").hidden ? REFRESH_MS : INDEX_REFRESH_MS);
}

element("login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", element("token").value.trim());
});
refresh();
