package proxfit.internal.cli;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.internal.model.Additions;
import proxfit.internal.objective.Settings;
import proxfit.internal.text.Text;

/** The options that ask a model for more than its prediction. */
final class AdditionOptions {
  @Option(
      names = "--interval",
      paramLabel = "LEVEL",
      description = "add lower and upper, such as at 0.9")
  @Nullable Double interval;

  @Option(
      names = "--of",
      paramLabel = "WHAT",
      description =
          "mean, the default, needs a fit with --inference; label gives a range for one new label,"
              + " and needs a fit with --holdout or --test-data")
  @Nullable String of;

  @Option(
      names = "--times",
      paramLabel = "A,B",
      split = ",",
      description = "for the loss cox, add the chance of having no event up to each of these times")
  List<Double> times = new ArrayList<>();

  Additions additions() {
    Settings.refuseIf(of != null && interval == null, "--of has no effect without --interval.");
    Settings.refuseIf(
        of != null && !of.matches("mean|label"),
        "--of must be mean or label, but is %s.",
        Text.quote(String.valueOf(of)));
    return new Additions(interval, "label".equals(of), List.copyOf(times));
  }
}
