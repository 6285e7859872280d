package io.turnstream.engine;

import static io.turnstream.engine.TurnTest.untimed;
import static io.turnstream.schemas.Party.AGENT;
import static io.turnstream.schemas.Party.CALLER;
import static io.turnstream.schemas.TurnEventType.BACKCHANNEL;
import static io.turnstream.schemas.TurnEventType.FALSE_INTERRUPTION;
import static io.turnstream.schemas.TurnEventType.INTERRUPTION;
import static io.turnstream.schemas.TurnEventType.TURN_AMENDED;
import static io.turnstream.schemas.TurnEventType.TURN_ENDED;
import static io.turnstream.schemas.TurnEventType.TURN_END_LIKELY;
import static io.turnstream.schemas.TurnEventType.TURN_STARTED;
import static org.assertj.core.api.Assertions.assertThat;

import io.turnstream.engine.model.Projector;
import io.turnstream.schemas.ActivityKind;
import io.turnstream.schemas.AgentActivity;
import io.turnstream.schemas.CallInputs;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.TurnEvent;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BargeInTest {
  private final Script script = new Script(16_000).set("echo.guard", false);

  @Test
  void backchannelsNeitherAddUpNorLeakIntoTheNextTurn() {
    script.says(AGENT, 0, 9_000, "here is a long explanation");
    script.says(CALLER, 1_000, 1_500, "okay").says(CALLER, 2_100, 2_600, "right");
    script.says(CALLER, 2_900, 3_400, "mm-hm").says(CALLER, 6_000, 6_600, "i see");
    Played played = Played.of(script.says(CALLER, 10_000, 11_000, "cancel it"));
    assertThat(played.events(INTERRUPTION)).isEmpty();
    assertThat(played.events(BACKCHANNEL))
        .extracting(TurnEvent::getText)
        .containsExactly("okay", "right mm-hm", "i see");
    assertThat(played.only(TURN_ENDED).getText()).isEqualTo("cancel it");
  }

  @Test
  void norDoTheyLeakWhenTheRecogniserHoldsThemBack() {
    script.sounds(AGENT, 0, 6_000).sounds(CALLER, 1_000, 1_400).sounds(CALLER, 3_000, 3_400);
    script.sounds(CALLER, 8_000, 9_000).at(9_300, untimed("Okay. Mm-hm. Yes, cancel it.", true));
    assertThat(Played.of(script).only(TURN_ENDED).getText()).isEqualTo("Yes, cancel it.");
  }

  @Test
  void noWaitInterruptsAsSoonAsItsFirstWordArrives() {
    Played played = Played.of(script.sounds(AGENT, 0, 3_000).says(CALLER, 2_000, 2_500, "no wait"));
    assertThat(played.only(INTERRUPTION))
        .returns(2_550L, TurnEvent::getAtMs)
        .returns(Reason.WORDS, TurnEvent::getReason);
    assertThat(played.only(TURN_ENDED).getText()).isEqualTo("no wait");
  }

  @Test
  void wordsThatComeVeryLateStillInterrupt() {
    script.sounds(AGENT, 0, 9_000).sounds(CALLER, 2_000, 2_500);
    Played played =
        Played.of(script.at(4_400, CallInputs.transcript(CALLER, "stop", 2_000, 2_500)));
    assertThat(played.events(BACKCHANNEL, INTERRUPTION, TURN_STARTED, TURN_ENDED))
        .extracting(TurnEvent::getType)
        .containsExactly(BACKCHANNEL, INTERRUPTION, TURN_STARTED, TURN_ENDED);
  }

  @Test
  void yesJustAsTheAgentFinishesIsAnAnswer() {
    script.says(AGENT, 0, 3_000, "is that right").says(CALLER, 2_400, 2_700, "yes");
    Played played = Played.of(script);
    assertThat(played.events(INTERRUPTION, BACKCHANNEL)).isEmpty();
    assertThat(played.only(TURN_ENDED).getText()).isEqualTo("yes");
  }

  @Test
  void butMmHmAtTheSameMomentIsNot() {
    script.says(AGENT, 0, 3_000, "i will check").says(CALLER, 2_400, 2_700, "mm-hm");
    assertThat(Played.of(script).events(BACKCHANNEL, TURN_STARTED))
        .extracting(TurnEvent::getType)
        .containsExactly(BACKCHANNEL);
  }

  @Test
  void speechThatBeginsBetweenTheAgentsSentencesIsJudgedLikeAnyOverlap() {
    script.sounds(AGENT, 0, 2_000).says(CALLER, 2_250, 2_600, "okay").sounds(AGENT, 2_400, 6_000);
    script.says(CALLER, 6_250, 7_000, "no wait").sounds(AGENT, 6_400, 7_500);
    Played played = Played.of(script);
    assertThat(played.only(BACKCHANNEL).getText()).isEqualTo("okay");
    assertThat(played.only(INTERRUPTION).getText()).isEqualTo("no");
  }

  @Test
  void aCoughWithNoWordsEndsInAResume() {
    script.says(AGENT, 0, 3_200, "let me explain").sounds(CALLER, 2_048, 3_200);
    Played played = Played.of(script);
    assertThat(played.only(INTERRUPTION).getReason()).isEqualTo(Reason.DURATION);
    assertThat(played.only(FALSE_INTERRUPTION).getAtMs()).isEqualTo(5_200);
    assertThat(played.only(TURN_ENDED).getReason()).isEqualTo(Reason.NO_WORDS);
    assertThat(played.events(TURN_END_LIKELY, TURN_AMENDED)).isEmpty();
    assertThat(played.summary().getFalseInterruptions()).isEqualTo(1);
  }

  @Test
  void withoutARecogniserOnlyAShortInterruptionIsFalse() {
    script.set("turn.start", "vad").sounds(AGENT, 0, 2_200).sounds(CALLER, 2_000, 2_300);
    script.sounds(AGENT, 6_000, 8_200).sounds(CALLER, 8_000, 10_000);
    Played played = Played.of(script);
    assertThat(played.events(INTERRUPTION)).hasSize(2);
    assertThat(played.only(FALSE_INTERRUPTION).getTurn()).isEqualTo(1);
  }

  @Test
  void theModelCanTellABidBeforeItsWordsOrItsLength() {
    script.sounds(AGENT, 0, 5_000).sounds(CALLER, 2_048, 2_900);
    assertThat(withBackchannelChance(0.02f).only(INTERRUPTION))
        .returns(Reason.MODEL, TurnEvent::getReason)
        .returns(2_496L, TurnEvent::getAtMs);
    assertThat(withBackchannelChance(0.9f).only(BACKCHANNEL).getProbability()).isEqualTo(0.9f);
  }

  @Test
  void aBotThatRepliedInAPauseIsInterruptedWithinTheSameTurn() {
    script
        .says(CALLER, 1_000, 2_000, "my name")
        .sounds(AGENT, 2_400, 4_000)
        .says(CALLER, 2_600, 4_000, "is ann lee");
    Played played = Played.of(script);
    assertThat(played.only(INTERRUPTION).getTurn()).isEqualTo(1);
    assertThat(played.only(TURN_ENDED).getText()).isEqualTo("my name is ann lee");
  }

  @Test
  void speechThatGoesOnUnderAReplyIsABargeInWhoeverBeganFirst() {
    script
        .says(CALLER, 1_000, 5_000, "and one more thing about the invoice you sent")
        .says(AGENT, 1_200, 4_000, "i will send that now");
    assertThat(Played.of(script).only(INTERRUPTION).getAtMs()).isLessThan(3_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theBotsOwnBackchannelTakesNoFloor(boolean marked) {
    AgentActivity.Builder began =
        marked
            ? AgentActivity.newBuilder().setKind(ActivityKind.BACKCHANNEL_STARTED)
            : AgentActivity.newBuilder().setKind(ActivityKind.SPEECH_STARTED).setText("Mm-hm.");
    script
        .says(CALLER, 1_000, 4_000, "so we drove up to the lake")
        .says(CALLER, 4_400, 7_000, "and the cabin was locked");
    script
        .at(3_900, CallInputs.activity(began.build()))
        .at(5_000, CallInputs.activity(ActivityKind.SPEECH_STOPPED));
    Played played = Played.of(script);
    assertThat(played.events(INTERRUPTION, BACKCHANNEL)).isEmpty();
    assertThat(played.only(TURN_ENDED).getText()).endsWith("lake and the cabin was locked");
  }

  private Played withBackchannelChance(float chance) {
    Projector.Outlook outlook = new Projector.Outlook(0.5f, 0.5f, 0.5f, 0, 0, chance, new float[0]);
    Projector constant =
        batch ->
            batch.stream()
                .map(step -> new Projector.Result(outlook, outlook, step.state()))
                .toList();
    return Played.of(script.log(), FakeModels.with(null, null, constant));
  }
}
