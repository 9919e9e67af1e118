package proxfit.internal.set;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import proxfit.InvalidSettingsException;
import proxfit.internal.kernel.Vec;
import proxfit.internal.spec.Spec;

/**
 * The feature names that constraints refer to, and the columns exempt from penalty and sparsity.
 */
public final class TermNames {
  private final List<String> names;
  private final BitSet exempt = new BitSet();

  public TermNames(List<String> names, List<String> exemptNames) {
    this.names = names;
    Arrays.stream(listed(exemptNames, "exempt")).forEach(exempt::set);
  }

  /** The columns that these name; each is a name, or a list of patterns with commas. */
  public int[] listed(List<String> lists, String usedIn) {
    List<String> patterns = new ArrayList<>();
    for (String list : lists) {
      patterns.addAll(names.contains(list) ? List.of(list) : Spec.split(list, ','));
    }
    return matching(patterns, usedIn);
  }

  public int size() {
    return names.size();
  }

  public BitSet exempt() {
    return exempt;
  }

  /**
   * The columns with these names. A name may stand in backticks; a bare one that ends in * is a
   * prefix, and "a" covers the levels "a=…".
   */
  int[] matching(List<String> patterns, String usedIn) {
    return patterns.stream()
        .flatMapToInt(pattern -> Arrays.stream(matching(pattern.strip(), usedIn)))
        .distinct()
        .toArray();
  }

  private int[] matching(String pattern, String usedIn) {
    String name = Spec.unquote(pattern);
    int exact = names.indexOf(name);
    if (exact >= 0) {
      return new int[] {exact};
    }
    String prefix = pattern.endsWith("*") ? pattern.substring(0, pattern.length() - 1) : name + "=";
    int[] found = Vec.indicesWhere(size(), j -> names.get(j).startsWith(prefix));
    if (found.length == 0) {
      throw new InvalidSettingsException(
          "'%s' names the column '%s', which is not among the features (%s%s"
              .formatted(
                  usedIn,
                  name,
                  String.join(", ", names.subList(0, Math.min(size(), 8))),
                  size() > 8 ? ", ...)." : ")."));
    }
    return found;
  }
}
