package io.turnstream.app.run;

import io.turnstream.connectors.archive.CallReader;
import io.turnstream.connectors.archive.ReadOptions;
import io.turnstream.engine.Call;
import io.turnstream.engine.Engine;
import io.turnstream.engine.Output;
import io.turnstream.engine.input.Rejection;
import io.turnstream.engine.model.Models;
import io.turnstream.engine.settings.CallSettings;
import io.turnstream.schemas.CallInput;
import io.turnstream.schemas.CallSignal;
import io.turnstream.schemas.Reason;
import io.turnstream.schemas.SingleObject;
import io.turnstream.schemas.Topic;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the sample call before an instance joins, so that no real call waits for class loading. */
final class WarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);
  private static final ReadOptions LIKE_LIVE = new ReadOptions(300, true, 20);
  private static final int LENGTH_MS = 12_000;

  private WarmUp() {}

  /** Plug-ins are left out: they should see no call that was never made. */
  static void run(Models models, Path scratch) throws IOException {
    Engine engine = new Engine(models.with(List.of()), CallSettings.DEFAULTS, Runnable::run);
    Call call = engine.open("warm-up");
    try (CallReader reader = new CallReader(SampleCall.unpackTo(scratch), LIKE_LIVE)) {
      while (reader.positionMs() < LENGTH_MS && !reader.finished()) {
        for (CallInput input : reader.next()) {
          call.accept(
              (CallInput) SingleObject.decode(Topic.CALL_INPUT, SingleObject.encode(input)));
        }
        engine.run(List.of(call));
        for (Output output : call.takeOutputs()) {
          SingleObject.encode(output.record());
          if (output.record() instanceof CallSignal s && s.getReason() == Reason.MODEL_FAILED) {
            LOG.warn("In the warm-up, {}", s.getMessage());
            return;
          }
        }
      }
    } catch (Rejection e) {
      throw new IllegalStateException("the sample call was refused", e);
    }
    engine.restore(call.id(), call.snapshot());
  }
}
