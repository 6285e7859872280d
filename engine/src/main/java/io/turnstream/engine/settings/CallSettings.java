package io.turnstream.engine.settings;

import static io.turnstream.engine.settings.Setting.choice;
import static io.turnstream.engine.settings.Setting.choices;
import static io.turnstream.engine.settings.Setting.flag;
import static io.turnstream.engine.settings.Setting.fraction;
import static io.turnstream.engine.settings.Setting.text;
import static io.turnstream.engine.settings.Setting.whole;

import io.turnstream.engine.fusion.Profile;
import io.turnstream.engine.text.Language;
import io.turnstream.engine.text.Words;
import java.util.List;
import java.util.Locale;

/** What can be set for a deployment, for one call at its start, and mid-call by a control. */
public final class CallSettings {
  /** The longest that a verdict may be put off, and so how much extra audio a call must keep. */
  public static final int MAX_MODEL_DELAY_MS = 1_000;

  private static final int MINUTE_MS = 60_000;
  private static final int DAY_MS = 24 * 60 * MINUTE_MS;
  private static final Catalogue C = new Catalogue();

  /** What ends a turn. */
  public enum Stop {
    MODEL,
    SILENCE,
    EXTERNAL
  }

  /** When the caller is not heard. */
  public enum Mute {
    AGENT_SPEAKING,
    FIRST_SPEECH,
    UNTIL_FIRST_FINISH,
    TOOL_CALLS
  }

  /** What keeps a call from being idle. */
  public enum Activity {
    CALLER_SPEECH,
    AGENT_SPEECH,
    RESPONSE_FINISHED,
    TRANSCRIPT,
    KEYPRESS,
    TOOL
  }

  /** What an idle call leads to. */
  public enum IdleAction {
    AUTO,
    END,
    NOTIFY
  }

  /** A switch that the engine can work out for itself. */
  public enum Switch {
    AUTO,
    ON,
    OFF
  }

  public static final Setting<Integer> SKEW_MS =
      C.add(
          whole(
              "audio.skew.ms",
              60,
              0,
              5_000,
              "How long a late track or a hole is waited for, beyond the longest chunk seen."));
  public static final Setting<Float> VAD_START =
      C.add(
          fraction(
              "vad.start.threshold",
              0.5,
              "The VAD probability from which a frame counts towards a start of speech."));
  public static final Setting<Float> VAD_STOP =
      C.add(
          fraction(
              "vad.stop.threshold",
              0.35,
              "The VAD probability below which speech that has started counts as silent."));
  public static final Setting<Integer> SPEECH_START_MS =
      C.add(whole("speech.start.ms", 64, 0, 2_000, "Speech needed for SPEECH_STARTED."));
  public static final Setting<Integer> SPEECH_STOP_MS =
      C.add(
          whole(
              "speech.stop.ms",
              192,
              32,
              2_000,
              "Silence needed for SPEECH_STOPPED. The models are asked then, so no turn ends sooner."));
  public static final Setting<Boolean> ECHO_GUARD =
      C.add(
          flag(
              "echo.guard",
              true,
              "Do not take the agent's echo on the caller's line for speech. Needs the agent's audio."));
  public static final Setting<Switch> TRANSCRIPTS =
      C.add(
          choice(
              "transcripts",
              Switch.AUTO,
              "Whether the caller's words will come. With auto, the transcripts so far decide."));
  public static final Setting<String> LANGUAGE =
      C.add(
          text(
              "language",
              "auto",
              "The call's language, as a BCP 47 tag. With auto, the words decide, and it can change during a call."));

  public static final Setting<List<StartRule>> TURN_START =
      C.add(
          new Setting<>(
              "turn.start",
              "plugins,interruption-model,vad,transcription",
              StartRule.ACCEPTS,
              "What starts a turn, asked in this order.",
              StartRule::parseAll));
  public static final Setting<Integer> MIN_WORDS =
      C.add(
          whole(
              "turn.start.min.words",
              3,
              1,
              100,
              "The words that min-words needs while the agent speaks."));
  public static final Setting<List<List<String>>> WAKE_PHRASES =
      C.add(
          new Setting<>(
              "wake.phrases",
              "",
              "a list of phrases",
              "What wake-phrase listens for in final transcripts.",
              CallSettings::phrases));
  public static final Setting<Integer> WAKE_TIMEOUT_MS =
      C.add(
          whole(
              "wake.timeout.ms",
              10_000,
              0,
              DAY_MS,
              "How long a woken call stays awake with nobody speaking."));
  public static final Setting<Boolean> WAKE_ONCE =
      C.add(flag("wake.single.activation", false, "Need the wake phrase before every turn."));
  public static final Setting<List<Mute>> MUTE =
      C.add(
          choices(
              "mute", Mute.class, "", "When the caller cannot start a turn, and is not reported."));
  public static final Setting<Integer> BARGE_IN_MS =
      C.add(
          whole(
              "interruption.speech.ms",
              1_000,
              0,
              10_000,
              "Speech over the agent that interrupts, whatever the models say. Left unset, it doubles while the words are a backchannel, and is 760 once the agent is silent."));
  public static final Setting<Integer> FALSE_INTERRUPTION_MS =
      C.add(
          whole(
              "interruption.false.ms",
              2_000,
              0,
              MINUTE_MS,
              "Silence, after an interruption that had no words, before FALSE_INTERRUPTION; 0 for never."));
  public static final Setting<List<List<String>>> BACKCHANNEL_PHRASES =
      C.add(
          new Setting<>(
              "backchannel.phrases",
              "",
              "a list of phrases",
              "What counts as a backchannel, whatever the text model says.",
              CallSettings::phrases));

