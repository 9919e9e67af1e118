package proxfit.internal.cli;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.terms.ColumnPlan;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.io.Format;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.predictor.ProblemKind;

/** The options that give a table's columns their roles. */
final class ColumnOptions {
  @Option(
      names = "--label",
      paramLabel = "COLUMN",
      description = "what to predict: numbers, 0/1, +-1, booleans or text")
  @Nullable String label;

  @Option(
      names = "--features",
      paramLabel = "A,B",
      description = "the feature columns; by default all others")
  List<String> features = new ArrayList<>();

  @Option(names = "--exclude", paramLabel = "A,B", description = "columns that are no features")
  List<String> excluded = new ArrayList<>();

  @Option(names = "--weight", paramLabel = "COLUMN", description = "row weights")
  @Nullable String weight;

  @Option(
      names = "--offset",
      paramLabel = "COLUMN",
      description = "added to each row's score, such as a log exposure")
  @Nullable String offset;

  @Option(
      names = "--categorical",
      paramLabel = "A,B",
      description = "columns to one-hot encode, though they look like numbers or ids")
  List<String> categorical = new ArrayList<>();

  @Option(
      names = "--hash",
      paramLabel = "A[:N]",
      description = "a column whose levels are hashed into N terms (default: 65536)")
  List<String> hashed = new ArrayList<>();

  @Option(
      names = "--na",
      paramLabel = "WORD",
      description = "a word for a missing value, instead of NA, N/A, NaN, null and ?; repeatable")
  List<String> missingWords = new ArrayList<>();

  List<String> missingWords() {
    return missingWords.isEmpty() ? ColumnRequest.MISSING_WORDS : List.copyOf(missingWords);
  }

  ColumnRequest request(
      Format format,
      @Nullable String foldColumn,
      HoldoutOptions held,
      Missing missing,
      Objective objective,
      ColumnPlan plan) {
    boolean unnamed = label == null && plan.response().isEmpty() && format == Format.LIBSVM;
    boolean own = unnamed && !objective.has(ProblemKind.Trait.UNLABELLED);
    ColumnRequest.Columns columns =
        new ColumnRequest.Columns(
                own ? "label" : label,
                weight,
                offset,
                foldColumn,
                features,
                excluded,
                categorical,
                hashed,
                missing,
                missingWords())
            .heldBy(held.group, held.time);
    return new ColumnRequest(columns, objective, plan, Purpose.EITHER);
  }
}
