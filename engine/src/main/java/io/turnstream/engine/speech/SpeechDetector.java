package io.turnstream.engine.speech;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.model.VoiceDetector;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.TurnEventType;

/** Whether one party is speaking, with hysteresis in both probability and time. */
public final class SpeechDetector {
  /** VAD is this sure of speech, on average, and less sure of music, crying and clatter. */
  private static final float SPEECH_CONFIDENCE = 0.8f;

  /**
   * Speech this much weaker than the party's own, which is 16 dB, is another voice or a far one.
   */
  private static final double FAINT_SHARE = 0.025;

  /** Soon after speech, a short sound 20 dB below it is a breath or a click of the lips. */
  private static final double BREATH_SHARE = 0.01;

  private static final int LONGEST_BREATH_MS = 320;
  private static final int BREATH_WITHIN_MS = 3_000;

  private boolean external;
  private boolean sensitive;

  /** Whether records took over from VAD only within the present sensitive stretch. */
  private boolean externalForStretch;

  private boolean speaking;
  private boolean muted;
  private long startMs;
  private long endMs;
  private Reason source = Reason.VAD;

  /** Whether the present speech had its SPEECH_STARTED, and so is owed a SPEECH_STOPPED. */
  private boolean announced;

  private long heardMs = -1;
  private boolean reported;
  private boolean heard;
  private float confidenceSum;
  private int confidenceFrames;
  private long audibleMs;
  private long countedToMs;
  private double powerSum;

  /** The mean power of this party's real speech so far; zero until it is known. */
  private double usualPower;

  /** The mean power of the last stretch of speech that has stopped. */
  private double lastPower;

  private boolean backchannel;

  public boolean speaking() {
    return speaking;
  }

  /** Returns whether there is speech right now, even if too little yet to count as a start. */
  public boolean audible() {
    return (heard || reported) && !muted;
  }

  public boolean muted() {
    return muted;
  }

  /** Returns whether VoiceActivity records have taken over from VAD. */
  public boolean external() {
    return external;
  }

  /** Returns whether a record says that the party is speaking. */
  public boolean reported() {
    return reported;
  }

  /** Returns whether the present or latest speech was reported, or VAD was sure of it. */
  public boolean convincing() {
    return confidenceFrames == 0 || confidenceSum / confidenceFrames >= SPEECH_CONFIDENCE;
  }

  /** Returns whether the present or latest speech is far quieter than this party has been. */
  public boolean faint() {
    return confidenceFrames > 0
        && !external
        && powerSum / confidenceFrames < FAINT_SHARE * usualPower;
  }

  /** Returns whether the present or latest speech only shows that the party is listening. */
  public boolean backchannel() {
    return backchannel;
  }

  public boolean holdsFloor() {
    return speaking && !backchannel;
  }

  public void markBackchannel(boolean on) {
    backchannel = on;
  }

  /** Takes the latest speech for the party's own voice, and learns its level. */
  public void learnLevel() {
    if (confidenceFrames > 0) {
      double power = powerSum / confidenceFrames;
      usualPower = usualPower == 0 ? power : Math.sqrt(usualPower * power);
    }
  }

  public Reason source() {
    return source;
  }

  public long startMs() {
    return startMs;
  }

  public long endMs() {
    return endMs;
  }

  /** Returns when VAD last heard this party; -1 if never. */
  public long heardMs() {
    return heardMs;
  }

  /** Returns the end of the present or latest speech, as far as it is known. */
  public long spokeToMs(long nowMs) {
    return speaking && reported && !muted ? nowMs : endMs;
  }

  /** Takes the VAD probability and the mean power of the frame that has just ended. */
  public void hear(CallContext call, float probability, double power) {
    long nowMs = call.nowMs();
    boolean voiced =
        probability >= call.get(speaking ? CallSettings.VAD_STOP : CallSettings.VAD_START);
    if (voiced && !speaking && !audible()) {
      begin(Math.max(nowMs - VoiceDetector.FRAME_MS, endMs));
    }
    heard = voiced;
    count(nowMs);
    if (voiced) {
      heardMs = nowMs;
      confidenceSum += probability;
      confidenceFrames++;
      powerSum += power;
      endMs = speaking && !muted ? nowMs : endMs;
    }
  }