  public static final Setting<Stop> TURN_STOP =
      C.add(choice("turn.stop", Stop.MODEL, "What ends a turn. An END_TURN control always does."));
  public static final Setting<Double> EAGERNESS =
      C.add(
          new Setting<>(
              "eagerness",
              "balanced",
              "low, balanced, high, or a number from 0 to 1",
              "The price of waiting: higher answers sooner and cuts callers off more. The names are 0.25, 0.5 and 0.75.",
              CallSettings::eagerness));
  public static final Setting<Integer> SILENCE_MS =
      C.add(
          whole(
              "turn.silence.ms",
              800,
              0,
              MINUTE_MS,
              "The wait under `turn.stop=silence`, and whenever no model has an answer."));
  public static final Setting<Integer> MAX_WAIT_MS =
      C.add(
          whole(
              "turn.max.wait.ms",
              2_500,
              0,
              MINUTE_MS,
              "The longest wait that the models can ask for."));
  public static final Setting<Integer> WORDS_WAIT_MS =
      C.add(
          whole(
              "turn.words.wait.ms",
              2_500,
              0,
              MINUTE_MS,
              "The longest that a turn's end waits for its last words, from the end of its speech; 0 never to wait."));
  public static final Setting<String> PROFILE =
      C.add(
          new Setting<>(
              "profile",
              "",
              "up to 64 letters, digits, '.', '_' and '-'",
              "The profile in `profile.dir` by which turns are ended, without its `.profile`. Empty for the shipped weights.",
              CallSettings::profileName));
  public static final Setting<Integer> LIKELY_LEAD_MS =
      C.add(
          whole(
              "turn.likely.lead.ms",
              400,
              0,
              MINUTE_MS,
              "How long before a turn's expected end TURN_END_LIKELY may come; 0 for never."));
  public static final Setting<Expected> EXPECT =
      C.add(
          new Setting<>(
              "turn.expect",
              "",
              "yes-no, digits, digits:N, date, spelling, spelling:N or free-speech",
              "The answer expected in every turn that has no EXPECT control.",
              Expected::parse));
  public static final Setting<Integer> HOLD_WAIT_MS =
      C.add(
          whole(
              "turn.hold.wait.ms",
              3_000,
              0,
              MINUTE_MS,
              "The wait after \"hold on\" and the like, and within an expected number or spelling."));
  public static final Setting<Integer> WATCHDOG_MS =
      C.add(
          whole(
              "turn.watchdog.ms",
              5_000,
              0,
              DAY_MS,
              "Ends a turn after this long with no speech and no transcript, or with sound that yields no words; 0 for never."));
  public static final Setting<Integer> CONTINUE_MS =
      C.add(
          whole(
              "turn.continue.ms",
              5_000,
              0,
              MINUTE_MS,
              "How soon a turn must follow an unanswered one to be marked as continuing it."));
  public static final Setting<Boolean> HEAR_REPLY =
      C.add(
          flag(
              "turn.hear.reply",
              true,
              "Let the models hear the agent during the caller's turn. Turn it off to judge waits on recordings, where the reply gives the end away."));
  public static final Setting<Integer> AUDIO_DELAY_MS =
      C.add(
          whole(
              "audio.model.delay.ms",
              32,
              0,
              MAX_MODEL_DELAY_MS,
              "The media time between asking Smart Turn and using its answer. A call waits if the answer is later."));
  public static final Setting<Integer> TEXT_DELAY_MS =
      C.add(
          whole(
              "text.model.delay.ms",
              0,
              0,
              MAX_MODEL_DELAY_MS,
              "The same for the text model. Raise it for a slow one."));
  public static final Setting<List<String>> TEXT_LANGUAGES =
      C.add(
          new Setting<>(
              "text.model.languages",
              Language.BUILT_IN,
              "a list of language codes",
              "The languages that the text model knows. For a model of your own, the default is `en`.",
              text -> Setting.items(text.toLowerCase(Locale.ROOT))));

