import { byId, element, setChildren, setText } from "./dom.js";

const SHOWN = 100;
const OUTCOMES = { CANCELLED: "Cancelled", TIMED_OUT: "Timed out", FAILED: "Failed" };
const TIME = new Intl.DateTimeFormat([], { timeStyle: "short" });
const DAY = new Intl.DateTimeFormat([], { month: "short", day: "numeric" });
const rows = new WeakMap();

export function status(call) {
  const outcome = call.end?.outcome;
  const name = { live: "Live", lost: "Out of touch", ended: OUTCOMES[outcome] ?? "Ended" }[call.state];
  return { name, state: outcome === "FAILED" ? "failed" : call.state, clock: call.timed ? Timeline.clock(call.nowMs) : "" };
}

// The time alone for today, and otherwise the day.
function when(epochMs) {
  const date = new Date(epochMs);
  return date.toDateString() === new Date().toDateString() ? TIME.format(date) : DAY.format(date);
}

// Lists the live calls and then the others, each with the newest first.
export function renderList(calls, chosenId, recent) {
  const wanted = byId("filter").value.trim().toLowerCase();
  const isLive = (call) => call.state === "live";
  const matches = (call) => [call.id, ...Object.values(call.attributes)].some((text) => text.toLowerCase().includes(wanted));
  const found = calls.filter(matches).reverse().sort((a, b) => isLive(b) - isLive(a) || (isLive(a) ? 0 : b.overAt - a.overAt));
  setChildren(byId("calls"), found.slice(0, SHOWN).map((call) => row(call, call.id === chosenId)));
  setText(byId("live-count"), `${calls.filter(isLive).length} live`);
  const none = calls.length ? "No call matches." : { read: "No calls yet.", failed: "" }[recent.state] ?? "Looking for calls…";
  const fault = recent.state === "failed" ? `Earlier calls cannot be listed: ${recent.fault}` : "";
  const more = found.length > SHOWN ? `${found.length - SHOWN} more; filter to find one.` : "";
  setText(byId("calls-note"), fault || (found.length ? more : none));
}

function row(call, chosen) {
  if (!rows.has(call)) {
    const link = element("a", "", element("b", "", call.id), ...["status", "faint small", "doing small"].map((name) => element("span", name)));
    Object.assign(link, { href: `#${new URLSearchParams({ call: call.id })}`, title: call.id });
    rows.set(call, element("li", "", link));
  }
  const link = rows.get(call).firstChild;
  const [, time, about, doing] = link.children;
  const { name, state, clock } = status(call);
  const floor = state === "live" ? call.floor : { text: name, tone: "" };
  link.setAttribute("aria-current", chosen);
  setText(time, clock, { state });
  setText(about, [`${call.turns} ${call.turns === 1 ? "turn" : "turns"}`, call.state === "ended" && when(call.overAt)].filter(Boolean).join(" · "));
  setText(doing, floor.text, { tone: floor.tone });
  return rows.get(call);
}
