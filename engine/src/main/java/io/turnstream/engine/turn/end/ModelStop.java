package io.turnstream.engine.turn.end;

import io.turnstream.engine.context.CallContext;
import io.turnstream.engine.fusion.Evidence;
import io.turnstream.engine.fusion.Feature;
import io.turnstream.engine.fusion.Fusion;
import io.turnstream.engine.fusion.Price;
import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.engine.fusion.Profile;
import io.turnstream.engine.fusion.SilenceForecast;
import io.turnstream.engine.input.Track;
import io.turnstream.engine.model.AudioEndpointer;
import io.turnstream.engine.plugin.EndpointSignal;
import io.turnstream.engine.plugin.EndpointSignal.Transcription;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.speech.Dsp;
import io.turnstream.engine.speech.Prosody;
import io.turnstream.engine.transcript.Utterance;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.Scores;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** {@code model}: gathers the evidence about the silence, and chooses the wait by its cost. */
final class ModelStop implements TurnStopStrategy {
  private static final int LEAD_IN_MS = 500;
  private static final double DECISIVE_LOG_ODDS = 1;
  private static final double MOST_PLUGIN_LOG_ODDS = 50;

  /** From one end of eagerness to the other, the price of waiting doubles this many times. */
  private static final double EAGERNESS_DOUBLINGS = 8;

  private record Choice(SilenceForecast forecast, Price price, int waitMs) {}

  private final ModelRequest sound = new ModelRequest();
  private final ModelRequest text = new ModelRequest();
  private boolean soundAsked;
  private ModelRequest.@Nullable Text textAsked;
  private @Nullable Float heldProjection;
  private List<Double> prosody = List.of();
  private String missingProfile = "";
  private transient @Nullable Choice lastChoice;

  /** Returns the request whose answer is due first. */
  ModelRequest nextRequest() {
    return text.dueMs() < sound.dueMs() ? text : sound;
  }

  long requestsMade() {
    return Math.max(sound.number(), text.number());
  }

  void forgetPause() {
    sound.forget();
    text.forget();
    soundAsked = false;
    textAsked = null;
    heldProjection = null;
    prosody = List.of();
  }

  @Override
  public @Nullable EndProposal propose(OpenTurn open, Transcription words) {
    CallContext call = open.call();
    String language = open.dialogue().language().code(call);
    boolean readable =
        call.models().text() != null && call.get(CallSettings.TEXT_LANGUAGES).contains(language);
    Transcription usable = readable ? words : Transcription.ABSENT;
    if (usable == Transcription.COMPLETE) {
      askAboutText(open);
    }
    if (text.isOpen()) {
      return null;
    }
    if (heldProjection == null
        || call.nowMs() - open.turn().speechEndMs() <= Evidence.FINAL_AFTER_MS) {
      // Projection reads English alone, and is unsettled by words that it was not given.
      heldProjection =
          open.turn().voiced() && (usable == Transcription.ABSENT || language.equals("en"))
              ? open.projectionScore()
              : null;
    }
    Evidence evidence = evidence(open, usable);
    Fusion fusion = profile(call).fusion(evidence.sources());
    if (prosody.isEmpty()
        && usable != Transcription.BEHIND
        && Feature.PROSODY.stream().anyMatch(fusion::weighs)) {
      prosody = measureProsody(call, open.turn());
      evidence = evidence(open, usable);
    }
    if (!soundAsked && fusion.weighs(Feature.AUDIO) && soundMatters(fusion, evidence)) {
      askAboutSound(call, open.turn());
    }
    if (sound.isOpen()) {
      return null;
    }

    double added = askPlugins(call, evidence);
    boolean unscored =
        evidence.sources() == Evidence.Sources.NEITHER && evidence.audioScore() == null;
    if ((unscored && added == 0) || sound.failed() || text.failed()) {
      return new SilenceStop().propose(open, words);
    }
    SilenceForecast forecast = fusion.forecast(evidence).plus(added);
    Price price =
        fusion
            .priceIn(evidence)
            .times(
                StrictMath.pow(2, EAGERNESS_DOUBLINGS * (call.get(CallSettings.EAGERNESS) - 0.5)));
    return new EndProposal(
        evidence.speechEndMs()
            + Math.min(waitMs(forecast, price), call.get(CallSettings.MAX_WAIT_MS)),
        forecast.logOdds() >= 0 ? Reason.MODEL : Reason.SILENCE,
        Probabilities.rounded(forecast.probability(evidence.silenceMs())),
        new Scores(
            Probabilities.roundedIfKnown(evidence.audioScore()),
            Probabilities.roundedIfKnown(evidence.textScore()),
            Probabilities.roundedIfKnown(evidence.projectionScore())));
  }

  /**
   * Smart Turn is the dearest model. Beside words it is asked only in a close case, and not once
   * the words have proved a good guide to this caller's turn ends.
   */
  private static boolean soundMatters(Fusion fusion, Evidence evidence) {
    return switch (evidence.transcription()) {
      case ABSENT -> true;
      case BEHIND -> false;
      case COMPLETE ->
          evidence.value(Feature.CALLER_END_TEXT) <= 0
              && Math.abs(fusion.forecast(evidence).logOdds()) < DECISIVE_LOG_ODDS;
    };
  }

