// Why an event came, in words. A key with a type wins over the bare reason.
const REASONS = {
  VAD: "Speech was detected",
  "SPEECH_STOPPED VAD": "The speech stopped",
  "TURN_RESUMED VAD": "The caller spoke again",
  TRANSCRIPT: "Words arrived",
  MODEL: "The turn seems complete",
  "INTERRUPTION MODEL": "The model heard a bid for the floor",
  "TURN_STARTED MODEL": "The model heard a bid for the floor",
  "BACKCHANNEL_CUE MODEL": "A listener would respond here",
  SILENCE: "The silence lasted long enough",
  "TURN_ENDED SILENCE": "The turn did not seem complete, or no model could say, but the wait for more ran out",
  "TURN_RESUMED TRANSCRIPT": "The words changed",
  "TURN_AMENDED TRANSCRIPT": "Words came after the turn had ended",
  "TURN_ENDED EXPECTATION": "The answer that the bot expected was complete, or the wait for the rest ran out",
  "TURN_ENDED WORDS": "The caller asked for time, and that time ran out",
  "INTERRUPTION WORDS": "The words were more than an acknowledgement, so the agent should stop",
  "FALSE_INTERRUPTION NO_WORDS": "It was only a sound, so the agent can go on",
  "BACKCHANNEL NO_WORDS": "A short sound with no words, so the agent can go on",
  EXTERNAL: "The client reported it",
  CALL_ENDED: "The call ended",
  FIRST_RECORD: "Input came with no start record",
  TIMEOUT: "Its time limit passed",
  "CALLER_IDLE TIMEOUT": "The caller has not answered",
  DROPPED_AUDIO: "Audio came twice or too late",
  MODEL_FAILED: "A model failed",
  EXPECTATION: "The form of answer that the bot expected decided it",
  MIN_WORDS: "Enough words were heard",
  WAKE_PHRASE: "The wake phrase was heard",
  WATCHDOG: "Nothing else ended the turn in time",
  WORDS: "The words decided it",
  "BACKCHANNEL WORDS": "The words only acknowledged the agent",
  NO_WORDS: "No words followed the sound",
  DURATION: "The speech went on too long to ignore",
  "BACKCHANNEL DURATION": "The speech was too short to interrupt",
  KEYPRESS: "A key was pressed",
  TONE: "A tone was heard",
  TIMING: "The timing of the speech decided it",
  MUTED: "The party is muted",
  NEXT_TURN: "The next turn began",
  PLUGIN: "A plug-in decided it",
};

const plain = (symbol) => symbol?.toLowerCase().replaceAll("_", " ");

export function why(event) {
  const waited = event.type.startsWith("TURN_END") && event.speechEndMs !== undefined;
  return [
    REASONS[`${event.type} ${event.reason}`] ?? REASONS[event.reason],
    waited && `${event.atMs - event.speechEndMs} ms after the speech`,
    event.type.startsWith("SPEECH_") && plain(event.party),
    ...[event.kind, event.answeredBy, event.stage, event.outcome].map(plain),
    event.key && `key ${event.key}`,
    event.keys && `keys ${event.keys}`,
    event.message,
  ].filter(Boolean).join(" · ");
}
