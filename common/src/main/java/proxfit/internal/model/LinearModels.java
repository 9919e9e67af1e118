package proxfit.internal.model;

import java.util.Map;
import java.util.Optional;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.text.Text;

/**
 * A saved model of raw columns: a single one, or one for each group.
 *
 * @param columns those of the whole table, with the policy for missing values
 * @param by the column of the groups
 * @param models by group, each with a score for every class; a single one has an empty name
 */
public record LinearModels(
    Preparation columns, String loss, Optional<String> by, Map<String, LinearModel> models) {
  public static LinearModels of(LinearModel single) {
    return new LinearModels(single.columns(), single.loss(), Optional.empty(), Map.of("", single));
  }

  public static UnusableDataException notLinear(String purpose, String problem) {
    return new UnusableDataException(
        "Only a linear model can be %s, and this one is of the problem %s."
            .formatted(purpose, Text.quote(problem)));
  }
}