  /** Takes a VoiceActivity record. From the first one on, VAD is no longer asked. */
  public void reportInPlaceOfVad(long nowMs, boolean on) {
    externalForStretch |= sensitive && !external;
    external = true;
    report(nowMs, on);
  }

  /** Begins or ends a sensitive stretch. Its end undoes a takeover from VAD that came within it. */
  public void setSensitive(long nowMs, boolean on) {
    sensitive = on;
    if (!on && externalForStretch) {
      report(nowMs, false);
      external = false;
      externalForStretch = false;
    }
  }

  /** Takes a record that says that speech starts or stops now. */
  public void report(long nowMs, boolean on) {
    count(nowMs);
    if (on && !speaking && !audible()) {
      begin(nowMs);
    }
    if (reported && speaking && !muted) {
      endMs = nowMs;
    }
    reported = on;
    heard &= !external;
  }

  public void mute(long nowMs, boolean on) {
    if (on != muted) {
      report(nowMs, reported);
      muted = on;
      if (!on && !speaking) {
        begin(nowMs);
      }
    }
  }

  /** Returns for how long there was speech since this was last called. */
  public long takeAudibleMs(long nowMs) {
    count(nowMs);
    long taken = audibleMs;
    audibleMs = 0;
    return taken;
  }

  /** Starts speech if there has been enough sound, and returns whether it did. */
  public boolean startIfDue(CallContext call) {
    // VAD is judged only at a frame's end, where it has vouched for all the time that has passed.
    boolean enough =
        call.nowMs() - startMs >= call.get(CallSettings.SPEECH_START_MS)
            && call.nowMs() % VoiceDetector.FRAME_MS == 0
            && !mayBeBreath(call.nowMs());
    if (speaking || !audible() || !(reported || enough)) {
      return false;
    }
    speaking = true;
    endMs = call.nowMs();
    source = reported ? Reason.EXTERNAL : Reason.VAD;
    return true;
  }

  /** Emits SPEECH_STARTED for the speech that has just started, if that is wanted. */
  public void announceStart(CallContext call, Party party, boolean wanted) {
    announced = wanted;
    if (wanted) {
      call.emit(
          CallContext.event(TurnEventType.SPEECH_STARTED, party, source).setSpeechStartMs(startMs));
    }
  }

  /** Stops speech if there has been enough silence, and returns whether it did. */
  public boolean stopIfDue(CallContext call, Party party) {
    return speaking
        && !audible()
        && call.waitUntil(endMs + call.get(CallSettings.SPEECH_STOP_MS))
        && stop(call, party, muted ? Reason.MUTED : source);
  }

  /** Stops speech because the call has ended, and returns whether there was any. */
  public boolean stopAtCallEnd(CallContext call, Party party) {
    report(call.nowMs(), false);
    heard = false;
    return speaking && stop(call, party, Reason.CALL_ENDED);
  }

  private boolean mayBeBreath(long nowMs) {
    return nowMs - startMs <= LONGEST_BREATH_MS
        && startMs - endMs < BREATH_WITHIN_MS
        && powerSum < BREATH_SHARE * lastPower * confidenceFrames;
  }

  private boolean stop(CallContext call, Party party, Reason reason) {
    speaking = false;
    lastPower = powerSum / Math.max(confidenceFrames, 1);
    if (announced) {
      call.emit(
          CallContext.event(TurnEventType.SPEECH_STOPPED, party, reason)
              .setSpeechStartMs(startMs)
              .setSpeechEndMs(endMs));
    }
    return true;
  }

  private void begin(long atMs) {
    startMs = atMs;
    confidenceSum = 0;
    powerSum = 0;
    confidenceFrames = 0;
  }

  private void count(long nowMs) {
    audibleMs += audible() ? nowMs - countedToMs : 0;
    countedToMs = nowMs;
  }
}
