package io.turnstream.connectors.asr.whisper;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A toy checkpoint, served by a hub on loopback that redirects as the real one does. */
class WhisperModelsTest {
  private static final String INDEX =
      """
      {"__metadata__":{"format":"pt"},
       "model.encoder.conv1.bias":{"dtype":"F16","shape":[2],"data_offsets":[0,4]},
       "model.decoder.layers.0.encoder_attn.k_proj.weight":
         {"dtype":"F32","shape":[1,2],"data_offsets":[4,12]}}""";

  @TempDir private Path folder;
  @TempDir private Path cacheHome;
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final List<String> progress = new ArrayList<>();
  private HttpServer hub;
  private WhisperModels models;
  private final List<String> withToken = new CopyOnWriteArrayList<>();
  private volatile String storage = "";
  private volatile int missingBytes;
  private volatile boolean corrupt;

  @BeforeEach
  void start() throws IOException {
    Files.writeString(
        folder.resolve("config.json"),
        """
        {"model_type":"whisper","vocab_size":2,"d_model":2,"num_mel_bins":80,
         "max_source_positions":1500,"max_target_positions":448,"encoder_layers":3,
         "decoder_layers":4,"encoder_attention_heads":5,"decoder_attention_heads":6}""");
    Files.writeString(folder.resolve("vocab.json"), "{\"\u0120a\":1,\"!\":0}");
    Files.write(folder.resolve("model.safetensors"), weights(3 << 20));
    hub = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    hub.createContext("/", this::serve);
    hub.start();
    String endpoint = "http://127.0.0.1:" + hub.getAddress().getPort() + "/";
    models =
        new WhisperModels(
            Map.of("HF_ENDPOINT", endpoint, "XDG_CACHE_HOME", cacheHome.toString()), progress::add);
  }

  @AfterEach
  void stop() {
    hub.stop(0);
  }

  @Test
  void aSizeIsDownloadedOnceWithProgress() throws IOException {
    Path file = models.resolve("base");

    assertThat(requests).contains("/openai/whisper-base/resolve/main/model.safetensors");
    assertThat(progress).contains("model.safetensors: 1 of 3 MB");
    assertThat(file).hasSameBinaryContentAs(models.resolve(folder.toString()));
    requests.clear();
    assertThat(models.resolve("openai/whisper-base")).isEqualTo(file);
    assertThat(requests).isEmpty();
  }

  @Test
  void theVocabularyMayBeOnlyInTheTokenizersFile() throws IOException {
    byte[] expected = Files.readAllBytes(models.resolve(folder.toString()));
    Path vocabulary = folder.resolve("vocab.json");
    Files.writeString(
        folder.resolve("tokenizer.json"),
        "{\"model\":{\"vocab\":" + Files.readString(vocabulary) + "}}");
    Files.delete(vocabulary);

    assertThat(models.resolve(folder.toString())).hasBinaryContent(expected);
    assertThat(models.resolve("base")).hasBinaryContent(expected);
  }

  @Test
  void theTokenGoesToTheHubAndNotToItsStorage() throws IOException {
    HttpServer elsewhere =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    elsewhere.createContext("/", this::serve);
    elsewhere.start();
    try {
      storage = "http://127.0.0.1:" + elsewhere.getAddress().getPort();
      String endpoint = "http://127.0.0.1:" + hub.getAddress().getPort();
      new WhisperModels(
              Map.of(
                  "HF_ENDPOINT",
                  endpoint,
                  "HF_TOKEN",
                  "hf_s3cret",
                  "XDG_CACHE_HOME",
                  cacheHome.toString()),
              progress::add)
          .resolve("base");
    } finally {
      elsewhere.stop(0);
    }

    assertThat(requests).contains("/storage/config.json");
    assertThat(withToken).hasSize(3).allMatch(path -> path.startsWith("/openai/"));
  }

  @Test
  void theFileIsInWhisperCppsFormat() throws IOException {
    ByteBuffer file =
        ByteBuffer.wrap(Files.readAllBytes(models.resolve(folder.toString())))
            .order(ByteOrder.LITTLE_ENDIAN);

    assertThat(ints(file, 14))
        .containsExactly(0x67676d6c, 2, 1500, 2, 5, 3, 160, 2, 6, 4, 80, 1, 80, 201);
    file.position(file.position() + 80 * 201 * Float.BYTES);
    assertThat(file.getInt()).isEqualTo(2);
    assertThat(List.of(text(file, file.getInt()), text(file, file.getInt())))
        .containsExactly("!", " a");
    assertThat(ints(file, 5)).containsExactly(2, 18, 0, 1, 2);
    assertThat(text(file, 18)).isEqualTo("encoder.conv1.bias");
    assertThat(List.of(file.getFloat(), file.getFloat())).containsExactly(1f, -2f);
    assertThat(ints(file, 5)).containsExactly(2, 38, 1, 2, 1);
    assertThat(text(file, 38)).isEqualTo("decoder.blocks.0.cross_attn.key.weight");
    assertThat(List.of(file.getShort(), file.getShort()))
        .containsExactly((short) 0x3800, (short) 0x4200);
    assertThat(file.hasRemaining()).isFalse();
  }

