package io.turnstream.schemas;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/**
 * A schema registry on loopback, for the calls that clients make. Like Apicurio, it compares
 * schemas as text and only lists their references. Like Confluent's, it has GUIDs and contexts.
 */
public final class TestRegistry implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int FIRST_ID = 41;

  private record Reply(int status, Object body) {}

  private record Entry(String text, List<String> references) {}

  private final HttpServer server;
  private final List<Entry> schemas = new ArrayList<>();
  private final Map<String, List<Integer>> subjects = new HashMap<>();
  private final Map<String, String> inOtherContexts = new HashMap<>();
  private final List<Headers> requests = new ArrayList<>();
  private String requiredAuthorization;
  private boolean readOnly;
  private int failureStatus;
  private int failuresLeft;

  public TestRegistry() throws IOException {
    this(HttpServer.create());
  }

  /** Serves on a server that has not been bound, such as one with TLS. */
  public TestRegistry(HttpServer server) throws IOException {
    this.server = server;
    server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", this::serve);
    server.start();
  }

  public String url() {
    String scheme = server instanceof HttpsServer ? "https" : "http";
    return scheme + "://127.0.0.1:" + server.getAddress().getPort();
  }

  public synchronized Set<String> subjects() {
    return Set.copyOf(subjects.keySet());
  }

  /** Returns the headers of every request so far. */
  public synchronized List<Headers> requests() {
    return List.copyOf(requests);
  }

  public synchronized void failNext(int requests, int status) {
    failuresLeft = requests;
    failureStatus = status;
  }

  public synchronized void require(String authorization) {
    requiredAuthorization = authorization;
  }

  public synchronized void forbidRegistering() {
    readOnly = true;
  }

  public int register(String subject, Schema schema) {
    return register(subject, schema.toString());
  }

  /** Registers a text that refers to the first versions of other subjects. */
  public synchronized int register(String subject, String text, String... references) {
    Entry entry = new Entry(text, List.of(references));
    if (!schemas.contains(entry)) {
      schemas.add(entry);
    }
    int id = FIRST_ID + schemas.indexOf(entry);
    List<Integer> versions = subjects.computeIfAbsent(subject, unused -> new ArrayList<>());
    if (!versions.contains(id)) {
      versions.add(id);
    }
    return id;
  }

  /** Gives an ID a second meaning, which only a request that names the subject gets. */
  public synchronized void registerInAnotherContext(String subject, int id, Schema schema) {
    inOtherContexts.put(id + "subject=" + subject, schema.toString());
  }

  public static UUID guid(int id) {
    return new UUID(7, id);
  }

  private void serve(HttpExchange exchange) throws IOException {
    Reply reply = answer(exchange);
    byte[] body = JSON.writeValueAsBytes(reply.body());
    exchange.getResponseHeaders().add("Content-Type", "application/vnd.schemaregistry.v1+json");
    // Otherwise each reply on a kept connection waits 40 ms for an acknowledgement.
    exchange.getResponseHeaders().add("Connection", "close");
    exchange.sendResponseHeaders(reply.status(), body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }

  private synchronized Reply answer(HttpExchange exchange) throws IOException {
    String request = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    requests.add(exchange.getRequestHeaders());
    if (failuresLeft > 0) {
      failuresLeft--;
      return error(failureStatus, failureStatus, "told to fail");
    }
    if (requiredAuthorization != null
        && !requiredAuthorization.equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
      return error(401, 401, "Unauthorized");
    }
    String[] path = exchange.getRequestURI().getPath().substring(1).split("/", -1);
    if (path[0].equals("schemas") && path.length == 3) {
      for (String parameter : String.valueOf(exchange.getRequestURI().getQuery()).split("&", -1)) {
        if (inOtherContexts.containsKey(path[2] + parameter)) {
          return new Reply(200, Map.of("schema", inOtherContexts.get(path[2] + parameter)));
        }
      }
      return byId(
          path[1].equals("ids")
              ? Long.parseLong(path[2])
              : UUID.fromString(path[2]).getLeastSignificantBits());
    }
    if (!path[0].equals("subjects") || path.length < 2) {
      return error(404, 404, "HTTP 404 Not Found");
    }
    String text = JSON.readTree(request).path("schema").asText();
    boolean posts = exchange.getRequestMethod().equals("POST");
    if (posts && path.length == 3) {
      return readOnly
          ? error(403, 40301, "User is denied operation Write")
          : new Reply(200, Map.of("id", register(path[1], text)));
    }
    List<Integer> versions = subjects.get(path[1]);
    if (versions == null) {
      return error(404, 40401, "Subject not found");
    }
    if (posts) {
      int id = FIRST_ID + schemas.indexOf(new Entry(text, List.of()));
      return byId(versions.contains(id) ? id : 0);
    }
    return path.length == 4
        ? byId(versions.get(Integer.parseInt(path[3]) - 1))
        : new Reply(200, IntStream.rangeClosed(1, versions.size()).toArray());
  }

  private Reply byId(long id) {
    if (id < FIRST_ID || id >= FIRST_ID + schemas.size()) {
      return error(404, 40403, "Schema not found");
    }
    Entry entry = schemas.get((int) id - FIRST_ID);
    List<?> references =
        entry.references().stream()
            .map(subject -> Map.of("name", subject, "subject", subject, "version", 1))
            .toList();
    return new Reply(200, Map.of("id", id, "schema", entry.text(), "references", references));
  }

  private static Reply error(int status, int code, String message) {
    return new Reply(status, Map.of("error_code", code, "message", message));
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
