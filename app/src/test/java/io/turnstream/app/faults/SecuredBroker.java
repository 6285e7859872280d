package io.turnstream.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.app.CliRun;
import io.turnstream.app.Programs;
import io.turnstream.app.common.Cleanups;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.ScramCredentialInfo;
import org.apache.kafka.clients.admin.ScramMechanism;
import org.apache.kafka.clients.admin.UserScramCredentialUpsertion;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclBindingFilter;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/**
 * A stock broker in a JVM of its own, with SCRAM over TLS, the standard authorizer and no automatic
 * topics. Its administrator has a second, open listener.
 */
final class SecuredBroker implements AutoCloseable {
  static final String PRINCIPAL = "User:turnstream";

  private static final String PASSWORD = "a-password-for-tests";
  private static final String BIN =
      Path.of(System.getProperty("java.home"), "bin") + File.separator;
  private static final Pattern GRANT =
      Pattern.compile(
          "kafka-acls.sh .* --operation (\\w+) --([a-z-]+) (\\S+)( --resource-pattern-type prefixed)?");
  private static final Pattern CREATION =
      Pattern.compile("kafka-topics.sh .* --topic (\\S+) --partitions (\\d+)(.*)");

  private final Path folder;
  private final String classPath;
  private final Cleanups cleanups = new Cleanups();
  private final String address = freeAddress();
  private final String openAddress = freeAddress();
  private final Admin admin;

  /** Starts the broker whose jars are on this class path. */
  SecuredBroker(Path folder, String classPath) throws Exception {
    this.folder = folder;
    this.classPath = classPath;
    try {
      Programs.run(
          folder,
          List.of(
              BIN + "keytool",
              "-genkeypair",
              "-keyalg",
              "EC",
              "-dname",
              "CN=broker",
              "-ext",
              "san=ip:127.0.0.1",
              "-keystore",
              "broker.p12",
              "-storepass",
              PASSWORD));
      String config = Files.writeString(folder.resolve("broker.properties"), config()).toString();
      Programs.run(
          folder,
          java("kafka.tools.StorageTool", "format", "-t", "turnstream-test-AAAAAQ", "-c", config));
      Instance process =
          cleanups.add(
              new Instance(
                  "broker",
                  java(Tether.class.getName(), "kafka.Kafka", config),
                  0,
                  folder.resolve("broker.log")));
      process.awaitLog("Kafka Server started");
      admin = cleanups.add(Admin.create(Map.of("bootstrap.servers", openAddress)));
      ScramCredentialInfo scram = new ScramCredentialInfo(ScramMechanism.SCRAM_SHA_512, 4_096);
      admin
          .alterUserScramCredentials(
              List.of(new UserScramCredentialUpsertion("turnstream", scram, PASSWORD)))
          .all()
          .get();
    } catch (Exception | AssertionError e) {
      cleanups.close();
      throw e;
    }
  }

  String address() {
    return address;
  }

  String openAddress() {
    return openAddress;
  }

  Admin admin() {
    return admin;
  }

  /** Returns the settings with which Turnstream logs in, and then the given keys and values. */
  Map<String, String> settings(String... more) {
    Map<String, String> settings = new HashMap<>();
    settings.put("kafka.bootstrap.servers", address);
    settings.put("kafka.security.protocol", "SASL_SSL");
    settings.put("kafka.sasl.mechanism", "SCRAM-SHA-512");
    settings.put("kafka.sasl.jaas.config", login(PASSWORD));
    settings.put("kafka.ssl.truststore.location", folder.resolve("broker.p12").toString());
    settings.put("kafka.ssl.truststore.password", PASSWORD);
    settings.put("topic.partitions", "2");
    settings.putAll(Launch.LIGHT.settings());
    for (int i = 0; i < more.length; i += 2) {
      settings.put(more[i], more[i + 1]);
    }
    return settings;
  }

  static String login(String password) {
    return "org.apache.kafka.common.security.scram.ScramLoginModule required username=\"turnstream\" password=\"%s\";"
        .formatted(password);
  }

