package proxfit.internal.spark;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import proxfit.InvalidSettingsException;
import proxfit.ProxfitException;
import proxfit.internal.math.kernel.Lists;

/** Finds proxfit's own error inside the layers that Spark wraps around a failed task. */
public final class Failures {
  private static final String KRYO_REGISTRATOR = "proxfit.rdd.ProxKryoRegistrator";

  private Failures() {}

  public static List<Throwable> causes(Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause).limit(20).toList();
  }

  static boolean isInterrupt(Throwable failure) {
    return causes(failure).stream().anyMatch(InterruptedException.class::isInstance);
  }

  /**
   * Throws proxfit's error if there is one, and otherwise the failure itself, even if it is a
   * checked exception.
   */
  public static RuntimeException unwrap(Exception failure) {
    Predicate<Throwable> isUnregistered =
        cause -> String.valueOf(cause.getMessage()).contains("Class is not registered: proxfit.");
    if (causes(failure).stream().anyMatch(isUnregistered)) {
      return new InvalidSettingsException(
          "With spark.kryo.registrationRequired, start Spark with --conf spark.kryo.registrator="
              + KRYO_REGISTRATOR
              + ", after any registrators of your own and a comma.");
    }
    return orElse(
        failure,
        () -> org.apache.commons.lang3.exception.ExceptionUtils.<RuntimeException>rethrow(failure));
  }

  /** Returns proxfit's error if there is one, and otherwise the given one. */
  public static RuntimeException orElse(Exception failure, Supplier<RuntimeException> other) {
    Stream<Throwable> ours = causes(failure).stream().filter(ProxfitException.class::isInstance);
    return ours.map(RuntimeException.class::cast).findFirst().orElseGet(other);
  }

  /** The first line of a foreign failure's message, without the layers of a failed job. */
  public static String reason(Throwable failure) {
    Predicate<Throwable> isTelling =
        cause ->
            cause.getMessage() != null
                && !cause.getMessage().matches("(?s)(Job aborted|Exception thrown in).*");
    Throwable inner = Lists.first(causes(failure), isTelling).orElse(failure);
    String message = String.valueOf(inner.getMessage() == null ? inner : inner.getMessage());
    String line = message.strip().lines().findFirst().orElse("").replaceFirst(" *SQLSTATE: .*", "");
    return org.apache.commons.lang3.StringUtils.abbreviate(
        line.endsWith(".") ? line : line + ".", 400);
  }
}
