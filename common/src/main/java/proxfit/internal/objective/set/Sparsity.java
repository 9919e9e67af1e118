package proxfit.internal.objective.set;

import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Spec;

/**
 * At most {@code limit} groups hold a non-zero. Plain sparsity has one group for each column.
 *
 * @param groups each column's group, from 0, or {@link #EXEMPT}
 */
public record Sparsity(int limit, int[] groups) implements Serializable {
  public static final int EXEMPT = -1;

  /** After sparse:K, this word makes each column or interaction one group. */
  static final String COLUMNS = "columns";

  /**
   * Parses "K", "K:columns", "K:a,b" for those alone, or the groups "K:a,b;c,d", beside which any
   * other column is a group of its own.
   */
  static Sparsity parse(Spec spec, TermNames columns) {
    String[] parts = spec.argument().split(":", 2);
    int limit = limit(spec, parts[0]);
    int[] groups = Vec.indices(columns.size());
    BitSet listed = new BitSet();
    boolean whole = isOfColumns(spec);
    boolean isListed = spec.name().equals("sparse") && parts.length > 1 && !whole;
    if (isListed) {
      Arrays.fill(groups, EXEMPT);
      Arrays.stream(columns.matching(Spec.split(parts[1], ','), spec.text()))
          .forEach(j -> groups[j] = j);
    }
    for (TermGroup group : whole ? columns.groups() : List.<TermGroup>of()) {
      Arrays.fill(groups, group.start(), group.start() + group.width(), group.start());
    }
    for (String group :
        parts.length > 1 && !whole && !isListed ? Spec.split(parts[1], ';') : List.<String>of()) {
      int[] members = columns.matching(Spec.split(group, ','), spec.text());
      for (int member : members) {
        if (listed.get(member)) {
          throw spec.invalid("groups that share no column");
        }
        listed.set(member);
        groups[member] = members[0];
      }
    }
    columns.exempt().stream().forEach(j -> groups[j] = EXEMPT);
    return new Sparsity(limit, groups);
  }

  static boolean isOfColumns(Spec spec) {
    return spec.name().equals("sparse") && spec.argument().matches("(?s)[^:]*:\\s*" + COLUMNS);
  }

  /** A limit that is yet to be chosen binds nothing. */
  static int limit(Spec spec, String count) {
    return count.strip().equalsIgnoreCase("auto") ? Integer.MAX_VALUE : spec.count(count);
  }

  public long groupCount() {
    IntStream counted = Arrays.stream(groups).filter(group -> group != EXEMPT);
    return counted.collect(BitSet::new, BitSet::set, BitSet::or).cardinality();
  }

  /** Each group's number stays below the number of columns. */
  Sparsity restrict(int[] columns) {
    Map<Integer, Integer> renumbered = new HashMap<>();
    int[] kept = new int[columns.length];
    for (int j = 0; j < columns.length; j++) {
      int first = j;
      boolean exempt = groups[columns[j]] == EXEMPT;
      kept[j] = exempt ? EXEMPT : renumbered.computeIfAbsent(groups[columns[j]], group -> first);
    }
    return new Sparsity(limit, kept);
  }

  /** The exempt columns, and those of the groups whose scores add up to the most. */
  public int[] bestColumns(double[] scores, int groupCount) {
    double[] totals = Vec.filled(groups.length, -1);
    for (int j = 0; j < groups.length; j++) {
      if (groups[j] != EXEMPT) {
        totals[groups[j]] = Math.max(0, totals[groups[j]]) + Math.max(0, scores[j]);
      }
    }
    BitSet chosen = new BitSet();
    Arrays.stream(Vec.largest(totals, groupCount)).forEach(chosen::set);
    return Vec.indicesWhere(groups.length, j -> groups[j] == EXEMPT || chosen.get(groups[j]));
  }
}
