package io.turnstream.connectors.asr;

/**
 * Takes one party's speech, from one thread. The same audio is offered twice, as it comes and in
 * finished stretches, and a sink uses the form that suits its recogniser.
 */
public interface SpeechSink {
  /** Takes the next few milliseconds of speech. The silence between stretches is left out. */
  default void speech(Excerpt audio) {}

  default void stretch(Stretch stretch) {}

  /**
   * Takes a stretch as soon as its speech has stopped. Unless the speaker goes on, it comes again
   * with the same times, and more of the quiet after it.
   */
  default void draft(Stretch stretch) {}

  /** Says that the speaker has stopped, which a stretch cut for its length does not. */
  default void paused() {}

  /** Comes several times a second in a live call, for work that the wall clock drives. */
  default void tick() {}

  /** Abandons whatever has not been recognised yet. */
  default void close() {}
}
