package io.turnstream.app.live.asr;

import io.turnstream.app.config.AsrSettings;
import io.turnstream.app.config.AsrSettings.RecogniserKind;
import io.turnstream.connectors.asr.EnvironmentProxies;
import io.turnstream.connectors.asr.Recogniser;
import io.turnstream.connectors.asr.remote.Azure;
import io.turnstream.connectors.asr.remote.Deepgram;
import io.turnstream.connectors.asr.remote.OpenAi;
import io.turnstream.connectors.asr.remote.Retrying;
import io.turnstream.connectors.asr.remote.Service;
import io.turnstream.connectors.asr.whisper.Whisper;
import io.turnstream.connectors.asr.whisper.WhisperModels;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.ThreadFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the recogniser that the settings ask for. Its errors never quote the key or the URL. */
final class Recognisers {
  private static final Logger LOG = LoggerFactory.getLogger(Whisper.class);
  private static final int REMOTE_CONCURRENCY = 16;

  private Recognisers() {}

  /** Returns how many stretches to recognise at once, given the cores that Whisper may take. */
  static int concurrency(Settings settings, int cores) {
    int asked = settings.get(AsrSettings.CONCURRENCY);
    if (asked > 0) {
      return asked;
    }
    boolean local = settings.get(AsrSettings.PROVIDER) == RecogniserKind.LOCAL;
    return local ? Math.max(1, cores / settings.get(AsrSettings.THREADS)) : REMOTE_CONCURRENCY;
  }

  static ThreadFactory threads() {
    return work -> {
      Thread thread = new Thread(work, "turnstream-recogniser");
      thread.setDaemon(true);
      return thread;
    };
  }

  static Recogniser open(Settings settings, int concurrency) throws IOException {
    return switch (settings.get(AsrSettings.PROVIDER)) {
      case OFF -> throw new SettingException("asr is off");
      case LOCAL -> {
        WhisperModels models = new WhisperModels(System.getenv(), LOG::info);
        yield new Whisper(
            models.resolve(model(settings, WhisperModels.DEFAULT)),
            concurrency,
            settings.get(AsrSettings.THREADS));
      }
      case DEEPGRAM -> new Retrying(deepgram(settings));
      case OPENAI -> {
        Service service = service(settings, address(settings, OpenAi.ADDRESS, "http"));
        yield new Retrying(new OpenAi(service, model(settings, "")));
      }
      case AZURE -> new Retrying(azure(settings));
    };
  }

  static Deepgram deepgram(Settings settings) {
    URI address = address(settings, Deepgram.ADDRESS, "ws");
    String query = "&" + Objects.requireNonNullElse(address.getRawQuery(), "");
    if (Deepgram.FORMAT.stream().anyMatch(name -> query.contains("&" + name + "="))) {
      throw new SettingException("asr.url must leave " + Deepgram.FORMAT + " to Turnstream");
    }
    String model = model(settings, Deepgram.MODEL);
    boolean flux =
        query.contains("&model=")
            ? query.contains("&model=flux")
            : model.toLowerCase(Locale.ROOT).startsWith("flux");
    if (flux || address.getPath().matches(".*/v2/listen/*")) {
      throw new SettingException(
          "Deepgram's Flux models and /v2/listen speak another protocol, which Turnstream does not; use /v1/listen with a model such as "
              + Deepgram.MODEL);
    }
    return new Deepgram(service(settings, address), model);
  }

  private static Azure azure(Settings settings) {
    if (settings.get(AsrSettings.URL).isEmpty()) {
      throw new SettingException(
          "asr=azure needs asr.url, such as https://westus.stt.speech.microsoft.com");
    }
    if (!settings.get(AsrSettings.MODEL).isEmpty()) {
      throw new SettingException(
          "asr=azure takes no asr.model; name a custom model with ?cid=... in asr.url");
    }
    return new Azure(service(settings, address(settings, "", "http")));
  }

  /** A server of the user's own may need no key. */
  private static Service service(Settings settings, URI address) {
    String key = settings.get(AsrSettings.KEY);
    if (key.isEmpty() && settings.get(AsrSettings.URL).isEmpty()) {
      throw new SettingException(
          address.getHost() + " needs asr.key, which TURNSTREAM_ASR_KEY can hold");
    }
    if (!key.matches("\\p{Graph}*")) {
      throw new SettingException("asr.key holds a space or a character that is not ASCII");
    }
    return new Service(address, key, new EnvironmentProxies(System.getenv()));
  }

  private static URI address(Settings settings, String vendors, String scheme) {
    String given = settings.get(AsrSettings.URL);
    String rule = "asr.url must be a %1$ss:// or %1$s:// address with no user or fragment in it";
    try {
      URI address = new URI(given.isEmpty() ? vendors : given);
      if (!List.of(scheme, scheme + "s").contains(String.valueOf(address.getScheme()))
          || address.getHost() == null
          || address.getPort() > 65_535
          || address.getRawUserInfo() != null
          || address.getRawFragment() != null) {
        throw new SettingException(rule.formatted(scheme));
      }
      return address;
    } catch (URISyntaxException e) {
      throw new SettingException(rule.formatted(scheme));
    }
  }

  private static String model(Settings settings, String otherwise) {
    String model = settings.get(AsrSettings.MODEL);
    if (model.chars().anyMatch(Character::isISOControl)) {
      throw new SettingException("asr.model holds a control character");
    }
    return model.isEmpty() ? otherwise : model;
  }
}
