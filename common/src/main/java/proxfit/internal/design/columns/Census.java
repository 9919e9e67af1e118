package proxfit.internal.design.columns;

import java.io.Serializable;
import java.util.List;

/**
 * What a {@link Profile} is to count. The numbers are places among the subjects.
 *
 * @param weight that of each row's whole weight, or {@link #NONE}
 * @param repeats those whose product is the number of rows that a stored one stands for
 * @param crossings categories whose combinations of levels are wanted
 */
public record Census(
    List<ScannedColumn> subjects,
    Missing missing,
    int weight,
    List<Integer> repeats,
    List<List<Integer>> crossings)
    implements Serializable {
  public static final int NONE = -1;

  public Census(List<ScannedColumn> subjects, Missing missing) {
    this(subjects, missing, NONE, List.of(), List.of());
  }
}
