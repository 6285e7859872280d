
// The page of a run, or of what changed between two.

const MOST_ROWS = 200;

function callLink(report, callId, atMs) {
  if (!report.views.some((view) => view.callId === callId)) {
    return el("span", { title: "To see this call, report on it with --call." }, callId);
  }
  return el("a", { href: `#${new URLSearchParams(atMs === undefined ? { call: callId } : { call: callId, at: atMs })}` }, callId);
}

function runFigures(runs) {
  const each = (show) => [...new Set(runs.map((run) => show(run.figures)))].join(" → ");
  const ifAny = (spread, value) => (spread.values.length ? value : null);
  return el("div.row",
    figure("Estimated cut-offs", runs, ({ figures }) => (figures.pauses ? figures.cutOffs / figures.pauses : null), (share) => percent(share, 1),
      `${each((f) => `${whole(f.cutOffs)} of ${counted(f.pauses, "pause")}`)}. A fixed timer of the same wait: ${each((f) => ifAny(f.waits, percent(f.timerCutOffs, f.pauses)) ?? "–")}`),
    figure("Mean wait", runs, ({ figures }) => ifAny(figures.waits, figures.waits.mean), millis,
      `Median ${each((f) => whole(f.waits.median))} ms; 90% within ${each((f) => whole(f.waits.p90))} ms`),
    figure("Median response delay", runs, ({ figures }) => ifAny(figures.responseDelays, figures.responseDelays.median), seconds,
      `90% within ${each((f) => seconds(f.responseDelays.p90))}`),
    figure("Interruptions", runs, ({ figures }) => figures.interruptions.sum, whole,
      `${each((f) => (f.interruptions.sum / f.calls).toFixed(2))} a call`),
    figure("Dead air", runs, ({ figures }) => figures.deadAir.sum / figures.durationMs || 0, (share) => percent(share, 1),
      `of the time, in ${each((f) => whole(f.deadAir.values.length))} silences of 3 s or more`));
}

function distributions(report) {
  const values = (name) => report.runs.map((run) => run.figures[name].values);
  const inSeconds = (ms) => `${ms / 1000} s`;
  const keys = () => report.runs.length > 1 && el("div.small", report.runs.map((_, index) => runKey(report, index)));
  // What the recording alone decides is drawn once, so that nobody looks for a difference.
  const chart = (title, about, name, scale) => (report.runs.length > 1 && new Set(values(name).map(String)).size === 1
    ? card(title, `${about} The same in both runs.`, histogram(values(name).slice(-1), scale))
    : card(title, about, histogram(values(name), scale), keys()));
  return el("div.row.wide",
    chart("Wait", "Answered turns, by the time from the caller’s last word to TURN_ENDED.", "waits", { step: 200, bins: 16, label: inSeconds, noun: "turn" }),
    chart("Response delay", "Answered turns, by the time from the caller’s last word to the agent’s first.", "responseDelays", { step: 250, bins: 17, label: inSeconds, noun: "turn" }),
    chart("Interruptions", "Calls, by how often the caller cut the agent short.", "interruptions", { step: 1, bins: 11, label: String, noun: "call", discrete: true }),
    chart("Dead air", "Silences of both parties, by length.", "deadAir", { from: 3000, step: 1000, bins: 13, label: inSeconds, noun: "silence" }));
}

function worstCalls(report) {
  const rows = new Map(report.runs.at(-1).rows.map((row) => [row.callId, row]));
  const ranking = (title, field, show) => card(title, report.runs.length > 1 && `in ${report.runs.at(-1).name}`, report.worst[field].length
    ? el("ol.ranking", report.worst[field].map((id) => el("li", callLink(report, id), el("span.tight", show(rows.get(id)[field])))))
    : el("p.faint", "There were none."));
  return el("div.row",
    ranking("Most estimated cut-offs", "cutOffs", whole), ranking("Slowest responses", "slowestResponseMs", seconds),
    ranking("Most interruptions", "interruptions", whole), ranking("Most dead air", "deadAirMs", seconds));
}

function allCalls(report) {
  const before = new Map(report.runs[0].rows.map((row) => [row.callId, row]));
  const secondsIfAny = (ms) => (ms ? seconds(ms) : "–");
  const number = (title, field, show) => ({
    title, field, style: "number",
    cell: (row) => [before.get(row.callId)[field] !== row[field] && el("span.faint", `${show(before.get(row.callId)[field])} → `), show(row[field])],
  });
  const columns = [
    { title: "Call", field: "callId", style: "said", cell: (row) => callLink(report, row.callId) },
    number("Length", "durationMs", (ms) => Timeline.clock(ms)), number("Turns ended", "turnEnds", whole),
    number("Estimated cut-offs", "cutOffs", whole), number("Slowest response", "slowestResponseMs", secondsIfAny),
    number("Interruptions", "interruptions", whole), number("Dead air", "deadAirMs", secondsIfAny),
  ];
  const holder = el("div");
  const search = el("input", { type: "search", placeholder: "Find a call", "aria-label": "Find a call", input: () => draw() });
  let field = "cutOffs";
  const draw = (column) => {
    field = column?.field ?? field;
    const rows = report.runs.at(-1).rows.filter((row) => row.callId.toLowerCase().includes(search.value.toLowerCase()));
    if (field !== "callId") rows.sort((a, b) => b[field] - a[field]);
    const headed = columns.map((each) => ({ ...each, title: each.field === field ? `${each.title} ↓` : each.title }));
    holder.replaceChildren(table(headed, rows.slice(0, MOST_ROWS), draw),
      rows.length > MOST_ROWS ? el("p.faint.small", `The first ${MOST_ROWS} of ${whole(rows.length)}. Sort or search for others.`) : "");
  };
  draw();
  const about = report.views.length < before.size && "Calls that are not linked are not in this file; report on one with --call.";
  return card("All calls", about, el("div", search), holder);
}

