package io.turnstream.connectors.gateway;

import static io.turnstream.schemas.TurnEventType.SPEECH_STARTED;
import static io.turnstream.schemas.TurnEventType.SPEECH_STOPPED;
import static io.turnstream.schemas.TurnEventType.TURN_AMENDED;
import static io.turnstream.schemas.TurnEventType.TURN_ENDED;
import static io.turnstream.schemas.TurnEventType.TURN_STARTED;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.turnstream.connectors.gateway.events.DialogueState;
import io.turnstream.connectors.gateway.events.Event;
import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.AgentActivity;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Party;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SignalType;
import io.turnstream.schemas.TurnEvent;
import io.turnstream.schemas.TurnEventType;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class JoiningTest {
  private final Rig rig = new Rig();
  private final Client caller = rig.plain("c", "rate=8000&queue=cards");
  private long atMs;

  @AfterEach
  void close() {
    rig.close();
  }

  @Test
  void aLateBotIsToldWhatIsUnanswered() {
    emit(turn(TURN_ENDED, 1, "answered"));
    emit(turn(SPEECH_STARTED, null, null).setParty(Party.AGENT));
    emit(turn(SPEECH_STOPPED, null, null).setParty(Party.AGENT));
    emit(turn(TURN_ENDED, 2, "i lost"));
    emit(turn(TURN_AMENDED, 2, "i lost my card"));
    emit(turn(TURN_ENDED, 3, null).setReason(Reason.NO_WORDS));
    emit(turn(TURN_ENDED, 4, null).setReason(Reason.NO_WORDS));
    emit(turn(TURN_AMENDED, 4, "today"));
    emit(turn(SPEECH_STARTED, null, null));
    emit(turn(TURN_STARTED, 5, null));
    emit(turn(SPEECH_STARTED, null, null).setParty(Party.AGENT));

    JsonNode connected = rig.bot("c", "").texts.get(0);

    assertThat(connected.at("/attributes/queue").asText()).isEqualTo("cards");
    assertThat(connected.at("/state/unanswered").findValuesAsText("text"))
        .containsExactly("i lost my card", "today");
    assertThat(connected.at("/state/openTurn/turn").asInt()).isEqualTo(5);
    assertThat(connected.get("state").toString())
        .contains(
            "\"turns\":5,\"callerSpeaking\":true,\"agentSpeaking\":true,\"agentHasSpoken\":true");
  }

  @Test
  void aBotThatComesBackLearnsWhatPlayedButNoSensitiveWords() {
    emit(turn(TURN_ENDED, 1, "hello"));
    caller.sends(new byte[1_600]);
    Client bot =
        rig.bot("c", "rate=8000").says("{'type':'say','text':'hi'}").sends(new byte[1_600]);
    bot.connection.closed(false);
    bot = rig.bot("c", "rate=8000");
    assertThat(bot.texts.get(0).at("/state/unanswered")).isEmpty();
    bot.connection.closed(false);
    rig.pass(500);
    bot = rig.bot("c", "rate=8000");
    assertThat(bot.texts.get(0).at("/state/played/0/heardText").asText()).isEqualTo("hi");

    bot.says("{'type':'control','kind':'SENSITIVE_START'}");
    bot.says("{'type':'say','text':'4929'}").sends(new byte[1_600]).connection.closed(false);
    rig.pass(500);
    assertThat(rig.bot("c", "").texts.get(0).at("/state/played"))
        .singleElement()
        .asString()
        .doesNotContain("4929");
  }

  @Test
  void callsFromBeforeTheGatewayAreRecalledWithWhatCameMeanwhile() {
    Consumer<Map<String, DialogueState>> recall = rig.gateway.events().beginRecall();
    DialogueState old = started("old");
    old.add(new Event("old", turn(TURN_ENDED, 1, "before").build()));
    rig.emit("old", turn(TURN_ENDED, 2, "meanwhile").build());
    rig.emit("gone", Rig.signal("gone", SignalType.CALL_ENDED, 9).build());
    recall.accept(Map.of("old", old, "gone", started("gone"), "quiet", started("quiet")));

    Client feed = rig.feed("include=live&types=call_started");
    rig.emit("old", turn(SPEECH_STARTED, null, null).build());

    assertThat(feed.texts)
        .extracting(event -> event.get("callId").asText())
        .containsExactlyInAnyOrder("old", "quiet");
    JsonNode connected = rig.bot("old", "").texts.get(0);
    assertThat(connected.at("/attributes/from").asText()).isEqualTo("555");
    assertThat(connected.at("/state/unanswered").findValuesAsText("text"))
        .containsExactly("before", "meanwhile");
  }

  @Test
  void misspellingsArePointedOut() {
    Client bot = rig.bot("c", "rate=8000");
    bot.says("{'type':'say','id':'r','txt':'hi'}").says("{'type':'say','txt':'hi','colour':1}");
    bot.says("{'type':'transcript','text':'hi','is_final':false}");
    rig.pass(100);
    assertThat(bot.got("WARNING"))
        .extracting(warning -> warning.get("message").asText())
        .containsExactly(
            "say has no field 'txt'; did you mean 'text'?", "say has no field 'colour'");
    assertThat(bot.got("PLAYED").get(0).get("id").asText()).isEqualTo("r");
    assertThat(bot.got("REFUSED")).singleElement().asString().contains("did you mean 'isFinal'?");
    assertThat(rig.feed("types=CALL_START").closeReason).contains("did you mean 'CALL_STARTED'?");
  }

  @Test
  void activityGoesOnlyToThoseWhoAskForIt() {
    List<Client> readers =
        List.of(rig.feed("include=activity"), rig.feed("include=transcripts"), rig.bot("c", ""));
    rig.gateway
        .events()
        .publish(
            "c",
            -1,
            CallInputs.activity(new AgentActivity(ActivityKind.SPEECH_STARTED, "hi", null)));
    assertThat(readers)
        .extracting(reader -> reader.got("ACTIVITY").size())
        .containsExactly(1, 0, 0);
  }

  private static DialogueState started(String callId) {
    DialogueState state = new DialogueState();
    state.add(
        new Event(
            callId,
            Rig.signal(callId, SignalType.CALL_STARTED, 0)
                .setAttributes(Map.of("from", "555"))
                .build()));
    return state;
  }

  private TurnEvent.Builder turn(TurnEventType type, Integer turn, String text) {
    return TurnEvent.newBuilder(Rig.event("c", type, ++atMs)).setTurn(turn).setText(text);
  }

  private void emit(TurnEvent.Builder event) {
    rig.emit("c", event.build());
  }
}
