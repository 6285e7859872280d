// The chosen call: its figures, its timeline and its lists.
import { KEPT_MS } from "./call.js";
import { status } from "./call-list.js";
import { byId, element, setText } from "./dom.js";
import { Logs } from "./logs.js";

const MS_PER_PIXEL = 13; // at which words fit beside their speech
const FRAME_GAP_MS = 1000;
const FORECAST_PATIENCE_MS = 1500;
const FORGET_EVERY_MS = 10_000;

export class CallView {
  #logs = new Logs((atMs) => this.#seek(atMs));
  #call; #timeline; #attributes;
  #shownAt = 0; #forgotAt = 0; #frameMs = null; #drawnMs = null;

  constructor() {
    byId("zoom-in").onclick = () => this.#timeline.zoom(1.5);
    byId("zoom-out").onclick = () => this.#timeline.zoom(1 / 1.5);
    byId("follow").onclick = () => {
      this.#timeline.follow = !this.#timeline.follow;
      this.#timeline.setNow(this.#call.nowMs);
    };
    const move = () => {
      requestAnimationFrame(move);
      const nowMs = this.#call?.nowMs;
      if (nowMs !== this.#drawnMs) this.#timeline?.setNow(nowMs);
      this.#drawnMs = nowMs;
    };
    move();
  }

  addLevel(callId, party, atMs, level) {
    if (this.#call?.id === callId) this.#timeline.addLevels(party, atMs, [level]);
  }

  render(call) {
    byId("call").hidden = !call;
    if (call !== this.#call) this.#show(call);
    if (!call) return;
    const { name, state, clock } = status(call);
    const began = state !== "live" && call.startedAtEpochMs && `began ${new Date(call.startedAtEpochMs).toLocaleString()}`;
    setText(byId("call-id"), call.id);
    setText(byId("call-state"), [name, clock, began].filter(Boolean).join(" · "), { state });
    setText(byId("floor"), call.floor.text, { tone: call.floor.tone });
    setText(byId("turns"), call.turns);
    setText(byId("wait"), call.medianWaitMs === null ? "–" : `${call.medianWaitMs} ms`);
    setText(byId("interruptions"), call.interruptions);
    byId("follow").setAttribute("aria-pressed", this.#timeline.follow);
    this.#renderAttributes(call.attributes);
    this.#renderForecast(call);
    this.#logs.render(call);
    if (!call.whole && performance.now() - this.#forgotAt > FORGET_EVERY_MS && call.nowMs > KEPT_MS) {
      this.#forgotAt = performance.now();
      this.#timeline.forget(call.nowMs - KEPT_MS);
    }
  }

  #show(call) {
    if (this.#call) this.#call.listener = null;
    this.#timeline?.destroy();
    this.#call = call;
    this.#timeline = this.#frameMs = this.#drawnMs = null;
    if (!call) return;
    this.#shownAt = performance.now();
    const spanMs = byId("timeline").clientWidth * MS_PER_PIXEL;
    this.#timeline = new Timeline(byId("timeline"), { spanMs, follow: true });
    call.listener = {
      record: (record) => this.#draw(record),
      word: (word) => this.#timeline.addWord(word),
      gap: (gap) => this.#timeline.addMark(gap),
    };
    [...call.events, ...call.frames].forEach(call.listener.record);
    call.words.forEach(call.listener.word);
    call.gaps.forEach(call.listener.gap);
  }

  #draw(record) {
    if (record.type === "PROJECTION") {
      // Frames can stop for a while, and the straight line across a gap is no forecast.
      if (this.#frameMs !== null && record.atMs - this.#frameMs > FRAME_GAP_MS) {
        this.#timeline.addMark({ startMs: this.#frameMs, endMs: record.atMs, label: "No forecast" });
      }
      this.#frameMs = record.atMs;
    }
    this.#timeline.add(record);
  }

  #seek(atMs) {
    const { startMs, endMs } = this.#timeline.view;
    const half = (endMs - startMs) / 2;
    this.#timeline.follow = false;
    this.#timeline.show(atMs - half, atMs + half);
  }

  #renderAttributes(attributes) {
    if (attributes === this.#attributes) return;
    this.#attributes = attributes;
    byId("attributes").replaceChildren(
      ...Object.entries(attributes).map(([key, value]) => element("li", "", element("span", "faint", key), ` ${value}`)));
  }

  #renderForecast(call) {
    const forecast = call.state === "live" ? call.frames.at(-1)?.caller : undefined;
    for (const [id, p] of [["p-now", forecast?.pNow], ["p-future", forecast?.pFuture]]) {
      setText(byId(id), p === undefined ? "–" : `${Math.round(100 * p)}%`);
      byId(`${id}-bar`).style.setProperty("--share", p ?? 0);
    }
    byId("no-forecast").hidden = call.frames.length > 0 || performance.now() - this.#shownAt < FORECAST_PATIENCE_MS;
  }
}
