package io.turnstream.app.config;

import static io.turnstream.engine.settings.Setting.choice;
import static io.turnstream.engine.settings.Setting.text;
import static io.turnstream.engine.settings.Setting.whole;

import io.turnstream.engine.settings.Catalogue;
import io.turnstream.engine.settings.Setting;
import java.util.List;

/** Settings of the speech recognisers. */
public final class AsrSettings {
  private static final Catalogue C = new Catalogue();

  /** Who recognises speech. */
  public enum RecogniserKind {
    OFF,
    LOCAL,
    DEEPGRAM,
    OPENAI,
    AZURE
  }

  /** Whose speech is recognised. */
  public enum Parties {
    BOTH,
    CALLER
  }

  public static final Setting<RecogniserKind> PROVIDER =
      C.add(
          choice(
              "asr",
              RecogniserKind.OFF,
              "The recogniser for parties whose transcripts you do not send, as `--asr` sets it."));
  public static final Setting<String> MODEL =
      C.add(
          text(
              "asr.model",
              "",
              "For `local`, a Whisper size, repository, folder or file; `base` if empty. For `deepgram` and `openai`, the vendor's name for a model:  if empty, `nova-3`, or `gpt-transcribe` at OpenAI and `whisper-1` on a compatible server."));
  public static final Setting<String> URL =
      C.add(
          text(
              "asr.url",
              "",
              "The remote recogniser's address, with any query parameters of your own. Empty for Deepgram's or OpenAI's own; `azure` needs one."));
  public static final Setting<String> KEY =
      C.add(text("asr.key", "", "The remote recogniser's API key."));
  public static final Setting<Parties> PARTIES =
      C.add(choice("asr.parties", Parties.BOTH, "Whose speech is recognised."));
  public static final Setting<Integer> CONCURRENCY =
      C.add(
          whole(
              "asr.concurrency",
              0,
              0,
              1_024,
              "Stretches of speech recognised at once. With 0, `local` takes half the cores for live calls and all for files, and the others make 16 requests."));
  public static final Setting<Integer> THREADS =
      C.add(
          whole(
              "asr.threads",
              1,
              1,
              16,
              "The cores that `local` gives to each stretch. More bring the words sooner, if they are free."));

  public static final Setting<Integer> TIMEOUT_MS =
      C.add(
          whole(
              "asr.timeout.ms",
              5_000,
              100,
              120_000,
              "How long a live call's speech may wait for the recogniser before its words are given up."));

  public static final List<Setting<?>> ALL = C.all();

  private AsrSettings() {}
}
