package io.turnstream.app.faults;

import io.turnstream.app.Main;
import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * How to start an instance, beyond what its {@link Rig} gives to all of them.
 *
 * @param mainClass takes the arguments of {@code turnstream}
 * @param jvmOptions of two that conflict, the later wins
 * @param classPath this build's, or a released one's
 * @param part what {@code --only} names; null for both
 * @param port for HTTP; 0 for any, which is then known only once the instance has been ready
 */
record Launch(
    Class<?> mainClass,
    List<String> jvmOptions,
    Map<String, String> settings,
    String classPath,
    String part,
    int port) {
  static final Launch PLAIN =
      new Launch(
          Main.class,
          List.of(
              "@" + Path.of(System.getProperty("basedir", "app"), "src/dist/conf/jvm.options"),
              "-Xmx256m",
              "-Dorg.slf4j.simpleLogger.log.org.apache.kafka.streams=info"),
          Map.of(),
          System.getProperty("java.class.path"),
          "topology",
          0);

  /** For tests that must pass on a busy machine, where a model can be slow enough to seem hung. */
  static final Launch PATIENT = PLAIN.with("models.timeout.ms", 60_000);

  /** Both parts with no model but the VAD, to start soon where the decisions do not matter. */
  static final Launch LIGHT =
      new Launch(Main.class, PLAIN.jvmOptions, Map.of(), PLAIN.classPath, null, 0)
          .withUsualLog()
          .withJvmOptions("-XX:TieredStopAtLevel=1")
          .with("models.timeout.ms", 60_000)
          .with("audio.model", false)
          .with("text.model", "off")
          .with("projection.model", "off");

  Launch withMain(Class<?> other) {
    return new Launch(other, jvmOptions, settings, classPath, part, port);
  }

  Launch withJvmOptions(String... more) {
    List<String> all = Stream.concat(jvmOptions.stream(), Stream.of(more)).toList();
    return new Launch(mainClass, all, settings, classPath, part, port);
  }

  Launch with(String key, Object value) {
    Map<String, String> all = new HashMap<>(settings);
    all.put(key, value.toString());
    return new Launch(mainClass, jvmOptions, all, classPath, part, port);
  }

  /** Runs an unpacked distribution instead of this build. */
  Launch from(Path distribution) throws URISyntaxException {
    Path tether = Path.of(Tether.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    String released =
        distribution.resolve("lib") + File.separator + "*" + File.pathSeparator + tether;
    return new Launch(mainClass, jvmOptions, settings, released, part, port);
  }

  Launch asGateway() {
    return new Launch(mainClass, jvmOptions, settings, classPath, "gateway", port);
  }

  Launch onPort(int fixed) {
    return new Launch(mainClass, jvmOptions, settings, classPath, part, fixed);
  }

  /** Leaves in the log only what a user would see. */
  Launch withUsualLog() {
    return withJvmOptions("-Dorg.slf4j.simpleLogger.log.org.apache.kafka.streams=warn");
  }

  List<String> command(String bootstrapServers, Map<String, String> sharedSettings) {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(jvmOptions);
    command.addAll(List.of("-cp", classPath));
    command.addAll(List.of(Tether.class.getName(), mainClass.getName()));
    command.addAll(List.of("serve", "--port", Integer.toString(port)));
    if (part != null) {
      command.add("--only=" + part);
    }
    command.addAll(List.of("--bootstrap-servers", bootstrapServers));
    Map<String, String> all = new TreeMap<>(sharedSettings);
    all.putAll(settings);
    all.forEach((key, value) -> command.add("--set=" + key + "=" + value));
    return command;
  }
}
