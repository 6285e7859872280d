// Plays a bot's audio as the gateway sends it: packets of little-endian 16-bit samples, a little ahead of real time.

const CUSHION_S = 0.08; // against a packet that is late

export class Speaker {
  #context; #onLevel;
  #queued = new Set();
  #untilS = 0;

  // The handler is onLevel(delayMs, peak), for each packet.
  constructor(context, onLevel) {
    this.#context = context;
    this.#onLevel = onLevel;
  }

  play(packet) {
    const bytes = new DataView(packet);
    const samples = Float32Array.from({ length: packet.byteLength >> 1 }, (_, i) => bytes.getInt16(2 * i, true) / 32768);
    if (!samples.length) return;
    const { currentTime, destination, sampleRate } = this.#context;
    const buffer = new AudioBuffer({ length: samples.length, sampleRate });
    buffer.copyToChannel(samples, 0);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(destination);
    source.onended = () => this.#queued.delete(source);
    // A start between two samples would be interpolated, and click.
    const startS = Math.round((this.#untilS > currentTime ? this.#untilS : currentTime + CUSHION_S) * sampleRate) / sampleRate;
    source.start(startS);
    this.#queued.add(source);
    this.#untilS = startS + buffer.duration;
    this.#onLevel((startS - currentTime) * 1000, samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0));
  }

  clear() {
    this.#queued.forEach((source) => source.stop());
    this.#queued.clear();
    this.#untilS = 0;
  }
}
