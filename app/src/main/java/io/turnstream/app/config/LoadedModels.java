package io.turnstream.app.config;

import io.turnstream.app.common.TemporaryFolder;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.model.Projector;
import io.turnstream.engine.model.TextEndpointer;
import io.turnstream.engine.plugin.Plugin;
import io.turnstream.engine.settings.Setting;
import io.turnstream.engine.settings.SettingException;
import io.turnstream.engine.settings.Settings;
import io.turnstream.models.audio.SincFrontEnd;
import io.turnstream.models.onnx.ModelException;
import io.turnstream.models.onnx.ModelFiles;
import io.turnstream.models.onnx.ModelRuntime;
import io.turnstream.models.remote.InferenceServer;
import io.turnstream.models.remote.RemoteEndpointer;
import io.turnstream.models.silero.SileroVad;
import io.turnstream.models.smartturn.SmartTurn;
import io.turnstream.models.text.CausalEndpointer;
import io.turnstream.models.text.ClassifierEndpointer;
import io.turnstream.models.text.TextModel;
import io.turnstream.models.text.WholeWordTextModel;
import io.turnstream.models.vap.AcousticVap;
import io.turnstream.models.vap.VapModel;
import io.turnstream.topology.cluster.Finding;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/**
 * The models and plug-ins that the settings ask for, each from the user's folder if it is there.
 */
public final class LoadedModels implements AutoCloseable {
  private static final List<String> REPLACEABLE =
      List.of(SileroVad.FILE, SmartTurn.FILE, TextModel.FILE, VapModel.GRAPH_FILE);

  private final Settings settings;
  private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();
  private final ModelRuntime runtime;
  private final Models models;
  private @Nullable InferenceServer server;

  public LoadedModels(Settings settings) {
    this.settings = settings;
    String folder = settings.get(AppSettings.MODELS_DIR);
    if (!folder.isEmpty() && REPLACEABLE.stream().allMatch(name -> folderWith(name).isEmpty())) {
      throw new SettingException("the models folder " + folder + " holds none of " + REPLACEABLE);
    }
    runtime = keep(runtime(settings)); // First, so that it ends any run before a model is freed.
    // Loading is most of a short command's time, so half of it is done on another thread.
    CompletableFuture<TextModel> loadingText =
        CompletableFuture.supplyAsync(
            this::builtInText, work -> new Thread(work, "turnstream-load").start());
    CompletableFuture<Optional<Projector>> loadingProjector =
        loadingText.thenApply(unused -> Optional.ofNullable(projector()));
    try {
      SileroVad vad = keep(new SileroVad(runtime, published(SileroVad.FILE)));
      SmartTurn audio = settings.get(AppSettings.AUDIO_MODEL) ? keep(smartTurn()) : null;
      TextModel ours = loadingText.join();
      models =
          new Models(
              new SincFrontEnd(),
              vad,
              audio,
              text(ours),
              loadingProjector.join().orElse(null),
              ours,
              Profiles.load(settings),
              settings.get(AppSettings.PLUGINS).stream().map(LoadedModels::plugin).toList());
    } catch (RuntimeException e) {
      loadingProjector.exceptionally(reportedOrMoot -> Optional.empty()).join();
      close();
      throw e instanceof CompletionException && e.getCause() instanceof RuntimeException cause
          ? cause
          : e;
    }
  }

  public Models models() {
    return models;
  }

  /**
   * From now on, a run of a model that lasts longer than this throws. Results then depend on the
   * clock, so it is for live calls only.
   */
  public void limitRuns(int limitMs) {
    runtime.limitRuns(limitMs);
    if (server != null) {
      server.limitRequests(limitMs);
    }
  }

  /** Returns the execution provider that the settings ask for, or says why it cannot be had. */
  public static ModelRuntime runtime(Settings settings) {
    try {
      return new ModelRuntime(
          settings.get(AppSettings.PROVIDER), settings.get(AppSettings.PROVIDER_OPTIONS));
    } catch (LinkageError e) {
      throw new ModelException(
          "ONNX Runtime cannot be loaded: "
              + TemporaryFolder.fault().orElseGet(() -> Finding.causes(e)));
    }
  }

  private TextModel builtInText() {
    return keep(
        folderWith(TextModel.FILE)
            .filter(own -> !WholeWordTextModel.isIn(own))
            .map(own -> TextModel.load(runtime, own))
            .orElseGet(() -> TextModel.bundled(runtime)));
  }

