package proxfit.internal.table;

import java.util.List;
import org.jspecify.annotations.Nullable;
import proxfit.internal.plan.Objective;

/**
 * Which columns the user wants, and how they are to be read.
 *
 * @param features empty for all the other columns
 * @param hashed each is "name" or "name:buckets"
 * @param missingWords what stands for a missing value, beside an empty cell
 */
public record ColumnRequest(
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
    Objective objective) {
  /** The label of a problem that has none: a column of zeros. */
  public static final String NO_LABEL = "(no label)";

  public static final List<String> MISSING_WORDS =
      List.of("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "null", "NULL", "?");
}