  private int waitMs(SilenceForecast forecast, Price price) {
    Choice choice = lastChoice;
    if (choice == null || !choice.forecast().equals(forecast) || !choice.price().equals(price)) {
      choice = new Choice(forecast, price, forecast.cheapestWaitMs(price, Integer.MAX_VALUE));
      lastChoice = choice;
    }
    return choice.waitMs();
  }

  private Profile profile(CallContext call) {
    String name = call.get(CallSettings.PROFILE);
    Profile profile = name.isEmpty() ? Profile.SHIPPED : call.models().profiles().get(name);
    if (profile == null && !name.equals(missingProfile)) {
      missingProfile = name;
      call.warn(
          null,
          Reason.MODEL_FAILED,
          "there is no profile named " + name + " in profile.dir, so the defaults are used");
    }
    return Objects.requireNonNullElse(profile, Profile.SHIPPED);
  }

  private Evidence evidence(OpenTurn open, Transcription usable) {
    Utterance turn = open.turn();
    long turnMs = turn.speechEndMs() - turn.earliestStartMs();
    Map<Feature, Double> measures = new EnumMap<>(Feature.class);
    open.habits().describe(measures);
    boolean opening = turn.turn() == 1 && open.dialogue().prompt().answered().isEmpty();
    measures.put(Feature.OPENING, opening && usable == Transcription.COMPLETE ? 1.0 : 0.0);
    measures.put(Feature.TURN_LENGTH, logRatio(turnMs, 2_000));
    measures.put(
        Feature.STRETCH_LENGTH,
        logRatio(turn.speechEndMs() - Math.max(turn.startMs(), open.caller().startMs()), 1_000));
    if (usable == Transcription.COMPLETE && turn.lastWordMs() > 0) {
      measures.put(Feature.WORD_LENGTH, logRatio(turn.lastWordMs(), 400));
    }
    for (int i = 0; i < prosody.size(); i++) {
      measures.put(Feature.PROSODY.get(i), prosody.get(i));
    }
    return new Evidence(
        open.call().id(),
        turn.speechEndMs(),
        open.call().nowMs() - turn.speechEndMs(),
        turnMs,
        open.dialogue().prompt().answered(),
        turn.wholeText(),
        usable,
        sound.answer(),
        usable == Transcription.COMPLETE ? text.answer() : null,
        heldProjection,
        measures);
  }

  private static double logRatio(long ms, double usualMs) {
    return Math.max(-2, Math.min(2, StrictMath.log(Math.max(ms, 1) / usualMs)));
  }

  private static List<Double> measureProsody(CallContext call, Utterance turn) {
    Track track = call.track(Party.CALLER);
    long fromMs = turn.speechEndMs() - Prosody.WINDOW_MS;
    boolean kept =
        call.nowMs() - fromMs < AudioEndpointer.WINDOW_MS && track.has(fromMs, turn.speechEndMs());
    return Prosody.measure(
        kept
            ? call.models()
                .frontEnd()
                .resample(track, Dsp.RATE, fromMs * Dsp.PER_MS, Prosody.WINDOW_MS * Dsp.PER_MS)
            : new float[0]);
  }

  private static double askPlugins(CallContext call, Evidence evidence) {
    double sum = 0;
    for (Plugin plugin : call.models().plugins()) {
      if (plugin instanceof EndpointSignal signal) {
        double view = call.askPlugin(signal, () -> signal.logOdds(evidence), 0.0);
        sum +=
            Double.isNaN(view)
                ? 0
                : Math.max(-MOST_PLUGIN_LOG_ODDS, Math.min(MOST_PLUGIN_LOG_ODDS, view));
      }
    }
    return sum;
  }

  private void askAboutText(OpenTurn open) {
    ModelRequest.Text question =
        new ModelRequest.Text(open.dialogue().prompt().answered(), open.turn().wholeText());
    if (!question.equals(textAsked)) {
      textAsked = question;
      text.ask(
          open.call(), question, requestsMade() + 1, open.call().get(CallSettings.TEXT_DELAY_MS));
    }
  }

  private void askAboutSound(CallContext call, Utterance turn) {
    long nowMs = call.nowMs();
    long fromMs = Math.max(turn.earliestStartMs() - LEAD_IN_MS, nowMs - AudioEndpointer.WINDOW_MS);
    if (turn.voiced()
        && call.models().audio() != null
        && call.track(Party.CALLER).has(fromMs, nowMs)) {
      // A turn may be recognised late; the model was trained on little silence after the speech.
      long toMs = Math.min(nowMs, turn.speechEndMs() + call.get(CallSettings.SPEECH_STOP_MS));
      if (toMs > fromMs) {
        sound.ask(
            call,
            new ModelRequest.Sound(Math.max(fromMs, 0), toMs),
            requestsMade() + 1,
            call.get(CallSettings.AUDIO_DELAY_MS));
      }
    }
    soundAsked = true;
  }
}
