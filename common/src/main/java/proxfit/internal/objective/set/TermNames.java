package proxfit.internal.objective.set;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;

/**
 * The feature names that constraints refer to, and the columns exempt from penalty and sparsity.
 */
public final class TermNames {
  private final List<String> names;
  private final List<TermGroup> groups;
  private final BitSet exempt = new BitSet();
  private final BitSet random = new BitSet();
  private int cuts;

  public TermNames(List<String> names, List<TermGroup> groups, List<String> exemptNames) {
    this.names = names;
    this.groups = groups;
    groups.stream()
        .filter(TermGroup::isRandom)
        .forEach(group -> random.set(group.start(), group.start() + group.width()));
    exempt.or(random);
    Arrays.stream(listed(exemptNames, "exempt")).forEach(exempt::set);
  }

  /** Its last so many terms are cuts between classes, which no penalty or set concerns. */
  public TermNames endingIn(int count) {
    cuts = count;
    exempt.set(size() - count, size());
    return this;
  }

  public boolean isCut(int term) {
    return term >= size() - cuts && term < size();
  }

  boolean hasCuts() {
    return cuts > 0;
  }

  /** All terms but those. */
  int[] effects() {
    return Vec.indices(size() - cuts);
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

  public List<String> names() {
    return names;
  }

  /** The columns, or else the terms, that a name stands for; it may end in a star. */
  List<String> expanded(String name, Spec spec) {
    if (!name.endsWith("*") || names.contains(name)) {
      return List.of(name);
    }
    List<String> columns =
        groups.stream()
            .filter(
                group ->
                    group.order() == 1
                        && !group.isRandom()
                        && group.involves(name)
                        && !group.along(name, false).isEmpty())
            .map(TermGroup::name)
            .toList();
    return columns.isEmpty()
        ? Arrays.stream(matching(name, spec.text())).mapToObj(names::get).toList()
        : columns;
  }

  /** The effects with levels or bins of the columns in a list. */
  List<TermGroup> withLevels(String list, Spec spec) {
    List<TermGroup> found = new ArrayList<>();
    for (String pattern : Spec.split(list, ',')) {
      String name = Spec.unquote(pattern.strip());
      List<TermGroup> involved =
          Lists.where(groups, group -> group.order() == 1 && group.involves(name));
      List<TermGroup> own =
          Lists.where(involved, group -> group.width() == 0 || group.levels(false).length > 0);
      if (own.isEmpty()) {
        int[] unused = matching(pattern.strip(), spec.text());
        throw spec.invalid(
            "a raw column that enters by itself with levels or bins, as C(x), bins(x, 50) and"
                + " cut(x, 25, 40) do");
      }
      found.addAll(Lists.where(own, group -> group.width() > 0));
    }
    return found;
  }

  /** The terms of the bins, and of the categories of these columns, each in their order. */
  List<int[]> orderedLevels(List<String> columns) {
    return groups.stream()
        .filter(group -> !group.isRandom() && group.isOrderedAs(columns))
        .map(group -> group.levels(true))
        .filter(terms -> terms.length > 1)
        .toList();
  }

  /** None unless the terms come from raw columns. */
  public List<TermGroup> groups() {
    return groups;
  }

  /** How a column's own effect runs; or, if it has none, its effect at each level of others. */
  List<OrderedEffect> along(String name, boolean bends, Spec spec) {
    Stream<TermGroup> fixed =
        groups.stream().filter(group -> !group.isRandom() && group.involves(name));
    List<TermGroup> candidates = fixed.sorted(Comparator.comparingInt(TermGroup::order)).toList();
    if (candidates.isEmpty()) {
      int[] terms = matching(name, spec.text());
      if (terms.length > 1) {
        throw spec.invalid(
            "one column; levels have a shape only where the fit reads the raw column");
      }
      return List.of(OrderedEffect.ofSlope(terms[0]));
    }
    return candidates.stream()
        .map(group -> group.along(name, bends))
        .filter(courses -> !courses.isEmpty())
        .findFirst()
        .orElseThrow(
            () ->
                spec.invalid(
                    "a slope, levels, bins or a spline of that column itself, but it enters as %s; a shape may name that term, unless it is a polynomial or hashed"
                        .formatted(candidates.get(0).name())));
  }

  /**
   * The terms of the column or interaction of this name, or else of all main effects that are made
   * of it.
   */
  private int[] ofGroups(String name) {
    List<TermGroup> named = Lists.where(groups, group -> group.name().equals(name));
    return (named.isEmpty()
            ? groups.stream().filter(group -> group.order() == 1 && group.involves(name))
            : named.stream())
        .flatMapToInt(group -> Arrays.stream(group.terms()))
        .toArray();
  }

  boolean isRandom(int term) {
    return random.get(term);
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
    if (exact >= 0 && !isCut(exact)) {
      return new int[] {exact};
    }
    String prefix = pattern.endsWith("*") ? pattern.substring(0, pattern.length() - 1) : name + "=";
    int[] grouped = ofGroups(name);
    int[] found =
        grouped.length > 0
            ? grouped
            : Vec.indicesWhere(size() - cuts, j -> names.get(j).startsWith(prefix));
    if (found.length == 0) {
      String first = String.join(", ", names.subList(0, Math.min(size(), 8)));
      throw Faults.invalid(
          "'%s' names the column '%s', which is not among the features (%s%s",
          usedIn, name, first, size() > 8 ? ", ...)." : ").");
    }
    return found;
  }
}
