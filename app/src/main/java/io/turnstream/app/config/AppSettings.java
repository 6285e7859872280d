package io.turnstream.app.config;

import static io.turnstream.engine.settings.Setting.choice;
import static io.turnstream.engine.settings.Setting.flag;
import static io.turnstream.engine.settings.Setting.fraction;
import static io.turnstream.engine.settings.Setting.text;
import static io.turnstream.engine.settings.Setting.whole;

import io.turnstream.engine.settings.CallSettings;
import io.turnstream.engine.settings.Catalogue;
import io.turnstream.engine.settings.Setting;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import io.turnstream.models.onnx.Provider;
import io.turnstream.models.remote.RemoteEndpointer;
import io.turnstream.topology.client.TopologySettings;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Settings of the process: which models it loads, and how it runs them. */
public final class AppSettings {
  private static final Catalogue C = new Catalogue();

  /** The forms of text model. */
  public enum TextKind {
    BUILT_IN,
    CLASSIFIER,
    CAUSAL,
    REMOTE,
    OFF
  }

  /** The forms of projection model. */
  public enum ProjectionKind {
    BUILT_IN,
    ACOUSTIC,
    OFF
  }

  public static final Setting<String> MODELS_DIR =
      C.add(
          text(
              "models.dir",
              "",
              "A folder whose models replace the built-in ones, as `--models` does."));
  public static final Setting<Integer> MODEL_THREADS =
      C.add(
          whole(
              "models.threads",
              0,
              0,
              256,
              "Threads for each model that is asked at a pause; 0 for one a core."));
  public static final Setting<Provider> PROVIDER =
      C.add(
          choice(
              "models.provider",
              Provider.CPU,
              "ONNX Runtime's execution provider. Only `cpu` is tested; most others need another build of the runtime."));
  public static final Setting<Map<String, String>> PROVIDER_OPTIONS =
      C.add(
          new Setting<>(
              "models.provider.options",
              "",
              "a list of name=value, each name once",
              "The provider's own options, such as `device_id=1`.",
              AppSettings::pairs));
  public static final Setting<Boolean> AUDIO_MODEL =
      C.add(flag("audio.model", true, "Use Smart Turn."));
  public static final Setting<Integer> AUDIO_WINDOW_MS =
      C.add(
          whole(
              "audio.model.window.ms",
              1_500,
              500,
              8_000,
              "How much of a turn's end Smart Turn attends to. Its cost grows with this."));

  public static final Setting<TextKind> TEXT_MODEL =
      C.add(
          choice(
              "text.model",
              TextKind.BUILT_IN,
              "The text endpointing model: ours, your own in either published form, a classifier on an inference server, or none."));
  public static final Setting<String> TEXT_DIR =
      C.add(
          text(
              "text.model.dir",
              "",
              "The folder of a classifier or causal model: tokenizer.json, config.json and model.onnx. A remote model needs no model.onnx."));
  public static final Setting<String> TEXT_LABEL =
      C.add(
          text(
              "text.model.label",
              "1",
              "The classifier's label, by name or index, that means a whole turn."));
  public static final Setting<String> TEXT_PREFIX =
      C.add(
          text(
              "text.model.prefix",
              "<|im_start|>user\\n",
              "What a causal model reads before the caller's words. `{prompt}` is the agent's, and `\\n` a new line."));
  public static final Setting<String> TEXT_END_TOKEN =
      C.add(
          text(
              "text.model.end.token",
              "<|im_end|>",
              "The token whose probability a causal model is scored by."));
  public static final Setting<Float> TEXT_THRESHOLD =
      C.add(
          fraction(
              "text.model.threshold",
              0.15,
              "The causal model's probability that counts as even odds."));
  public static final Setting<String> TEXT_URL =
      C.add(
          new Setting<>(
              "text.model.url",
              "",
              "a URL such as http://triton:8000/v2/models/NAME",
              "The remote model's address, which may end in `/versions/N`.",
              AppSettings::modelAddress));
  public static final Setting<String> TEXT_KEY =
      C.add(
          new Setting<>(
              "text.model.key",
              "",
              "text",
              "A bearer token for the inference server.",
              AppSettings::token));
  public static final Setting<List<String>> TEXT_INPUTS =
      C.add(
          new Setting<>(
              "text.model.inputs",
              "",
              "a list of names",
              "The remote model's input tensors. Empty to go by the server's metadata.",
              Setting::items));
  public static final Setting<String> TEXT_OUTPUT =
      C.add(
          text(
              "text.model.output",
              "",
              "The remote model's output tensor. Empty for its only one, or else `logits`."));
  public static final Setting<RemoteEndpointer.Scores> TEXT_SCORES =
      C.add(
          choice(
              "text.model.scores",
              RemoteEndpointer.Scores.LOGITS,
              "What the remote model's output holds."));
  public static final Setting<ProjectionKind> PROJECTION_MODEL =
      C.add(
          choice(
              "projection.model",
              ProjectionKind.BUILT_IN,
              "Voice activity projection: ours, an exported MaAI checkpoint, or none."));
  public static final Setting<String> PROJECTION_DIR =
      C.add(text("projection.model.dir", "", "The folder of the acoustic model."));
  public static final Setting<List<String>> PLUGINS =
      C.add(
          new Setting<>(
              "plugins",
              "",
              "a list of class names",
              "Your start strategies, endpointing signals and audio filters, from jars on CLASSPATH.",
              Setting::items));

  public static final Setting<String> PROFILE_DIR =
      C.add(
          text(
              "profile.dir",
              "",
              "The folder of the profiles that `tune` wrote. They are read at start-up."));

  public static final List<Setting<?>> ALL = C.all();

  /** Every setting that a file, the environment or {@code --set} may name. */
  static final List<Setting<?>> EVERY =
      Stream.of(
              CallSettings.ALL,
              TopologySettings.ALL,
              ALL,
              GatewaySettings.ALL,
              AsrSettings.ALL,
              TracingSettings.ALL)
          .flatMap(List::stream)
          .toList();

  public static final Settings DEFAULTS = Settings.defaults(EVERY);

  private AppSettings() {}

  /** Refuses a password or a query, so that the address is safe to show in messages. */
  private static String modelAddress(String text) {
    String address = text.replaceFirst("(/infer)?/*$", "");
    try {
      if (text.isEmpty()
          || (address.matches("https?://[^@?#]+/v2/models/[^/?#]+(/versions/[^/?#]+)?")
              && HttpRequest.newBuilder(URI.create(address)).build().uri().getPort() <= 65_535)) {
        return address;
      }
    } catch (IllegalArgumentException quotesTheValue) {
      // Reported below.
    }
    throw new SettingException(
        "must be like http://triton:8000/v2/models/NAME; a token goes in text.model.key");
  }

  private static String token(String text) {
    if (!text.matches("[!-~]*")) {
      throw new SettingException("holds a space or a character that is not ASCII");
    }
    return text;
  }

  private static Map<String, String> pairs(String text) {
    Map<String, String> pairs = new HashMap<>();
    for (String item : Setting.items(text)) {
      String[] pair = item.split("=", 2);
      if (pair.length < 2
          || pair[0].isEmpty()
          || pair[1].isEmpty()
          || pairs.put(pair[0].strip(), pair[1].strip()) != null) {
        throw new IllegalArgumentException();
      }
    }
    return Map.copyOf(pairs);
  }
}
