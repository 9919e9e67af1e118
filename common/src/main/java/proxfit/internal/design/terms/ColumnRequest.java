package proxfit.internal.design.terms;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Purpose;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/** Which columns the user wants, and what they are wanted for. */
public record ColumnRequest(
    Columns columns, Objective objective, ColumnPlan plan, Purpose purpose) {
  /** The label of a problem that has none: a column of zeros. */
  public static final String NO_LABEL = "(no label)";

  public static final List<String> MISSING_WORDS =
      List.of("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "?");

  /**
   * The part that travels to an executor. This record is part of the saved format.
   *
   * @param features empty for all the other columns
   * @param hashed each is "name" or "name:buckets"
   * @param missingWords what stands for a missing value, beside an empty cell
   */
  public record Columns(
      @Nullable String label,
      @Nullable String weight,
      @Nullable String offset,
      @Nullable String fold,
      List<String> features,
      List<String> excluded,
      List<String> categorical,
      List<String> hashed,
      Missing missing,
      List<String> missingWords)
      implements Serializable {
    /** With just these features. */
    public Columns with(List<String> chosen, Missing policy) {
      return new Columns(
          label,
          weight,
          offset,
          fold,
          chosen,
          List.of(),
          categorical,
          hashed,
          policy,
          missingWords);
    }
  }

  /** The loss that was given, or one of the kind that the caller takes. */
  Optional<Loss> loss() {
    Supplier<Optional<Loss>> byPurpose =
        () ->
            Optional.of(purpose)
                .filter(own -> own != Purpose.EITHER)
                .map(own -> Losses.parse(own == Purpose.REGRESSION ? "squared" : "softmax"));
    return objective.loss().or(byPurpose);
  }
}
