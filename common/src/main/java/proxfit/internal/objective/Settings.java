package proxfit.internal.objective;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** What the parts of a plan, and those who prepare settings for one, do with settings. */
public final class Settings {
  private Settings() {}

  /** The settings with this value, unless they were given one. */
  public static <T> FitSettings fill(FitSettings settings, Setting<T> setting, T value) {
    return settings.isGiven(setting) ? settings : settings.with(setting, value);
  }

  /** The given values but these, with the listener and no start. */
  public static FitSettings without(FitSettings settings, List<Setting<?>> dropped) {
    return restored(portable(settings), setting -> !dropped.contains(setting))
        .withListener(settings.listener());
  }

  /** Settings hold a listener, so only their given values travel. */
  public static Map<String, Serializable> portable(FitSettings settings) {
    return Setting.all().stream()
        .filter(settings::isGiven)
        .collect(Collectors.toMap(Setting::name, setting -> (Serializable) settings.get(setting)));
  }

  /** From such values, without the settings that fail the test. */
  public static FitSettings restored(Map<String, Serializable> values, Predicate<Setting<?>> kept) {
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : Setting.all()) {
      Object value = values.get(setting.name());
      settings =
          value != null && kept.test(setting) ? settings.withValue(setting, value) : settings;
    }
    return settings;
  }

  /** A hash of some rows and of all that decides what is done with them. */
  public static long identity(long rows, FitSettings settings) {
    long hash = Seeds.mix(rows, settings.start().hashCode());
    for (Setting<?> setting : Setting.all()) {
      // Settings at their defaults stay out, so that a later release's new ones change nothing.
      // So does correction none, which is how release 0.1.0 took its steps.
      if (settings.isChanged(setting)
          && !(setting == Setting.CORRECTION && settings.get(setting).equals("none"))) {
        String text = Arrays.deepToString(new Object[] {setting.name(), settings.get(setting)});
        hash = Seeds.mix(hash, text.hashCode());
      }
    }
    return hash;
  }

  public static <E extends Enum<E>> E choice(Class<E> type, String text) {
    return Enum.valueOf(type, text.toUpperCase(Locale.ROOT).replace('-', '_'));
  }

  /** The message is a format for the arguments. */
  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency of its own.
  public static void refuseIf(boolean wrong, String message, Object... arguments) {
    if (wrong) {
      throw Faults.invalid(message, arguments);
    }
  }

  /** Refuses a value for any of these, where it would have no effect. */
  public static void refuseChanged(FitSettings settings, String because, Setting<?>... unused) {
    for (Setting<?> setting : unused) {
      refuseIf(settings.isChanged(setting), "%s has no effect %s.", setting, because);
    }
  }

  /** Enters the value of a text COLUMN=VALUE under its column, which may stand in backticks. */
  public static <T> void assign(
      Setting<?> setting,
      String text,
      String form,
      Map<String, T> byColumn,
      Function<String, T> parse) {
    List<String> parts = Spec.split(text, '=');
    refuseIf(parts.size() < 2, "%s takes the form %s, but is %s.", setting, form, Text.quote(text));
    String column = Spec.unquote(parts.get(0).strip());
    refuseIf(
        byColumn.put(column, parse.apply(text.substring(parts.get(0).length() + 1).strip()))
            != null,
        "%s is given twice for %s.",
        setting,
        column.isEmpty() ? "all columns" : Text.quote(column));
  }

  public static FitSettings withEachConstraint(FitSettings settings, UnaryOperator<String> change) {
    return !settings.isChanged(Setting.CONSTRAINTS)
        ? settings
        : settings.withConstraints(
            Arrays.stream(settings.get(Setting.CONSTRAINTS)).map(change).toArray(String[]::new));
  }

  /** Without what a fit has found out for its {@link Rules}. */
  public static FitSettings asWritten(FitSettings settings) {
    return withEachConstraint(settings, Rules::written);
  }
}
