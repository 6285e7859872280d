// A call from this browser's microphone, over the plain protocol. If a bot answers it, the bot is heard.
import { openSocket } from "./feed.js";
import { Speaker } from "./speaker.js";

const RATES = [8000, 16000, 24000, 32000, 44100, 48000];
const PACKET_MS = 20;
const MOST_UNSENT_BYTES = 1 << 20;
const FAULTS = {
  NotAllowedError: "The browser was not allowed to use the microphone. Allow it for this site, and try again.",
  NotFoundError: "The browser found no microphone.",
  NotReadableError: "The microphone could not be opened. Another program may be using it.",
};

export class Microphone {
  state = "off"; // then "starting", "on" and "ending"
  #handlers; #stream; #context; #socket;

  // The handlers are onStart(callId), onRecord(record), onLevel(callId, party, atMs, peak) and onFault(text).
  constructor(handlers) {
    this.#handlers = handlers;
  }

  async start() {
    if (!navigator.mediaDevices) {
      return this.#handlers.onFault("A browser offers the microphone only over HTTPS or on localhost.");
    }
    this.state = "starting";
    try {
      this.#stream = await navigator.mediaDevices.getUserMedia({ audio: { channelCount: 1, echoCancellation: true } });
      // Not every browser can resample a microphone, so its own rate is used where the gateway takes it.
      this.#context = new AudioContext();
      if (!RATES.includes(this.#context.sampleRate)) {
        this.#context.close();
        this.#context = new AudioContext({ sampleRate: 48000 });
      }
      await this.#context.audioWorklet.addModule("capture.js");
      this.#connect();
    } catch (error) {
      this.#finish(FAULTS[error.name] ?? `The microphone could not be started: ${error.message}`);
    }
  }

  // The gateway closes the socket once the call's last event is out.
  hangUp() {
    if (this.state !== "on") return;
    this.state = "ending";
    this.#release();
    // Closing as "end" would wait for the rest of a bot's reply.
    this.#socket.send(JSON.stringify({ type: "cancel", outcome: "ENDED" }));
  }

  #connect() {
    const callId = `mic-${crypto.randomUUID().slice(0, 8)}`;
    const source = this.#context.createMediaStreamSource(this.#stream);
    const capture = new AudioWorkletNode(this.#context, "capture", {
      numberOfOutputs: 0, channelCount: 1, channelCountMode: "explicit", processorOptions: { packetMs: PACKET_MS },
    });
    let sentMs = 0;
    capture.port.onmessage = ({ data: { audio, peak } }) => {
      if (this.state !== "on") return;
      if (this.#socket.bufferedAmount > MOST_UNSENT_BYTES) return this.#finish("The connection is too slow for the microphone.");
      this.#socket.send(audio);
      this.#handlers.onLevel(callId, "CALLER", sentMs, peak);
      sentMs += PACKET_MS;
    };
    // Including projections starts the call with projections=true.
    this.#socket = openSocket(`calls/${callId}`, { rate: this.#context.sampleRate, include: "projections", source: "microphone" });
    this.#socket.binaryType = "arraybuffer";
    const speaker = new Speaker(this.#context, (delayMs, peak) => this.#handlers.onLevel(callId, "AGENT", sentMs + delayMs, peak));
    this.#socket.onmessage = ({ data }) => {
      if (typeof data !== "string") return this.state === "on" && speaker.play(data);
      const record = JSON.parse(data);
      if (record.type === "CLEAR") {
        speaker.clear();
      } else if (record.type === "CONNECTED") {
        this.state = "on";
        source.connect(capture);
        this.#stream.getTracks()[0].onended = () => this.hangUp();
        this.#handlers.onStart(callId);
      } else if (record.type === "PROJECTION") {
        this.#handlers.onRecord(record);
      }
    };
    this.#socket.onclose = ({ code, reason }) =>
      this.#finish(code === 1000 ? null : `The microphone's call was closed: ${reason || "the gateway could not be reached"}.`);
  }

  #release() {
    this.#stream?.getTracks().forEach((track) => track.stop());
    this.#context?.close();
    this.#stream = this.#context = null;
  }

  #finish(fault) {
    this.#release();
    if (this.#socket) {
      this.#socket.onclose = this.#socket.onmessage = null;
      this.#socket.close();
    }
    this.#socket = null;
    this.state = "off";
    if (fault) this.#handlers.onFault(fault);
  }
}
