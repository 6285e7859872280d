import { Call } from "./call.js";

const KEPT_LIVE = 10_000;
const KEPT_OVER = 200;
const KEPT_EARLY = 200;

// The calls that the page knows of, in the order that it learned of them.
export class Calls {
  feedOpenedAt = 0;
  #byId = new Map();
  #early = []; // transcripts that came before the first event of their call

  get all() {
    return [...this.#byId.values()];
  }

  get(id) {
    return this.#byId.get(id);
  }

  add(record) {
    let call = this.get(record.callId);
    if (!call || call.isOutlivedBy(record)) {
      // Words can come for a call that the topology has refused, and which will therefore never end.
      if (record.type === "TRANSCRIPT" || record.type === "ACTIVITY") return this.#holdEarly(record);
      this.#byId.delete(record.callId);
      call = new Call(record.callId);
      this.#byId.set(call.id, call);
      for (const early of this.#early) if (early.callId === call.id) call.add(early);
      this.#early = this.#early.filter((early) => early.callId !== call.id);
    }
    call.add(record, this.feedOpenedAt);
  }

  // Takes the latest calls' last signals, the newest first. The feed itself tells of the calls under way.
  addRecent(signals) {
    const older = [];
    for (const signal of signals.filter(({ type }) => type === "CALL_ENDED")) {
      if (!this.get(signal.callId)) older.unshift(new Call(signal.callId));
      const call = this.get(signal.callId) ?? older[0];
      if (call.state === "lost" || call === older[0]) {
        call.add(signal, 0);
        call.overAt = signal.epochMs;
      }
    }
    this.#byId = new Map([...older.map((call) => [call.id, call]), ...this.#byId]);
  }

  // Replaces a call with all that the topics have of it, and what the feed has brought since.
  addPast(past) {
    this.#byId.set(past.callId, Call.fromHistory(past, this.get(past.callId)));
  }

  loseAll() {
    this.#byId.forEach((call) => call.lose());
  }

  trim(sparedId) {
    const others = this.all.filter((call) => call.id !== sparedId);
    const live = others.filter((call) => call.state === "live");
    const over = others.filter((call) => call.state !== "live").sort((a, b) => a.overAt - b.overAt);
    for (const call of [...live.slice(0, -KEPT_LIVE), ...over.slice(0, -KEPT_OVER)]) this.#byId.delete(call.id);
  }

  #holdEarly(transcript) {
    if (this.#early.push(transcript) > KEPT_EARLY) this.#early.shift();
  }
}
