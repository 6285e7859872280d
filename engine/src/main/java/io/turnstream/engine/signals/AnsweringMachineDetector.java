package io.turnstream.engine.signals;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.speech.SpeechDetector;
import io.turnstream.engine.speech.SteadyTone;
import io.turnstream.engine.text.Words;
import io.turnstream.engine.transcript.Dialogue;
import io.turnstream.schemas.AnswerStage;
import io.turnstream.schemas.Answerer;
import io.turnstream.schemas.Direction;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Works out who answered an outbound call, and follows a machine until a person takes over. */
public final class AnsweringMachineDetector {
  /** A person who has answered waits for a reply; a recording's pauses are shorter than this. */
  private static final int WAITING_MS = 1_000;

  /** Speech this long without such a wait is a recording's, whatever its words. */
  private static final int MONOLOGUE_MS = 15_000;

  /** How sure the words must be for a verdict in mid-speech, or to overturn an earlier one. */
  private static final double SURE_LOG_ODDS = 3;

  private static final double SURE_KIND = 0.85;
  private static final double LIKELY_PERSON = 0.8;
  private static final int FEWEST_SURE_WORDS = 4;
  private static final int RESPONDS_WITHIN_MS = 1_500;
  private static final int TALKED_THROUGH_MS = 1_500;
  private static final int SHOWN_WORDS = 8;
  private static final int LONGEST_WORD = 40;

  /** Until then a recording that opened like a person can still be found out. */
  private static final int SECOND_THOUGHTS_MS = 15_000;

  private static final int REPEATED_WORDS = 8;
  private static final int REMEMBERED_WORDS = 300;

  /** The special information tone's three rising parts, with room for their national variants. */
  private static final double[][] SIT_HZ = {{890, 1_010}, {1_340, 1_460}, {1_740, 1_860}};

  private static final int SIT_GAP_MS = 150;

  private boolean outbound;
  private @Nullable Answerer answerer;
  private long decidedMs;
  private boolean byWords;
  private long quietFromMs;
  private final List<String> heard = new ArrayList<>();

  /** Where in {@link #heard} the speech since the last wait begins, and when; -1 if none has. */
  private int speechFromWord;

  private long speechFromMs = -1;
  private @Nullable Map<Answerer, Float> wordsSuggest;
  private boolean responds;
  private boolean ignoresAgent;
  private boolean messageInvited;
  private int sitParts;
  private long toneEndMs;
  private boolean possibleBeep;

  public void placed(Direction direction) {
    outbound = direction == Direction.OUTBOUND;
  }

  public boolean machineOnLine() {
    return answerer != null && answerer != Answerer.HUMAN && answerer != Answerer.UNKNOWN;
  }

  public void toneEnded(CallContext call, SteadyTone.Tone tone) {
    if (!isOn(call)) {
      return;
    }
    boolean follows = call.nowMs() - tone.lengthMs() - toneEndMs <= SIT_GAP_MS;
    int part = follows && sitParts < SIT_HZ.length ? sitParts : 0;
    boolean fits = tone.hertz() >= SIT_HZ[part][0] && tone.hertz() <= SIT_HZ[part][1];
    sitParts = fits ? part + 1 : 0;
    toneEndMs = call.nowMs();
    if (sitParts == SIT_HZ.length && answerer != Answerer.UNAVAILABLE) {
      decide(call, Answerer.UNAVAILABLE, AnswerStage.DETECTED, Reason.TONE, null);
    }
    // Ringing and busy tones are low, so one that low is a beep only after a greeting.
    boolean ringing = tone.hertz() < 500 && answerer != Answerer.VOICEMAIL;
    possibleBeep = !ringing && !follows && tone.lengthMs() >= 128 && tone.lengthMs() <= 2_500;
  }

