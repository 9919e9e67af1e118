package proxfit.internal.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.internal.objective.Settings;

/** The options that keep rows from a fit. */
final class HoldoutOptions {
  @Option(
      names = "--holdout",
      paramLabel = "X",
      description = "the share of rows to keep from the fit and measure it on (default: 0)")
  double share;

  @Option(
      names = "--holdout-time",
      paramLabel = "COLUMN",
      description = "hold out the latest rows by these dates or numbers")
  @Nullable String time;

  @Option(
      names = "--holdout-group",
      paramLabel = "COLUMN",
      description = "hold out whole groups of this column")
  @Nullable String group;

  void check() {
    Settings.refuseIf(
        !(share >= 0 && share < 1), "--holdout must be from 0 to below 1, but is %s.", share);
    Settings.refuseIf(
        share == 0 && (time != null || group != null),
        "--holdout-time and --holdout-group choose the rows of --holdout; give that share too.");
    Settings.refuseIf(
        time != null && group != null, "Rows are held out by time or by group; drop one.");
  }
}
