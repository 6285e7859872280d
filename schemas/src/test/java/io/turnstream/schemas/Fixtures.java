package io.turnstream.schemas;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** What each release stored, in {@code fixtures/VERSION}. A file is written once, and then kept. */
public final class Fixtures {
  private static final Path ROOT = Path.of("fixtures");

  private Fixtures() {}

  /** Returns every release's file of a name, having made it for {@code -Dfixtures=VERSION}. */
  public static List<Path> of(String name, Callable<String> today) throws Exception {
    String release = System.getProperty("fixtures");
    if (release != null && !Files.exists(ROOT.resolve(release).resolve(name))) {
      Path file = Files.createDirectories(ROOT.resolve(release)).resolve(name);
      Files.writeString(file, today.call(), StandardOpenOption.CREATE_NEW);
    }
    try (Stream<Path> releases = Files.list(ROOT)) {
      List<Path> files = releases.map(r -> r.resolve(name)).filter(Files::exists).sorted().toList();
      if (files.isEmpty()) {
        throw new IOException("no release has the fixture " + name);
      }
      return files;
    }
  }
}