  public void transcribed(CallContext call, String text, Dialogue dialogue) {
    if (!isOn(call)
        || (answerer == Answerer.HUMAN && call.nowMs() - decidedMs > SECOND_THOUGHTS_MS)) {
      return;
    }
    if (speechFromMs < 0) {
      speechFromMs = call.nowMs();
      quietFromMs = call.nowMs();
    }
    for (String word : Words.spoken(text)) {
      heard.add(word.substring(0, Math.min(word.length(), LONGEST_WORD)));
      watchForRepeat(call);
      if (heard.size() > REMEMBERED_WORDS) {
        heard.remove(0);
        speechFromWord = Math.max(0, speechFromWord - 1);
      }
    }
    List<String> words = latestWords();
    List<String> prompt = responds ? Words.spoken(dialogue.prompt().latest()) : List.of();
    wordsSuggest =
        words.isEmpty() || dialogue.language().known(call) == null
            ? null
            : call.classify(model -> model.answerer(prompt, words));
    AnswererEvidence evidence = evidence();
    Answerer kind = evidence.kindOfMachine();
    if (!responds
        && words.size() >= FEWEST_SURE_WORDS
        && evidence.machine() >= SURE_LOG_ODDS
        && evidence.chance(kind) >= SURE_KIND) {
      decideByWords(call, kind);
    }
  }

  private void decideByWords(CallContext call, Answerer kind) {
    // A voicemail system offers keys too, and is no less voicemail for it.
    boolean mailboxMenu = answerer == Answerer.VOICEMAIL && byWords && kind == Answerer.IVR;
    if (kind != answerer && answerer != Answerer.UNAVAILABLE && !mailboxMenu) {
      decide(call, kind, AnswerStage.DETECTED, Reason.WORDS, shownWords());
    }
    byWords |= kind == answerer;
  }

  private AnswererEvidence evidence() {
    return new AnswererEvidence(wordsSuggest, quietFromMs - speechFromMs, responds, ignoresAgent);
  }

  private String shownWords() {
    List<String> words = latestWords();
    return String.join(" ", Words.last(words, SHOWN_WORDS));
  }

  public void update(
      CallContext call,
      SpeechDetector far,
      SpeechDetector agent,
      Dialogue dialogue,
      boolean toneSounding) {
    if (!isOn(call)) {
      return;
    }

    if (far.speaking() || toneSounding) {
      quietFromMs = far.speaking() ? far.spokeToMs(call.nowMs()) : call.nowMs();
      if (speechFromMs < 0 && far.speaking()) {
        speechFromMs = far.startMs();
        responds =
            agent.endMs() > 0
                && !agent.speaking()
                && speechFromMs - agent.endMs() <= RESPONDS_WITHIN_MS;
      }
      ignoresAgent |=
          far.speaking()
              && agent.speaking()
              && call.nowMs() - Math.max(far.startMs(), agent.startMs()) >= TALKED_THROUGH_MS;
      // Words that cannot be read, or that never come, leave the verdict to timing.
      boolean readable =
          wordsSuggest != null
              || (latestWords().isEmpty()
                  && dialogue.recogniser().wordsExpected(call)
                  && call.models().classifier() != null);
      int limitMs =
          readable ? MONOLOGUE_MS : AnswererEvidence.LONG_GREETING_MS * (responds ? 2 : 1);
      if (answerer == null && far.speaking() && quietFromMs - speechFromMs >= limitMs) {
        decide(call, evidence().kindOfMachine(), AnswerStage.DETECTED, Reason.TIMING, null);
      }
      return;
    }
    if (possibleBeep && call.waitUntil(toneEndMs + SIT_GAP_MS)) {
      beeped(call);
    }
    if (speechFromMs >= 0
        && call.waitUntil(quietFromMs + Math.max(WAITING_MS, wordsLagMs(call, dialogue)))) {
      speakerWaits(call);
    } else if (answerer == null
        && call.waitUntil(
            Math.max(quietFromMs, agent.spokeToMs(call.nowMs()))
                + call.get(CallSettings.ANSWER_TIMEOUT_MS))) {
      decide(call, Answerer.UNKNOWN, AnswerStage.DETECTED, Reason.TIMEOUT, null);
    }
    if (answerer == Answerer.VOICEMAIL
        && !messageInvited
        && call.waitUntil(quietFromMs + call.get(CallSettings.VOICEMAIL_SILENCE_MS))) {
      inviteMessage(call, Reason.SILENCE);
    }
  }