function whatChanged(report) {
  const { comparison: changes, runs: [before, after] } = report;
  const wait = (change, ms) => (ms === null ? el("span.faint", "not ended") : millis(ms - change.speechEndMs));
  const verdict = (change) => {
    if (change.cutOff !== "UNCHANGED") return el(change.cutOff === "GAINED" ? "span.worse" : "span.better", change.cutOff === "GAINED" ? "New estimated cut-off" : "Estimated cut-off avoided");
    if (change.beforeMs === null || change.afterMs === null) return change.afterMs === null ? "No longer ended" : "Newly ended";
    return `${millis(Math.abs(change.afterMs - change.beforeMs))} ${change.afterMs < change.beforeMs ? "earlier" : "later"}`;
  };
  const tally = [
    ["Estimated cut-offs avoided", changes.cutOffsLost, "better"], ["New estimated cut-offs", changes.cutOffsGained, "worse"],
    ["Turns ended earlier", changes.earlier], ["Turns ended later", changes.later], ["Turns ended at the same time", changes.same],
    [`Ended only in ${before.name}`, changes.onlyBefore], [`Ended only in ${after.name}`, changes.onlyAfter],
  ];
  const moved = changes.shifts.values.filter((ms) => ms !== 0);
  return [
    el("div.row.wide",
      card("What changed", `From ${before.name} to ${after.name}.`,
        el("ol.ranking", tally.map(([title, count, tone]) => el("li", title, el(`strong.${count && tone ? tone : ""}`, whole(count)))))),
      card("How far turn ends moved", "Turns that both runs ended, at different times. To the left is earlier.",
        histogram([moved], { from: -1600, step: 200, bins: 17, label: (ms) => `${ms > 0 ? "+" : ""}${ms / 1000} s`, noun: "turn" }))),
    changes.listed.length > 0 && card("Changed turns", "Estimated cut-offs first, and then the largest moves; 500 at most.", table([
      { title: "Call", style: "tight", cell: (change) => callLink(report, change.callId, change.speechEndMs) },
      { title: "At", style: "number", cell: (change) => Timeline.clock(change.speechEndMs, 1) },
      { title: "Change", style: "tight", cell: verdict },
      { title: `Wait in ${before.name}`, style: "number", cell: (change) => wait(change, change.beforeMs) },
      { title: `Wait in ${after.name}`, style: "number", cell: (change) => wait(change, change.afterMs) },
      { title: "The caller had said", style: "said", cell: (change) => change.text },
    ], changes.listed)),
  ];
}

function headline({ runs: [before, after] }) {
  const cut = after.figures.cutOffs - before.figures.cutOffs;
  const wait = after.figures.waits.mean - before.figures.waits.mean;
  const cutOffs = cut ? counted(Math.abs(cut), `${cut < 0 ? "fewer" : "more"} estimated cut-off`) : "as many estimated cut-offs";
  const waited = wait ? `a mean wait ${millis(Math.abs(wait))} ${wait < 0 ? "shorter" : "longer"}` : "the same mean wait";
  return `${after.name} has ${cutOffs}${after.figures.waits.values.length ? `, with ${waited}` : ""}.`;
}

function caveats(report) {
  return report.runs.flatMap(({ name, figures, failures, unmatched }) => [
    failures.length > 0 && el("details.notice", el("summary", `${name}: ${counted(failures.length, "call")} failed and cannot be counted.`),
      failures.slice(0, MOST_ROWS).map((failure) => el("div", failure))),
    unmatched > 0 && el("p.notice", `${name}: leaving out ${counted(unmatched, "call")} that the other run lacks.`),
    figures.callsWithoutAgent > 0 && el("p.notice",
      `${name}: no agent was heard in ${counted(figures.callsWithoutAgent, "call")}. They have no waits or response delays, and their cut-offs are overstated.`),
  ]);
}

function method(report) {
  const unended = report?.runs.map((run) => whole(run.figures.unended)).join(" → ");
  return card("How these are measured", null, el("dl.small", [
    ["Estimated cut-off", "A TURN_ENDED after which the caller goes on within 5 s, before the agent speaks. There are no labels, so it is an estimate: a caller who had finished and then adds something counts too."],
    ["Pause", "A silence of the caller’s that the caller ends within 5 s, or after a cut-off, with no word from the agent. The fixed timer cuts every pause that is longer than its wait, as if its VAD were perfect."],
    ["Wait", `From the caller’s last word to TURN_ENDED, in turns that the agent answered without breaking in; 4 s at most. A turn that was still open when the caller spoke again, or the call ended, counts for as long as it had waited${report ? ` (there were ${unended})` : ""}.`],
    ["Response delay", "From the caller’s last word to the agent’s reply in the recording. Turn settings do not change it."],
    ["Dead air", "3 s or more in which neither speaks, between the call’s first speech and its last."],
  ].map(([term, meaning]) => [el("dt", term), el("dd.faint", meaning)])));
}

function showRun(page, report) {
  const { figures } = report.runs.at(-1);
  page.append(...[
    el("div",
      el("h1", report.runs.map((run) => run.name).join(" → ")),
      report.comparison && el("p.lead", headline(report)),
      el("p.faint", `${counted(figures.calls, "call")} · ${length(figures.durationMs)} · ${counted(figures.waits.values.length, "answered turn")}`),
      settingsOf(report)),
    replyNotice(report),
    caveats(report),
    runFigures(report.runs),
    report.comparison && whatChanged(report),
    distributions(report),
    worstCalls(report),
    allCalls(report),
    method(report),
  ].flat().filter(Boolean));
  return () => {};
}
