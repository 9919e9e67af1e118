package proxfit.internal.fit.setup;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import proxfit.Estimate;

/**
 * How sure a fit is.
 *
 * @param choices by column, the share of a bootstrap's replicates that use it
 */
public record Inferred(
    List<Estimate> estimates, Optional<Covariance> covariance, Map<String, Double> choices) {
  public static final Inferred NONE = new Inferred(List.of(), Optional.empty(), Map.of());
}
