package proxfit.internal.report;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.Estimate;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.math.kernel.Lists;

/** What a table of coefficients has beside each estimate. */
public record ErrorCells(boolean infers, boolean countsChoices) implements Serializable {
  public static final ErrorCells NONE = new ErrorCells(false, false);

  public static ErrorCells of(FitPlan plan) {
    return new ErrorCells(plan.errors().isPresent(), plan.countsChoices());
  }

  List<String> names() {
    return Lists.concat(
        infers ? List.of("std_error", "statistic", "p_value", "lower", "upper") : List.of(),
        countsChoices ? List.of("chosen") : List.of());
  }

  /** A term that no replicate moves has no test. */
  List<@Nullable Object> of(double estimate, @Nullable Estimate test) {
    Stream<@Nullable Object> cells =
        test == null
            ? Stream.of(null, null, null, null, null, estimate == 0 ? 0.0 : null)
            : Stream.of(
                test.standardError(),
                test.statistic(),
                test.pValue(),
                test.lower(),
                test.upper(),
                test.selectionFrequency().orElse(1));
    return cells.limit(names().size()).toList();
  }
}