  private SmartTurn smartTurn() {
    return new SmartTurn(
        runtime, published(SmartTurn.FILE), settings.get(AppSettings.AUDIO_WINDOW_MS));
  }

  private @Nullable TextEndpointer text(TextModel ours) {
    return switch (settings.get(AppSettings.TEXT_MODEL)) {
      case OFF -> null;
      case BUILT_IN ->
          folderWith(TextModel.FILE)
              .filter(WholeWordTextModel::isIn)
              .<TextEndpointer>map(own -> keep(new WholeWordTextModel(runtime, own)))
              .orElse(ours);
      case CLASSIFIER ->
          keep(
              ClassifierEndpointer.load(
                  runtime, folder(AppSettings.TEXT_DIR), settings.get(AppSettings.TEXT_LABEL)));
      case CAUSAL -> causal();
      case REMOTE -> keep(remote());
    };
  }

  private RemoteEndpointer remote() {
    String address = settings.get(AppSettings.TEXT_URL);
    if (address.isEmpty()) {
      throw new SettingException("text.model=remote needs text.model.url");
    }
    server = new InferenceServer(URI.create(address), settings.get(AppSettings.TEXT_KEY));
    return new RemoteEndpointer(
        server,
        new RemoteEndpointer.Signature(
            settings.get(AppSettings.TEXT_DIR).isEmpty() ? null : folder(AppSettings.TEXT_DIR),
            settings.get(AppSettings.TEXT_INPUTS),
            settings.get(AppSettings.TEXT_OUTPUT),
            settings.get(AppSettings.TEXT_SCORES),
            settings.get(AppSettings.TEXT_LABEL)));
  }

  /** An end token is seldom likely even after a whole turn, so its odds are scaled to ours. */
  private TextEndpointer causal() {
    String prefix = settings.get(AppSettings.TEXT_PREFIX).replace("\\n", "\n");
    TextEndpointer model =
        keep(
            CausalEndpointer.load(
                runtime,
                folder(AppSettings.TEXT_DIR),
                prefix,
                settings.get(AppSettings.TEXT_END_TOKEN)));
    float even = settings.get(AppSettings.TEXT_THRESHOLD);
    return (prompt, words) -> {
      float p = model.completeness(prompt, words);
      return p * (1 - even) / (p * (1 - even) + even * (1 - p) + Float.MIN_NORMAL);
    };
  }

  private @Nullable Projector projector() {
    return switch (settings.get(AppSettings.PROJECTION_MODEL)) {
      case OFF -> null;
      case BUILT_IN ->
          keep(
              folderWith(VapModel.GRAPH_FILE)
                  .map(folder -> VapModel.load(runtime, folder))
                  .orElseGet(() -> VapModel.bundled(runtime)));
      case ACOUSTIC -> keep(AcousticVap.load(runtime, folder(AppSettings.PROJECTION_DIR)));
    };
  }

  private static Plugin plugin(String className) {
    try {
      return Class.forName(className).asSubclass(Plugin.class).getConstructor().newInstance();
    } catch (ClassNotFoundException e) {
      throw new SettingException("plugins: " + className + " is not on CLASSPATH");
    } catch (ReflectiveOperationException | ClassCastException e) {
      throw new SettingException(
          "plugins: %s must be a public plug-in with a public constructor without arguments (%s)"
              .formatted(className, e.getCause() == null ? e : e.getCause()));
    }
  }

  private Path folder(Setting<String> setting) {
    if (settings.get(setting).isEmpty()) {
      throw new SettingException(setting.key() + " must name the model's folder");
    }
    return Path.of(settings.get(setting));
  }

  private byte[] published(String name) {
    return folderWith(name)
        .map(folder -> ModelFiles.read(folder.resolve(name)))
        .orElseGet(() -> ModelFiles.bundled("published/" + name));
  }

  private Optional<Path> folderWith(String name) {
    return Optional.of(settings.get(AppSettings.MODELS_DIR))
        .filter(folder -> !folder.isEmpty())
        .map(Path::of)
        .filter(folder -> Files.exists(folder.resolve(name)));
  }

  private <T extends AutoCloseable> T keep(T model) {
    opened.add(model);
    return model;
  }

  @Override
  public void close() {
    opened.forEach(model -> Utils.closeQuietly(model, "a model"));
  }
}
