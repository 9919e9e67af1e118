package proxfit.internal.text;

import org.jspecify.annotations.Nullable;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;

/** The two faults that a user can mend, each from a format and its arguments. */
@SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
public final class Faults {
  private Faults() {}

  public static UnusableDataException unusable(String message, @Nullable Object... arguments) {
    return new UnusableDataException(Text.format(message, arguments));
  }

  public static InvalidSettingsException invalid(String message, @Nullable Object... arguments) {
    return new InvalidSettingsException(Text.format(message, arguments));
  }
}
