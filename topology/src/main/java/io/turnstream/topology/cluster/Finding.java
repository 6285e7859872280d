package io.turnstream.topology.cluster;

import java.util.Objects;

/** Something that a check found, with its resource, its cause and its cure. */
public record Finding(Severity severity, String text) {
  /** A problem stops calls. With a warning they run, and a note needs no action. */
  public enum Severity {
    PROBLEM,
    WARNING,
    NOTE
  }

  public static Finding of(boolean stopsCalls, String fault, String cure) {
    return new Finding(stopsCalls ? Severity.PROBLEM : Severity.WARNING, fault + ". " + cure);
  }

  public boolean isProblem() {
    return severity == Severity.PROBLEM;
  }

  /** Returns the messages of a failure and its causes, each once. */
  public static String causes(Throwable failure) {
    StringBuilder text = new StringBuilder();
    for (Throwable link = failure; link != null; link = link.getCause()) {
      String message = Objects.requireNonNullElse(link.getMessage(), link.toString());
      if (text.indexOf(message) < 0) {
        text.append(text.isEmpty() ? "" : ": ").append(message);
      }
    }
    return text.toString();
  }
}
