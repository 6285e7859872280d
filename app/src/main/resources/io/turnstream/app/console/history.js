// Reads past calls from /history, which has them from the topics.

const RETRY_MS = 3000;

// Returns null for a call that the topics do not have.
async function read(query) {
  const answer = await fetch(`history?${new URLSearchParams(query)}`);
  if (answer.status === 404) return null;
  if (!answer.ok) throw new Error((await answer.text()).trim());
  return answer.json();
}

// One question to /history, asked until it is answered. A new one replaces it.
export class HistoryReader {
  state = "idle"; // or "reading", "failed", "missing" or "read"
  fault = "";
  #asked = 0;

  async ask(query, onAnswer) {
    const asked = ++this.#asked;
    this.state = "reading";
    while (asked === this.#asked) {
      const answer = await read(query).catch((error) => error);
      if (asked !== this.#asked) return;
      if (!(answer instanceof Error)) {
        this.state = answer ? "read" : "missing";
        return answer && onAnswer(answer);
      }
      Object.assign(this, { state: "failed", fault: answer.message });
      await new Promise((done) => setTimeout(done, RETRY_MS));
    }
  }
}
