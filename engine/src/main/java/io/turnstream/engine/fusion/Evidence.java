package io.turnstream.engine.fusion;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.turnstream.engine.plugin.EndpointSignal;
import io.turnstream.engine.text.Words;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.SchemaNormalization;
import org.jspecify.annotations.Nullable;

/**
 * All that is known of a silence at one moment.
 *
 * @param measures every feature but the models' scores
 */
public record Evidence(
    String callId,
    long speechEndMs,
    long silenceMs,
    long turnMs,
    String prompt,
    String text,
    EndpointSignal.Transcription transcription,
    @Nullable Float audioScore,
    @Nullable Float textScore,
    @Nullable Float projectionScore,
    Map<Feature, Double> measures)
    implements EndpointSignal.Pause {

  /** Projection's score is held from here on. It would only learn that the silence is long. */
  public static final int FINAL_AFTER_MS = 400;

  /** No model is believed beyond these odds. */
  private static final double SCORE_FLOOR = 0.01;

  private static final int LATEST_WORDS = 8;
  private static final int HASH_MASK = (1 << 24) - 1;

  /** Which of the two everyday sources have a score. Each case has weights of its own. */
  public enum Sources {
    TEXT_AND_PROJECTION,
    TEXT,
    PROJECTION,
    NEITHER
  }

  public Sources sources() {
    if (textScore == null) {
      return projectionScore == null ? Sources.NEITHER : Sources.PROJECTION;
    }
    return projectionScore == null ? Sources.TEXT : Sources.TEXT_AND_PROJECTION;
  }

  public double value(Feature feature) {
    return switch (feature) {
      case BIAS -> 1;
      case TEXT -> logOdds(textScore);
      case PROJECTION -> logOdds(projectionScore);
      case TEXT_IF_BRIEF -> logOdds(textScore) * (1 - value(Feature.TALKATIVE));
      case PROJECTION_IF_TALKATIVE -> logOdds(projectionScore) * value(Feature.TALKATIVE);
      case AUDIO -> logOdds(audioScore);
      case AUDIO_ASKED -> audioScore == null ? 0 : 1;
      default -> measures.getOrDefault(feature, 0.0);
    };
  }

  /**
   * Returns hashes of how the turn begins and ends, of its latest words, and of the prompt's end.
   */
  public List<Integer> phrases() {
    List<String> words = textScore == null ? List.of() : Words.spoken(text);
    if (words.isEmpty()) {
      return List.of();
    }
    Stream<String> placed =
        Stream.of(
            "ends " + Words.last(words, 1),
            "ends " + Words.last(words, 2),
            "ends " + Words.last(words, 3),
            "nearly ends " + Words.last(words, 2).get(0),
            "begins " + words.get(0),
            "begins " + words.subList(0, Math.min(2, words.size())),
            "answers " + Words.last(Words.spoken(prompt), 2));
    return Stream.concat(placed, Words.last(words, LATEST_WORDS).stream())
        .map(phrase -> (int) SchemaNormalization.fingerprint64(phrase.getBytes(UTF_8)) & HASH_MASK)
        .distinct()
        .toList();
  }

  public static double logOdds(@Nullable Float score) {
    return score == null ? 0 : Probabilities.logOdds(score, SCORE_FLOOR);
  }
}
