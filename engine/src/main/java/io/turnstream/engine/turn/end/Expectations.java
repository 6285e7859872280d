package io.turnstream.engine.turn.end;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.plugin.EndpointSignal.Transcription;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Expected;
import io.turnstream.engine.text.Dictation;
import io.turnstream.engine.text.Language;
import io.turnstream.engine.text.Language.Phrases;
import io.turnstream.engine.text.PhraseList;
import io.turnstream.engine.text.Words;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.schemas.AnswerKind;
import io.turnstream.schemas.Reason;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Moves a turn's end for what the bot expects to hear, and for a caller who asks for time. */
public final class Expectations {
  /** Longer than most pauses between the groups of something dictated. */
  private static final int BETWEEN_GROUPS_MS = 1_500;

  /** The same where only the prompt's words tell of a dictation, whose length is unknown. */
  private static final int BETWEEN_PARTS_MS = 1_100;

  private static final Pattern WHOLE_EMAIL = Pattern.compile("(?i)[. ](com|org|net|edu|gov)\\W*$");

  private static final int FREE_SPEECH_EXTRA_MS = 400;
  private static final int PROMPT_WORDS = 16;

  /** From an EXPECT control; it holds until the agent replies to a turn. */
  private @Nullable Expected forNextAnswer;

  private int turnsBefore;

  public void expect(Expected answer, int turnsEnded) {
    forNextAnswer = answer;
    turnsBefore = turnsEnded;
  }

  public void answered(Utterance turn) {
    if (turn.turn() > turnsBefore) {
      forNextAnswer = null;
    }
  }

  /** Returns whether the bot is waiting for something to be dictated. */
  public boolean expectsDictation(CallContext call) {
    return Set.of(AnswerKind.DIGITS, AnswerKind.SPELLING, AnswerKind.DATE)
        .contains(expected(call).kind());
  }

  EndProposal afterKey(OpenTurn open) {
    Expected expected = expected(open.call());
    Utterance turn = open.turn();
    boolean whole =
        expected.kind() == AnswerKind.DIGITS
            && expected.length() > 0
            && digits(open, dictation(open)).length() >= expected.length();
    return whole
        ? EndProposal.plain(turn.lastKeyMs(), Reason.EXPECTATION)
        : EndProposal.plain(
            turn.lastKeyMs() + open.call().get(CallSettings.DTMF_WAIT_MS), Reason.KEYPRESS);
  }

  EndProposal adjust(OpenTurn open, Transcription transcription, EndProposal proposal) {
    CallContext call = open.call();
    Utterance turn = open.turn();
    Expected expected = expected(call);
    Language language =
        transcription == Transcription.ABSENT ? null : open.dialogue().language().known(call);
    boolean byModels = call.get(CallSettings.TURN_STOP) == CallSettings.Stop.MODEL;
    long patientMs = turn.speechEndMs() + call.get(CallSettings.HOLD_WAIT_MS);
    List<String> words = turn.wholeWords();
    if (language != null
        && byModels
        && language.phrases(Phrases.HOLD).end(words, language.phrases(Phrases.HOLD_TAIL))) {
      return proposal.noSoonerThan(patientMs, Reason.WORDS);
    }
    Language known = transcription == Transcription.COMPLETE ? language : null;
    EndProposal atOnce = proposal.movedTo(turn.speechEndMs(), Reason.EXPECTATION);
    EndProposal betweenGroups =
        proposal.noSoonerThan(turn.speechEndMs() + BETWEEN_GROUPS_MS, Reason.EXPECTATION);
    return switch (expected.kind()) {
      case UNKNOWN ->
          known != null && byModels
              ? proposal.noSoonerThan(
                  turn.speechEndMs() + waitForPromptedDictationMs(open, known), Reason.EXPECTATION)
              : proposal;
      case FREE_SPEECH ->
          proposal.movedTo(proposal.endAtMs() + FREE_SPEECH_EXTRA_MS, proposal.reason());
      case YES_NO -> known != null && isBareYesOrNo(known, words) ? atOnce : proposal;
      case DATE -> {
        Dictation said = dictation(open);
        if (known != null && said.isWholeDate()) {
          yield atOnce;
        }
        yield known != null
                && (known.phrases(Phrases.NAMED_DAY).occurIn(words) || !said.beginsDate())
            ? proposal
            : betweenGroups;
      }
      case DIGITS, SPELLING -> {
        Dictation dictation = dictation(open);
        int said =
            expected.kind() == AnswerKind.DIGITS
                ? digits(open, dictation).length()
                : turn.keys().length() + dictation.characters();
        if (known != null && said == 0) {
          yield proposal; // "I don't have it" is an answer too.
        }
        if (language == null || expected.length() == 0) {
          yield betweenGroups;
        }
        yield known != null && said >= expected.length()
            ? atOnce
            : proposal.noSoonerThan(patientMs, Reason.EXPECTATION);
      }
    };
  }

  private static long waitForPromptedDictationMs(OpenTurn open, Language language) {
    List<String> prompt = Words.last(open.dialogue().prompt().answeredWords(), PROMPT_WORDS);
    boolean address =
        language.phrases(Phrases.ADDRESS).occurIn(prompt)
            && !language.phrases(Phrases.YES_OR_NO).occurIn(open.turn().wholeWords())
            && !WHOLE_EMAIL.matcher(open.turn().text()).find();
    return Math.max(address ? BETWEEN_PARTS_MS : 0, waitForNumberMs(open, language, prompt));
  }

  /**
   * The prompt says what kind of number is coming: ten digits end a phone number, but no card's.
   */
  private static long waitForNumberMs(OpenTurn open, Language language, List<String> prompt) {
    boolean card = language.phrases(Phrases.CARD_NUMBER).occurIn(prompt);
    boolean phone = language.phrases(Phrases.PHONE_NUMBER).occurIn(prompt);
    boolean other = language.phrases(Phrases.OTHER_NUMBER).occurIn(prompt);
    if (!(card || phone || other) || language.phrases(Phrases.CARD_PART).occurIn(prompt)) {
      return 0;
    }
    Dictation dictation = dictation(open);
    String digits = dictation.endsInNumber() ? digits(open, dictation) : "";
    if (digits.length() < 2) {
      return 0;
    }
    if (card) {
      int length = digits.startsWith("34") || digits.startsWith("37") ? 15 : 16;
      return digits.length() < length ? open.call().get(CallSettings.HOLD_WAIT_MS) : 0;
    }
    if (phone) {
      return digits.length() < language.phoneDigits() ? BETWEEN_GROUPS_MS : 0;
    }
    return BETWEEN_PARTS_MS;
  }

  private static boolean isBareYesOrNo(Language language, List<String> words) {
    PhraseList yesOrNo = language.phrases(Phrases.YES_OR_NO);
    return yesOrNo.occurIn(words)
        && yesOrNo.plus(language.phrases(Phrases.COURTESY).phrases()).leading(words)
            == words.size();
  }

  private static Dictation dictation(OpenTurn open) {
    return new Dictation(
        open.dialogue().language().orEnglish(open.call()), open.turn().wholeWords());
  }

  /** A caller may say each digit while keying it, and then it counts once. */
  private static String digits(OpenTurn open, Dictation dictation) {
    String keyed = open.turn().keys();
    String spoken = dictation.digits();
    if (keyed.contains(spoken)) {
      return keyed;
    }
    return spoken.contains(keyed) ? spoken : keyed + spoken;
  }

  private Expected expected(CallContext call) {
    return forNextAnswer == null ? call.get(CallSettings.EXPECT) : forNextAnswer;
  }
}
