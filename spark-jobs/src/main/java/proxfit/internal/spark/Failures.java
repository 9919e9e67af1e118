package proxfit.internal.spark;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import proxfit.ProxfitException;

/** Finds proxfit's own error inside the layers that Spark wraps around a failed task. */
public final class Failures {
  private Failures() {}

  public static List<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(20).toList();
  }

  /**
   * Throws proxfit's error if there is one, and otherwise the failure itself, even if it is a
   * checked exception.
   */
  public static RuntimeException unwrap(Exception failure) {
    return org.apache.commons.lang3.exception.ExceptionUtils.<RuntimeException>rethrow(
        causes(failure).stream()
            .filter(ProxfitException.class::isInstance)
            .findFirst()
            .orElse(failure));
  }
}
