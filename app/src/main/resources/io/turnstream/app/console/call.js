// What the page knows of one call. That is what the feed has brought, and what the topics had when the call was opened.

export const KEPT_MS = 600_000;
const KEPT_ITEMS = 2000;
const KEPT_PAST_ITEMS = 50_000;
const KEPT_FRAMES = KEPT_MS / 80;
const CLOCK_SLACK_MS = 1500;
const GUESSED_WORD_MS = 300;
const PHRASE_GAP_MS = 1000;

export class Call {
  state = "live"; // or "ended", or "lost" while the feed cannot say
  attributes = {};
  events = []; words = []; phrases = []; frames = []; gaps = [];
  interim = {};
  turns = 0; interruptions = 0;
  end = null; overAt = 0;
  startedAtEpochMs = null;
  whole = false; // whether it has been read from the topics, and so is kept from its start
  cutShort = false;
  // Those who draw the call hear of each new record, word and gap here.
  listener = null;

  #speaking = { CALLER: false, AGENT: false };
  #turn = null;
  #zero = null; // the page's time at the call's zero
  #latestMs = 0;
  #input = []; // transcripts and activity, as they came
  #eventIds = new Set();

  constructor(id) {
    this.id = id;
  }

  static fromHistory(past, known) {
    const call = Object.assign(new Call(past.callId), { whole: true, cutShort: !past.complete, startedAtEpochMs: past.startedAtEpochMs });
    const frames = past.forecast.map(([atMs, pNow, pFuture]) => ({ type: "PROJECTION", atMs, caller: { pNow, pFuture } }));
    const lastMs = past.events.at(-1)?.atMs ?? 0;
    const newer = (known?.events ?? []).filter((event) => event.atMs >= lastMs);
    // Input has no IDs, so what both sources have is told by its content.
    const key = ({ party, kind, text, isFinal, startMs }) => JSON.stringify([party, kind, text, isFinal, startMs]);
    const read = new Set(past.input.map(key));
    const input = [...past.input, ...(known?.#input ?? []).filter((record) => !read.has(key(record)))];
    for (const record of [...input, ...frames, ...(known?.frames ?? []), ...past.events, ...newer]) call.add(record, -Infinity);
    if (call.state === "ended") call.overAt = past.startedAtEpochMs + call.nowMs;
    else call.#zero = known?.#zero ?? performance.now() - Math.max(call.#latestMs, Date.now() - past.startedAtEpochMs);
    return call;
  }

  get timed() {
    return this.#zero !== null;
  }

  // The call's clock: that of its latest record, run on in real time.
  get nowMs() {
    return this.state === "live" && this.timed ? Math.max(this.#latestMs, performance.now() - this.#zero) : this.#latestMs;
  }

  get floor() {
    if (this.state !== "live") return { text: this.state === "ended" ? "Call over" : "Not known", tone: "" };
    const { CALLER: caller, AGENT: agent } = this.#speaking;
    if (caller && agent) return { text: "Both speaking", tone: "alarm" };
    if (caller) return { text: "Caller speaking", tone: "caller" };
    if (agent) return { text: "Agent speaking", tone: "agent" };
    if (this.#turn === "TURN_END_LIKELY") return { text: "End likely", tone: "notice" };
    if (this.#turn === "TURN_ENDED") return { text: "Agent's turn", tone: "agent" };
    if (this.#turn) return { text: "Caller pausing", tone: "caller" };
    return { text: this.timed ? "Silence" : "Listening", tone: "" };
  }

  get medianWaitMs() {
    const waits = this.events
      .filter((event) => event.type === "TURN_ENDED" && event.speechEndMs !== undefined)
      .map((event) => event.atMs - event.speechEndMs)
      .sort((a, b) => a - b);
    return waits.length ? Math.round((waits[(waits.length - 1) >> 1] + waits[waits.length >> 1]) / 2) : null;
  }

  // Returns whether a record must belong to a later call with the same ID.
  isOutlivedBy({ type, atMs, eventId }) {
    if (type === "TRANSCRIPT" || type === "ACTIVITY" || type === "PROJECTION") return false;
    if (type !== "CALL_STARTED" && this.#eventIds.has(eventId)) return false;
    return type === "CALL_STARTED" ? this.state === "ended" : atMs < (this.events.at(-1)?.atMs ?? 0) - CLOCK_SLACK_MS;
  }

  lose() {
    if (this.state !== "live") return;
    this.#latestMs = this.nowMs;
    Object.assign(this, { state: "lost", overAt: Date.now() });
    this.#zero = this.#turn = null;
    this.#speaking = { CALLER: false, AGENT: false };
  }

  add(record, feedOpenedAt) {
    const [wasTimed, knownMs] = [this.timed, this.#latestMs];
    if (this.state === "lost") this.state = "live";
    if (record.type === "TRANSCRIPT" || record.type === "ACTIVITY") this.#addInput(record);
    else if (record.type === "PROJECTION") this.#addFrame(record);
    else this.#addEvent(record);
    if (wasTimed || !this.timed) return;
    const heardFromMs = Math.min(feedOpenedAt - this.#zero, record.atMs);
    if (heardFromMs - knownMs > CLOCK_SLACK_MS) {
      this.#keep(this.gaps, { startMs: knownMs, endMs: heardFromMs, label: "Not connected, so missed" }, KEPT_ITEMS);
      this.listener?.gap(this.gaps.at(-1));
    }
  }

  #addEvent(event) {
    const { type, party } = event;
    if (this.#eventIds.has(event.eventId)) return;
    if (this.whole) this.#eventIds.add(event.eventId);
    this.attributes = event.attributes ?? this.attributes;
    if (type === "CALL_STARTED") {
      // It is sent again for a call under way, so it says nothing of the time.
      if (this.events.length) return;
    } else {
      this.#setClock(event.atMs);
    }
    if (type === "SPEECH_STARTED" || type === "SPEECH_STOPPED") this.#speaking[party] = type === "SPEECH_STARTED";
    if (["TURN_STARTED", "TURN_END_LIKELY", "TURN_RESUMED", "TURN_ENDED"].includes(type)) this.#turn = type;
    if (type === "SPEECH_STARTED" && party === "AGENT" && this.#turn === "TURN_ENDED") this.#turn = null;
    if (type === "INTERRUPTION") this.interruptions++;
    this.turns = Math.max(this.turns, event.turn ?? 0);
    if (type === "CALL_ENDED") {
      Object.assign(this, { state: "ended", end: event, overAt: Date.now(), interim: {} });
      this.#latestMs = event.atMs;
      this.turns = event.summary?.turns ?? this.turns;
      this.interruptions = event.summary?.interruptions ?? this.interruptions;
    }
    this.#keep(this.events, event, KEPT_ITEMS);
    this.listener?.record(event);
  }

  #addFrame({ type, atMs, caller: { pNow, pFuture } }) {
    // A microphone call's frames come on two sockets.
    if (atMs <= (this.frames.at(-1)?.atMs ?? -1)) return;
    const frame = { type, atMs, caller: { pNow, pFuture } };
    if (this.state === "live") this.#setClock(atMs);
    this.#keep(this.frames, frame, KEPT_FRAMES);
    this.listener?.record(frame);
  }

  // The text that a bot announces is shown whole, though the caller may have cut it short.
  #addInput(record) {
    const timed = { atMs: this.nowMs, ...record };
    this.#keep(this.#input, timed, KEPT_ITEMS);
    if (record.type === "TRANSCRIPT") this.#addTranscript(record);
    else if (record.text) this.#addTranscript({ party: "AGENT", text: record.text, isFinal: true, startMs: timed.atMs });
  }

  #addTranscript(transcript) {
    const { party } = transcript;
    const words = timedWords(transcript, this.nowMs).slice(-KEPT_ITEMS);
    delete this.interim[party];
    if (!transcript.isFinal) {
      if (words.length) this.interim[party] = { party, interim: true, ...words[0], text: words.map((word) => word.text).join(" ") };
      return;
    }
    for (const word of words) {
      const last = this.phrases.findLast((phrase) => phrase.party === party);
      if (last && word.startMs >= last.endMs - PHRASE_GAP_MS && word.startMs - last.endMs < PHRASE_GAP_MS && last.text.length < 300) {
        Object.assign(last, { endMs: word.endMs, text: `${last.text} ${word.text}` });
      } else {
        this.#keep(this.phrases, { party, ...word }, KEPT_ITEMS);
      }
      this.#keep(this.words, { party, ...word }, KEPT_ITEMS);
      this.listener?.word(this.words.at(-1));
    }
  }

  // The record that came soonest gives the best clock, unless the call has since fallen behind it.
  #setClock(atMs) {
    const zero = performance.now() - atMs;
    if (!this.timed || zero < this.#zero || zero > this.#zero + CLOCK_SLACK_MS) this.#zero = zero;
    this.#latestMs = Math.max(this.#latestMs, atMs);
  }

  #keep(items, item, most) {
    items.push(item);
    if (this.whole) return items.length > KEPT_PAST_ITEMS && items.shift();
    const old = (oldest) => oldest !== item && (oldest.atMs ?? oldest.endMs) < this.#latestMs - KEPT_MS;
    while (items.length > most || old(items[0])) items.shift();
  }
}

// Words without times of their own are spread evenly over what is known of the transcript's.
function timedWords(transcript, nowMs) {
  if (transcript.words?.length) return transcript.words;
  const texts = transcript.text.split(/\s+/).filter(Boolean);
  const guessedMs = texts.length * GUESSED_WORD_MS;
  const endMs = transcript.endMs ?? (transcript.startMs === undefined ? transcript.atMs ?? nowMs : transcript.startMs + guessedMs);
  const startMs = transcript.startMs ?? Math.max(0, endMs - guessedMs);
  const at = (i) => startMs + ((endMs - startMs) * i) / texts.length;
  return texts.map((text, i) => ({ text, startMs: at(i), endMs: at(i + 1) }));
}
