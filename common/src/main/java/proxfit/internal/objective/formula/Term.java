package proxfit.internal.objective.formula;

import java.util.List;
import java.util.Set;

/**
 * One variable, or an interaction of several.
 *
 * @param margins the parts without which an earlier term covers this one, so that a category there
 *     does without its reference level
 * @param random whether its coefficients are drawn from one normal distribution
 * @param correlation the number that it shares with the random terms that it is correlated with, or
 *     −1
 */
public record Term(List<Variable> parts, Set<Variable> margins, boolean random, int correlation) {
  public static Term of(Variable only) {
    return new Term(List.of(only), Set.of(only), false, -1);
  }
}
