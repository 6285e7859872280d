package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Apicurio's registry in a JVM of its own, with the calls of its administrator. */
final class Apicurio implements AutoCloseable {
  private static final String VERSION = "2.3.1.Final";
  private static final Pattern LISTENING = Pattern.compile("Listening on: (http://[\\d.:]+)\\s");
  private static final ObjectMapper JSON = new ObjectMapper();

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private final Process process;
  private final String url;

  /** Has Maven fetch the registry on first use. */
  Apicurio() throws IOException, InterruptedException {
    Path home = Path.of(System.getProperty("basedir", "app"), "target", "apicurio");
    Path jar = home.resolve("apicurio-registry-app-" + VERSION + "-runner.jar");
    if (!Files.exists(jar)) {
      fetch(Files.createDirectories(home));
    }
    Path log = home.resolve("registry.log");
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-Dquarkus.http.host=127.0.0.1",
                "-Dquarkus.http.port=0",
                "-jar",
                jar.toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      Patience.until("Apicurio listens", () -> LISTENING.matcher(Files.readString(log)).find());
      Matcher listening = LISTENING.matcher(Files.readString(log));
      url = listening.results().findFirst().orElseThrow().group(1) + "/apis/ccompat/v6";
    } catch (IOException | RuntimeException e) {
      close();
      throw e;
    }
  }

  String url() {
    return url;
  }

  /** Registers a text that refers to the first versions of other subjects, and returns its ID. */
  int register(String subject, String text, String... references)
      throws IOException, InterruptedException {
    List<?> listed =
        List.of(references).stream()
            .map(other -> Map.of("name", other, "subject", other, "version", 1))
            .toList();
    String body = JSON.writeValueAsString(Map.of("schema", text, "references", listed));
    return send(request(subject)
            .header("Content-Type", "application/vnd.schemaregistry.v1+json")
            .POST(HttpRequest.BodyPublishers.ofString(body)))
        .get("id")
        .asInt();
  }

  int versionsOf(String subject) throws IOException, InterruptedException {
    return send(request(subject)).size();
  }

  private HttpRequest.Builder request(String subject) {
    return HttpRequest.newBuilder(URI.create(url + "/subjects/" + subject + "/versions"));
  }

  private JsonNode send(HttpRequest.Builder request) throws IOException, InterruptedException {
    HttpResponse<String> reply = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(200);
    return JSON.readTree(reply.body());
  }

  private static void fetch(Path home) throws InterruptedException {
    ProcessBuilder maven =
        new ProcessBuilder(
                "mvn",
                "--batch-mode",
                "dependency:unpack",
                "-Dartifact=io.apicurio:apicurio-registry-app:" + VERSION + ":tar.gz:all",
                "-DoutputDirectory=.")
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(home.resolve("maven.log").toFile());
    try {
      assertThat(maven.start().waitFor()).as("Maven's status; see %s", home).isZero();
    } catch (IOException e) {
      abort("needs mvn on the PATH");
    }
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
