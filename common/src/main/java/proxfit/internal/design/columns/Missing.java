package proxfit.internal.design.columns;

import java.util.Arrays;
import java.util.Optional;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** What becomes of a row with a missing, NaN or infinite cell. */
public enum Missing {
  ERROR,
  DROP,
  /**
   * A number gets its column's mean and a text its most common level. A row without its label,
   * weight or offset is dropped.
   */
  MEAN,
  /**
   * As that, but where a fit meets missing cells, a text gets a level for them and a number a term.
   */
  LEVEL;

  public boolean fills() {
    return this == MEAN || this == LEVEL;
  }

  public static Missing parse(String name) {
    Optional<Missing> named =
        Arrays.stream(values()).filter(policy -> policy.name().equalsIgnoreCase(name)).findFirst();
    return named.orElseThrow(
        () ->
            Faults.invalid(
                "missing must be one of error, drop, mean, level, but is %s.", Text.quote(name)));
  }
}