  /** Runs a command of Turnstream's in this process. */
  static CliRun run(Map<String, String> settings, String... words) {
    return CliRun.of(
        Stream.concat(Stream.of(words), settings.entrySet().stream().map(each -> "--set=" + each))
            .toArray());
  }

  /** Creates the topics that a script of {@code check --print topics} would. */
  void create(String script) throws Exception {
    List<NewTopic> topics = new ArrayList<>();
    for (Matcher line : matches(CREATION, script)) {
      Map<String, String> config = new HashMap<>();
      Pattern.compile("--config (\\S+)=(\\S+)")
          .matcher(line.group(3))
          .results()
          .forEach(each -> config.put(each.group(1), each.group(2)));
      topics.add(
          new NewTopic(line.group(1), Integer.parseInt(line.group(2)), (short) 1).configs(config));
    }
    admin.createTopics(topics).all().get();
  }

  /** Returns the ACLs that a script of {@code check --print} would add. */
  static List<AclBinding> acls(String script) {
    return matches(GRANT, script).stream()
        .map(
            line ->
                acl(
                    AclOperation.fromString(line.group(1).replaceAll("\\B[A-Z]", "_$0")),
                    ResourceType.fromString(line.group(2).replace('-', '_')),
                    line.group(3),
                    line.group(4) == null ? PatternType.LITERAL : PatternType.PREFIXED))
        .toList();
  }

  static AclBinding acl(
      AclOperation operation, ResourceType type, String name, PatternType pattern) {
    return new AclBinding(
        new ResourcePattern(type, name, pattern),
        new AccessControlEntry(PRINCIPAL, "*", operation, AclPermissionType.ALLOW));
  }

  /** Leaves Turnstream's principal with exactly these rights. */
  void allowOnly(Collection<AclBinding> acls) throws Exception {
    admin.deleteAcls(List.of(AclBindingFilter.ANY)).all().get();
    admin.createAcls(acls).all().get();
    Patience.until(
        "the broker has the ACLs",
        () ->
            Set.copyOf(admin.describeAcls(AclBindingFilter.ANY).values().get())
                .equals(Set.copyOf(acls)));
  }

  List<String> java(String... words) {
    return Stream.concat(
            Stream.of(
                BIN + "java",
                "-Xmx384m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
                "-cp",
                classPath),
            Stream.of(words))
        .toList();
  }

  private static List<Matcher> matches(Pattern command, String script) {
    List<Matcher> lines =
        script.lines().filter(line -> !line.startsWith("#")).map(command::matcher).toList();
    assertThat(lines).isNotEmpty().allMatch(Matcher::matches);
    return lines;
  }

  private String config() throws IOException {
    return """
        node.id=1
        process.roles=broker,controller
        log.dirs=%4$s/data
        listeners=CLIENT://%1$s,OPEN://%2$s,CONTROLLER://%3$s
        listener.security.protocol.map=CLIENT:SASL_SSL,OPEN:PLAINTEXT,CONTROLLER:PLAINTEXT
        inter.broker.listener.name=OPEN
        controller.listener.names=CONTROLLER
        controller.quorum.voters=1@%3$s
        sasl.enabled.mechanisms=SCRAM-SHA-512
        listener.name.client.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
        ssl.keystore.location=%4$s/broker.p12
        ssl.keystore.password=%5$s
        authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
        super.users=User:ANONYMOUS
        auto.create.topics.enable=false
        group.initial.rebalance.delay.ms=0
        log.cleaner.dedupe.buffer.size=8388608
        offsets.topic.replication.factor=1
        offsets.topic.num.partitions=1
        transaction.state.log.replication.factor=1
        transaction.state.log.num.partitions=1
        transaction.state.log.min.isr=1
        """
        .formatted(
            address, openAddress, freeAddress(), folder.toString().replace('\\', '/'), PASSWORD);
  }

  static String freeAddress() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return "127.0.0.1:" + socket.getLocalPort();
    }
  }

  @Override
  public void close() {
    cleanups.close();
  }
}