  private void speakerWaits(CallContext call) {
    AnswererEvidence evidence = evidence();
    boolean undecided = answerer == null || answerer == Answerer.UNKNOWN;
    if (undecided && evidence.machine() <= 0) {
      decide(call, Answerer.HUMAN, AnswerStage.DETECTED, Reason.TIMING, null);
    } else if (undecided && wordsSuggest == null) {
      decide(call, Answerer.VOICEMAIL, AnswerStage.DETECTED, Reason.TIMING, null);
    } else if (undecided
        || (machineOnLine() && !byWords && wordsSuggest != null && evidence.machine() > 0)) {
      decideByWords(call, evidence.kindOfMachine());
    } else if (machineOnLine()
        && evidence.chance(Answerer.HUMAN) >= LIKELY_PERSON
        && evidence.machine() < 0) {
      decide(call, Answerer.HUMAN, AnswerStage.HUMAN_ARRIVED, Reason.WORDS, shownWords());
    }
    forgetSpeech();
  }

  private void forgetSpeech() {
    speechFromMs = -1;
    speechFromWord = heard.size();
    wordsSuggest = null;
    responds = false;
    ignoresAgent = false;
  }

  private void beeped(CallContext call) {
    possibleBeep = false;
    call.emit(CallContext.signal(SignalType.BEEP, Party.CALLER, Reason.TONE));
    boolean doubtful =
        answerer == Answerer.HUMAN && !byWords && call.nowMs() - decidedMs <= SECOND_THOUGHTS_MS;
    if (answerer == null || answerer == Answerer.UNKNOWN || doubtful) {
      decide(call, Answerer.VOICEMAIL, AnswerStage.DETECTED, Reason.TONE, null);
    }
    if (answerer == Answerer.VOICEMAIL) {
      forgetSpeech();
      inviteMessage(call, Reason.TONE);
    }
  }

  private void inviteMessage(CallContext call, Reason reason) {
    messageInvited = true;
    report(call, AnswerStage.LEAVE_MESSAGE, reason, null);
  }

  private void watchForRepeat(CallContext call) {
    int last = heard.size() - REPEATED_WORDS;
    if (answerer == Answerer.IVR && last >= REPEATED_WORDS) {
      List<String> repeated = heard.subList(last, heard.size());
      if (Collections.indexOfSubList(heard.subList(0, last), repeated) >= 0) {
        report(call, AnswerStage.IVR_STUCK, Reason.WORDS, String.join(" ", repeated));
        heard.subList(0, last).clear();
        speechFromWord = 0;
      }
    }
  }

  private void decide(
      CallContext call, Answerer who, AnswerStage stage, Reason reason, @Nullable String text) {
    answerer = who;
    decidedMs = call.nowMs();
    byWords = reason == Reason.WORDS;
    messageInvited = false;
    report(call, stage, reason, text);
  }

  private void report(CallContext call, AnswerStage stage, Reason reason, @Nullable String text) {
    call.emit(
        CallContext.signal(SignalType.ANSWERED_BY, Party.CALLER, reason)
            .setAnsweredBy(answerer)
            .setStage(stage)
            .setText(text));
  }

  private List<String> latestWords() {
    return heard.subList(speechFromWord, heard.size());
  }

  private static long wordsLagMs(CallContext call, Dialogue dialogue) {
    return dialogue.recogniser().wordsExpected(call) ? dialogue.recogniser().lagMs() + 250 : 0;
  }

  private boolean isOn(CallContext call) {
    CallSettings.Switch wanted = call.get(CallSettings.ANSWER_DETECTION);
    return wanted == CallSettings.Switch.AUTO ? outbound : wanted == CallSettings.Switch.ON;
  }
}
