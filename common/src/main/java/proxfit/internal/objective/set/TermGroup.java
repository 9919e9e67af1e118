package proxfit.internal.objective.set;

import java.util.List;
import java.util.stream.IntStream;

/** The consecutive terms of one column, or of one interaction. */
public interface TermGroup {
  String name();

  int start();

  int width();

  /** The number of parts: 1, or more for an interaction. */
  int order();

  /** Whether this names a column of the table that it is made of, or one of its parts. */
  boolean involves(String name);

  /**
   * How the effect runs along a column, for each level of any other parts; nothing if it is no
   * effect of that column.
   *
   * @param bends whether the places matter, and not only their order
   */
  List<OrderedEffect> along(String name, boolean bends);

  /** Those of its splines, whose bends are penalised. */
  List<OrderedEffect> smoothCourses();

  /** The dimension of the effects that its estimated penalty holds back; 0 if it has none. */
  int penaltyRank();

  /** Whether its terms are drawn from one normal distribution. */
  boolean isRandom();

  default int[] terms() {
    return IntStream.range(start(), start() + width()).toArray();
  }

  /** Names of terms that know their groups. */
  interface Source {
    List<TermGroup> groups();
  }

  /** None for the names of a vector's entries. */
  static List<TermGroup> of(List<String> terms) {
    return terms instanceof Source source ? source.groups() : List.of();
  }
}
