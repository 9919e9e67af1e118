package proxfit.internal.objective.set;

import java.util.List;
import java.util.OptionalInt;
import java.util.function.Supplier;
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

  /**
   * One penalty whose strength a fit estimates: half the sum of some contrasts' squares.
   *
   * @param spectrum its eigenvalues, in an order that the group's penalties share
   */
  record Penalised(List<Contrast> rows, Supplier<double[]> spectrum) {}

  /** One for each of its splines, or the ridge of a random effect. */
  List<Penalised> penalties();

  /**
   * For one column's levels or bins, the term of each in their order, with −1 for the reference;
   * otherwise none. A level for rare or missing ones has no place in an order.
   */
  int[] levels(boolean inOrder);

  /** Whether it has bins, or is a category of one of these columns. */
  boolean isOrderedAs(List<String> columns);

  /** How many of its terms come before a category's reference level; empty if it has none. */
  OptionalInt referencePlace();

  /** Whether one of its parts has levels. */
  boolean hasLevels();

  /** The dimension of the effects that its estimated penalty holds back; 0 if it has none. */
  int penaltyRank();

  /** Whether its terms are drawn from one normal distribution. */
  boolean isRandom();

  /** The number that it shares with the random effects that it is correlated with, or −1. */
  int correlation();

  default boolean has(int term) {
    return term >= start() && term < start() + width();
  }

  default int[] terms() {
    return IntStream.range(start(), start() + width()).toArray();
  }
}
