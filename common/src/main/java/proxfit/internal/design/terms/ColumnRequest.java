package proxfit.internal.design.terms;

import com.fasterxml.jackson.annotation.JsonInclude;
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
   * @param heldGroup the column whose groups are held out whole
   * @param heldTime the column whose latest rows are held out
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
      List<String> missingWords,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String heldGroup,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable String heldTime)
      implements Serializable {
    /** With any held-out rows drawn one by one. */
    public Columns(
        @Nullable String label,
        @Nullable String weight,
        @Nullable String offset,
        @Nullable String fold,
        List<String> features,
        List<String> excluded,
        List<String> categorical,
        List<String> hashed,
        Missing missing,
        List<String> missingWords) {
      this(
          label,
          weight,
          offset,
          fold,
          features,
          excluded,
          categorical,
          hashed,
          missing,
          missingWords,
          null,
          null);
    }

    public Columns heldBy(@Nullable String group, @Nullable String time) {
      return new Columns(
          label,
          weight,
          offset,
          fold,
          features,
          excluded,
          categorical,
          hashed,
          missing,
          missingWords,
          group,
          time);
    }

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
          missingWords,
          heldGroup,
          heldTime);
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
