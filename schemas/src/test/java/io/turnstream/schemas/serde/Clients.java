package io.turnstream.schemas.serde;

import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.SingleObject;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/** Writes and reads one record, each time with a new serde, which has to ask the registry. */
record Clients(Map<String, String> config) {
  static final String TOPIC = "turnstream.call-input";
  static final String SUBJECT = TOPIC + "-value";
  static final CallInput RECORD = CallInputs.transcript(Party.CALLER, "hello", 1, 2);

  static Clients of(String url) {
    return new Clients(Map.of("schema.registry.url", url, "retries.wait.ms", "1"));
  }

  Clients with(String key, Object value) {
    Map<String, String> changed = new HashMap<>(config);
    changed.put(key, value.toString());
    return new Clients(changed);
  }

  /** Returns the ID under which the record is written. */
  int write() {
    TurnstreamSerializer<CallInput> serializer = new TurnstreamSerializer<>();
    serializer.configure(config, false);
    return ByteBuffer.wrap(serializer.serialize(TOPIC, RECORD)).getInt(1);
  }

  CallInput read(int id) {
    TurnstreamDeserializer<CallInput> deserializer = new TurnstreamDeserializer<>();
    deserializer.configure(config, false);
    return deserializer.deserialize(TOPIC, framed(id));
  }

  static byte[] framed(int id) {
    byte[] single = SingleObject.encode(RECORD);
    ByteBuffer bytes = ByteBuffer.allocate(single.length - 5).put((byte) 0).putInt(id);
    return bytes.put(single, 10, single.length - 10).array();
  }
}
