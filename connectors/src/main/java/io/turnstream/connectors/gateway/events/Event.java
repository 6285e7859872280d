package io.turnstream.connectors.gateway.events;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.turnstream.connectors.gateway.wire.Json;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.DeadLetter;
import io.turnstream.schemas.EventJson;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.Set;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Something that Kafka has brought about a call: an output, words, activity or a dead letter. */
public final class Event {
  private final String callId;
  private final SpecificRecord record;
  private final boolean sensitive;
  private volatile @Nullable String json;

  public Event(String callId, SpecificRecord record) {
    this(callId, record, false);
  }

  private Event(String callId, SpecificRecord record, boolean sensitive) {
    this.sensitive = sensitive;
    this.callId = callId;
    this.record = record;
  }

  /** Makes an event that never passes through Kafka or the hub. */
  public static Event sensitive(String callId, SpecificRecord record) {
    return new Event(callId, record, true);
  }

  /** Returns whether an input record is one that readers can ask for. */
  public static boolean isShown(CallInput input) {
    return input.getTranscript() != null || input.getActivity() != null;
  }

  public boolean isSensitive() {
    return sensitive;
  }

  public String callId() {
    return callId;
  }

  public SpecificRecord record() {
    return record;
  }

  /** Returns an output's ID, and for anything else the empty string. */
  public String id() {
    return record.getSchema().getField("eventId") == null ? "" : field("eventId").toString();
  }

  /** Returns when an output was decided, and for anything else 0. */
  public long atMs() {
    return id().isEmpty() ? 0 : (Long) field("atMs");
  }

  /** Returns the type that the one-line form gives. */
  public String type() {
    if (record instanceof DeadLetter) {
      return "REFUSED";
    }
    if (record instanceof CallInput input) {
      return input.getTranscript() == null ? "ACTIVITY" : "TRANSCRIPT";
    }
    return field("type").toString();
  }

  public boolean is(SignalType type) {
    return record instanceof CallSignal signal && signal.getType() == type;
  }

  public boolean is(TurnEventType type) {
    return record instanceof TurnEvent event && event.getType() == type;
  }

  /** Returns whether a reader who asked for these extras gets this. */
  public boolean isAmong(Set<Extra> extras) {
    if (record instanceof Projection) {
      return extras.contains(Extra.PROJECTIONS);
    }
    return !(record instanceof CallInput input)
        || extras.contains(input.getTranscript() == null ? Extra.ACTIVITY : Extra.TRANSCRIPTS);
  }

  /** Returns the one-line form, which is made once however many readers there are. */
  public String json() {
    String made = json;
    if (made == null) {
      made = sensitive ? Json.parse(write()).put("sensitive", true).toString() : write();
      json = made;
    }
    return made;
  }

  private Object field(String name) {
    return record.get(record.getSchema().getField(name).pos());
  }

  private String write() {
    ObjectNode message = Json.object().put("callId", callId);
    if (record instanceof DeadLetter letter) {
      return message.put("type", type()).put("message", letter.getMessage()).toString();
    }
    if (record instanceof CallInput input) {
      message.put("type", type());
      if (input.getAtMs() != null) {
        message.put("atMs", input.getAtMs());
      }
      message.setAll(
          Json.parse(
              EventJson.of(
                  input.getTranscript() == null ? input.getActivity() : input.getTranscript())));
      return message.toString();
    }
    return EventJson.of(record);
  }
}
