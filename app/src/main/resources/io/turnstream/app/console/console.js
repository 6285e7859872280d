// Joins the feeds and the microphone to the page. Records change only the model; the page is redrawn on a timer.
import { renderList } from "./call-list.js";
import { CallView } from "./call-view.js";
import { Calls } from "./calls.js";
import { byId, setText } from "./dom.js";
import { Feed } from "./feed.js";
import { HistoryReader } from "./history.js";
import { Microphone } from "./microphone.js";

const RENDER_MS = 125;
const TALK_LABELS = { off: "Talk into the microphone", starting: "Starting…", on: "Hang up", ending: "Hanging up…" };

const calls = new Calls();
const view = new CallView();
const recent = new HistoryReader();
const past = new HistoryReader();
let chosenId = null;
let forecastFeed = null;

const microphone = new Microphone({
  onStart: (callId) => (location.hash = new URLSearchParams({ call: callId })),
  onRecord: addFrame,
  onLevel(callId, party, atMs, peak) {
    if (party === "CALLER") byId("level").style.setProperty("--share", Math.sqrt(peak));
    view.addLevel(callId, party, atMs, peak);
  },
  onFault: showProblem,
});

function addFrame(record) {
  if (record.type === "PROJECTION") calls.get(record.callId)?.add(record, calls.feedOpenedAt);
}

function showProblem(text) {
  setText(byId("problem"), text);
  byId("problem").hidden = !text;
}

// The address names the call. Failing that, the page stays with a call while it is live, and then takes the newest.
function choose() {
  const named = new URLSearchParams(location.hash.slice(1)).get("call");
  const stays = calls.get(chosenId)?.state === "live";
  const id = named || (stays ? chosenId : calls.all.findLast((call) => call.state === "live")?.id ?? chosenId);
  if (id === chosenId) return;
  chosenId = id;
  // Every call's projections would swamp the page, so only this one's are asked for.
  forecastFeed?.close();
  forecastFeed = new Feed({ call: id, include: "projections" }, { onRecord: addFrame });
  readPast();
}

// Waits for the feed, so that nothing falls between what the topics have and what the feed brings.
function readPast() {
  if (chosenId && calls.feedOpenedAt) past.ask({ call: chosenId }, (call) => calls.addPast(call));
}

function awaited() {
  if (!chosenId) return "Waiting for a call";
  if (past.state === "failed") return `Cannot look up ${chosenId}: ${past.fault}`;
  return past.state === "missing" ? `Waiting for ${chosenId}` : `Looking for ${chosenId}`;
}

function pastNote(call) {
  if (past.state === "failed") return `What came before this page was open cannot be read yet: ${past.fault}`;
  return call?.cutShort ? "This call is shown in part. The rest has left the topics, or was too much to read." : "";
}

function render() {
  choose();
  calls.trim(chosenId);
  const call = calls.get(chosenId);
  renderList(calls.all, chosenId, recent);
  byId("welcome").hidden = Boolean(call);
  setText(byId("awaited"), awaited());
  byId("not-found").hidden = past.state !== "missing";
  setText(byId("past-note"), pastNote(call));
  byId("past-note").hidden = !pastNote(call);
  view.render(call);
  setText(byId("talk"), TALK_LABELS[microphone.state], { state: microphone.state });
  byId("talk").disabled = !["off", "on"].includes(microphone.state);
  byId("level").hidden = microphone.state !== "on";
}

async function onClose(reason) {
  calls.loseAll();
  setText(byId("connection"), reason ? `Reconnecting: ${reason}` : "Reconnecting", { state: "lost" });
  // A browser does not tell a script why a WebSocket was refused, but the page has the same guard.
  const answer = await fetch("./", { method: "HEAD" }).catch(() => null);
  if (answer?.status === 401) setText(byId("connection"), "Signed out: open /?token=TOKEN", { state: "failed" });
}

new Feed({ include: "live,transcripts,activity" }, {
  onOpen() {
    calls.feedOpenedAt = performance.now();
    setText(byId("connection"), "Connected", { state: "live" });
    recent.ask({}, (list) => calls.addRecent(list.calls));
    readPast();
  },
  onRecord: (record) => calls.add(record),
  onClose,
});

byId("talk").onclick = () => {
  showProblem("");
  if (microphone.state === "off") microphone.start();
  else microphone.hangUp();
  render();
};
addEventListener("hashchange", render);
setInterval(render, RENDER_MS);
render();
