package proxfit.ml;

import static java.util.Objects.requireNonNull;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Hands a stage its uid while Spark's constructors run. They ask for it before a Java subclass can
 * have set a field.
 */
final class Uid {
  private static final ThreadLocal<String> PENDING = new ThreadLocal<>();

  private Uid() {}

  static String random(String prefix) {
    return prefix + "_" + UUID.randomUUID().toString().substring(24);
  }

  /** Call this in the arguments of this(…), which run before the superclass's constructor. */
  static Uid announce(String uid) {
    PENDING.set(uid);
    return new Uid();
  }

  static String orAnnounced(@Nullable String known) {
    return known != null ? known : requireNonNull(PENDING.get());
  }
}
