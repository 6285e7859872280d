package io.turnstream.engine.projection;

import io.turnstream.engine.fusion.Probabilities;
import io.turnstream.engine.model.Projector;
import io.turnstream.schemas.PartyProjection;
import io.turnstream.schemas.PartyState;
import io.turnstream.schemas.Projection;
import io.turnstream.schemas.ProjectionType;
import java.util.List;
import java.util.stream.IntStream;

/** Writes one frame of projection as a record for the {@code projections} topic. */
public final class ProjectionRecords {
  private static final List<PartyState> STATES =
      List.of(
          PartyState.SPEAK,
          PartyState.LISTEN,
          PartyState.GAP,
          PartyState.PAUSE,
          PartyState.OVERLAP);

  private ProjectionRecords() {}

  public static Projection.Builder of(Projector.Result frame) {
    return Projection.newBuilder()
        .setType(ProjectionType.PROJECTION)
        .setCaller(show(frame.caller()))
        .setAgent(show(frame.agent()));
  }

  private static PartyProjection show(Projector.Outlook outlook) {
    float[] states = outlook.states();
    int likeliest = 0;
    for (int i = 1; i < states.length; i++) {
      likeliest = states[i] > states[likeliest] ? i : likeliest;
    }
    return new PartyProjection(
        Probabilities.rounded(outlook.now()),
        Probabilities.rounded(outlook.future()),
        Probabilities.roundedIfKnown(outlook.turnOver()),
        Probabilities.roundedIfKnown(outlook.continuer()),
        Probabilities.roundedIfKnown(outlook.assessment()),
        Probabilities.roundedIfKnown(outlook.backchannel()),
        states.length == 0 ? PartyState.UNKNOWN : STATES.get(likeliest),
        IntStream.range(0, states.length).mapToObj(i -> Probabilities.rounded(states[i])).toList());
  }
}
