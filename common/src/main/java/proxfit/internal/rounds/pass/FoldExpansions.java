package proxfit.internal.rounds.pass;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import proxfit.internal.math.kernel.Lists;

/**
 * The expansions of a cross-validation about one point.
 *
 * @param trained all rows first, and then the training rows of each validated fold
 * @param held each validated fold's own rows
 */
public record FoldExpansions(List<Expansion> trained, List<Expansion> held) {
  /**
   * From those of each fold, or of all rows if nothing is validated. In time, a fold is predicted
   * from the earlier ones alone.
   */
  public static FoldExpansions of(List<Expansion> parts, boolean inTime) {
    Expansion[] upTo = parts.toArray(Expansion[]::new);
    Arrays.setAll(upTo, f -> f == 0 ? upTo[0] : upTo[f - 1].plus(1, upTo[f]));
    Expansion all = upTo[upTo.length - 1];
    List<Expansion> held = parts.subList(inTime || parts.size() == 1 ? 1 : 0, parts.size());
    IntFunction<Expansion> training = f -> inTime ? upTo[f] : all.plus(-1, held.get(f));
    return new FoldExpansions(
        Lists.concat(List.of(all), Lists.generate(held.size(), training)), held);
  }
}
