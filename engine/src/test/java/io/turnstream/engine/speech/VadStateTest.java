package io.turnstream.engine.speech;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.model.Clip;
import io.turnstream.engine.model.VoiceDetector;
import java.util.Random;
import org.junit.jupiter.api.Test;

class VadStateTest {
  private static final double LINE_NOISE = 0.0007;

  private final VadState vad = new VadState();
  private final Random random = new Random(1);

  @Test
  void steadyLineNoiseIsSoonKeptFromTheModel() {
    assertThat(framesAsked(8, LINE_NOISE, 0)).isEqualTo(8);
    assertThat(framesAsked(300, LINE_NOISE, 0)).isZero();
  }

  @Test
  void aFaintVoiceAboveThatNoiseIsHeardFromItsFirstFrameToAfterItsLast() {
    framesAsked(100, LINE_NOISE, 0);

    assertThat(framesAsked(30, 3 * LINE_NOISE, 0.9f)).isEqualTo(30);
    assertThat(framesAsked(8, LINE_NOISE, 0)).isEqualTo(8);
  }

  @Test
  void noiseLoudEnoughToHideSpeechIsAlwaysHeard() {
    assertThat(framesAsked(300, 0.01, 0)).isEqualTo(300);
  }

  private int framesAsked(int frames, double level, float speech) {
    int asked = 0;
    for (int i = 0; i < frames; i++) {
      float[] samples = new float[256];
      for (int at = 0; at < samples.length; at++) {
        samples[at] = (float) (level * random.nextGaussian());
      }
      boolean wanted = vad.prepare(new Clip(8_000, samples)) != null;
      vad.takeResult(wanted ? new VoiceDetector.Result(speech, new float[1]) : null);
      asked += wanted ? 1 : 0;
    }
    return asked;
  }
}