  @Test
  void aBrokenDownloadLeavesNothingAndTheNextOneWorks() throws IOException {
    corrupt = true;
    assertThatIOException()
        .isThrownBy(() -> models.resolve("base"))
        .withStackTraceContaining("SHA-256");
    corrupt = false;
    missingBytes = 10;
    assertThatIOException()
        .isThrownBy(() -> models.resolve("base"))
        .withMessageContaining("cannot download");
    try (Stream<Path> left = Files.walk(cacheHome)) {
      assertThat(left.filter(Files::isRegularFile)).allMatch(file -> file.endsWith("lock"));
    }
    missingBytes = 0;
    assertThat(models.resolve("base")).exists();
  }

  @Test
  void wrongNamesAreExplained() throws IOException {
    assertThatIOException()
        .isThrownBy(() -> models.resolve("enormous"))
        .withMessageContaining("not a size");
    assertThatIOException()
        .isThrownBy(() -> models.resolve("nobody/nothing"))
        .withStackTraceContaining("no such public file");
    assertThatIOException()
        .isThrownBy(() -> models.resolve(cacheHome.toString()))
        .withMessageContaining("lacks config.json");
    assertThatIOException()
        .isThrownBy(() -> new Whisper(folder.resolve("config.json"), 1, 1))
        .withMessageContaining("whisper.cpp");
  }

  @Test
  void damagedWeightsAreConvertedOrRefusedButBreakNothing() throws IOException {
    Random random = new Random(11);
    int refused = 0;
    for (int round = 0; round < 300; round++) {
      byte[] damaged = weights(0);
      damaged[random.nextInt(damaged.length)] = (byte) "09-[]{}\",e\0".charAt(random.nextInt(11));
      Files.write(folder.resolve("model.safetensors"), damaged);
      try {
        GgmlWriter.convert(folder, cacheHome.resolve("out.bin"));
      } catch (IOException e) {
        assertThat(e).hasMessageContaining("model.safetensors");
        refused++;
      }
    }
    assertThat(refused).isBetween(100, 299);
  }

  private static byte[] weights(int padding) {
    byte[] index = INDEX.getBytes(UTF_8);
    return ByteBuffer.allocate(8 + index.length + 12 + padding)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putLong(index.length)
        .put(index)
        .putShort((short) 0x3c00)
        .putShort((short) 0xc000)
        .putFloat(0.5f)
        .putFloat(3f)
        .array();
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      requests.add(path);
      String name = path.substring(path.lastIndexOf('/') + 1);
      if ("Bearer hf_s3cret".equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
        withToken.add(path);
      }
      if (!Files.exists(folder.resolve(name))) {
        exchange.sendResponseHeaders(404, -1);
        return;
      }
      byte[] body = Files.readAllBytes(folder.resolve(name));
      if (path.startsWith("/openai/whisper-base/resolve/main/")) {
        String digest = HexFormat.of().formatHex(Hub.sha256().digest(body));
        exchange.getResponseHeaders().add("X-Linked-Etag", '"' + digest + '"');
        exchange.getResponseHeaders().add("Location", storage + "/storage/" + name);
        exchange.sendResponseHeaders(302, -1);
      } else if (path.startsWith("/storage/")) {
        body[body.length - 1] = corrupt ? (byte) 1 : body[body.length - 1];
        exchange.getResponseHeaders().add("ETag", '"' + "0".repeat(64) + '"');
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body, 0, body.length - missingBytes);
        exchange.getResponseBody().close();
      } else {
        exchange.sendResponseHeaders(401, -1);
      }
    }
  }

  private static List<Integer> ints(ByteBuffer file, int count) {
    return Stream.generate(file::getInt).limit(count).toList();
  }

  private static String text(ByteBuffer file, int length) {
    byte[] bytes = new byte[length];
    file.get(bytes);
    return new String(bytes, ISO_8859_1);
  }
}