  public static final Setting<Double> CUE_RATE =
      C.add(
          new Setting<>(
              "cue.rate",
              "4",
              "a number from 0 to 20",
              "About how many BACKCHANNEL_CUE events to send in a minute of a long turn; 0 for none.",
              text -> Setting.within(Double.parseDouble(text), 0, 20)));
  public static final Setting<Float> CUE_THRESHOLD =
      C.add(
          fraction(
              "cue.threshold",
              0.22,
              "If you set this, it replaces `cue.rate`: a cue is sent from this probability on, and 1 sends none."));
  public static final Setting<Integer> CUE_SPACING_MS =
      C.add(whole("cue.spacing.ms", 3_000, 0, DAY_MS, "The least time between two cues."));
  public static final Setting<Boolean> PROJECTIONS =
      C.add(flag("projections", false, "Send every 80 ms frame to the projections topic."));

  public static final Setting<Integer> CALLER_IDLE_MS =
      C.add(
          whole(
              "caller.idle.ms",
              10_000,
              0,
              DAY_MS,
              "Silence after the agent has spoken before CALLER_IDLE, and between repeats; 0 for never."));
  public static final Setting<Integer> CALL_IDLE_MS =
      C.add(
          whole(
              "call.idle.ms",
              300_000,
              0,
              DAY_MS,
              "Time without activity before CALL_IDLE; 0 for never."));
  public static final Setting<List<Activity>> CALL_IDLE_ACTIVITY =
      C.add(
          choices(
              "call.idle.activity",
              Activity.class,
              "caller-speech,agent-speech,keypress",
              "What counts as activity."));
  public static final Setting<IdleAction> CALL_IDLE_ACTION =
      C.add(
          choice(
              "call.idle.action",
              IdleAction.AUTO,
              "Whether CALL_IDLE ends the call. With auto, a live call ends and a recording goes on."));
  public static final Setting<Integer> SESSION_TIMEOUT_MS =
      C.add(
          whole(
              "session.timeout.ms",
              0,
              0,
              DAY_MS,
              "The longest that a call may last; 0 for no limit."));
  public static final Setting<Integer> MEDIA_TIMEOUT_MS =
      C.add(
          whole(
              "media.timeout.ms",
              5_000,
              500,
              10 * MINUTE_MS,
              "How long a live call's media may stop before the call ends as TIMED_OUT."));
  public static final Setting<Integer> AGENT_TIMEOUT_MS =
      C.add(
          whole(
              "agent.speech.timeout.ms",
              30_000,
              1_000,
              DAY_MS,
              "How long a report that the agent is speaking holds without a further sign of it."));
  public static final Setting<Integer> TOOL_TIMEOUT_MS =
      C.add(
          whole(
              "tool.timeout.ms",
              120_000,
              1_000,
              DAY_MS,
              "How long a tool counts as running if its end is never reported."));
  public static final Setting<Integer> EXCHANGE_END_MS =
      C.add(
          whole(
              "exchange.end.ms",
              2_500,
              0,
              MINUTE_MS,
              "Silence after the agent's reply that ends an exchange."));

  public static final Setting<Switch> ANSWER_DETECTION =
      C.add(
          choice(
              "answer.detection",
              Switch.AUTO,
              "Find out who answered. With auto, on OUTBOUND calls."));
  public static final Setting<Integer> ANSWER_TIMEOUT_MS =
      C.add(
          whole(
              "answer.timeout.ms",
              8_000,
              1_000,
              DAY_MS,
              "Silence, with no ringing, after which the answerer is UNKNOWN."));
  public static final Setting<Integer> VOICEMAIL_SILENCE_MS =
      C.add(
          whole(
              "answer.voicemail.silence.ms",
              2_000,
              0,
              MINUTE_MS,
              "Silence after a greeting with no beep before LEAVE_MESSAGE."));
  public static final Setting<Integer> IVR_WAIT_MS =
      C.add(
          whole(
              "answer.ivr.wait.ms",
              2_000,
              0,
              MINUTE_MS,
              "The shortest wait while a machine is on the line."));
  public static final Setting<Boolean> DTMF_IN_AUDIO =
      C.add(flag("dtmf.audio", true, "Listen for keypad tones in the caller's audio."));
  public static final Setting<Boolean> DTMF_TURNS =
      C.add(flag("dtmf.turns", true, "Let the caller's keys start, fill and end a turn."));
  public static final Setting<String> DTMF_END_KEYS =
      C.add(text("dtmf.end.keys", "#", "Keys that end a turn at once."));
  public static final Setting<Integer> DTMF_WAIT_MS =
      C.add(whole("dtmf.wait.ms", 2_000, 0, MINUTE_MS, "The wait after any other key."));

  public static final List<Setting<?>> ALL = C.all();
  public static final Settings DEFAULTS = Settings.defaults(ALL);

  private CallSettings() {}

  private static List<List<String>> phrases(String text) {
    return Setting.items(text).stream()
        .map(Words::spoken)
        .filter(words -> !words.isEmpty())
        .toList();
  }

  private static String profileName(String text) {
    if (!text.isEmpty() && !text.matches(Profile.NAME_PATTERN)) {
      throw new IllegalArgumentException();
    }
    return text;
  }

  private static double eagerness(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "low" -> 0.25;
      case "balanced" -> 0.5;
      case "high" -> 0.75;
      default -> Setting.within(Double.parseDouble(text), 0, 1);
    };
  }
}
