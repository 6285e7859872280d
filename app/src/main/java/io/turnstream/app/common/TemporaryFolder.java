package io.turnstream.app.common;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** The JVM's temporary folder, into which ONNX Runtime unpacks the libraries that it loads. */
public final class TemporaryFolder {
  private TemporaryFolder() {}

  /** Makes a folder of this process's own in it. */
  public static Path create() throws IOException {
    try {
      return Files.createTempDirectory("turnstream-");
    } catch (IOException e) {
      throw new IOException(fault("cannot be written (" + e + ")"), e);
    }
  }

  /** Returns what is wrong with it, and the cure. */
  public static Optional<String> fault() {
    try {
      Path probe = Files.createTempFile("turnstream-", "");
      try {
        return probe.toFile().setExecutable(true) && !Files.isExecutable(probe)
            ? Optional.of(fault("is mounted noexec, so no library can be loaded from it"))
            : Optional.empty();
      } finally {
        Files.delete(probe);
      }
    } catch (IOException e) {
      return Optional.of(fault("cannot be written (" + e + ")"));
    }
  }

  private static String fault(String cause) {
    return "the temporary folder %s %s. Name another with JAVA_OPTS=-Djava.io.tmpdir=DIR"
        .formatted(System.getProperty("java.io.tmpdir"), cause);
  }
}
