package proxfit;

import java.util.HashMap;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The immutable settings of a fit.
 *
 * <pre>{@code
 * FitSettings.defaults().with(Setting.LOSS, "logistic").withConstraints("sparse:5")
 * }</pre>
 */
public final class FitSettings {
  private final Map<Setting<?>, Object> given;
  private final Map<Integer, Map<String, Double>> start;
  private final Consumer<Progress> listener;

  private FitSettings(
      Map<Setting<?>, Object> given,
      Map<Integer, Map<String, Double>> start,
      Consumer<Progress> listener) {
    this.given = given;
    this.start = start;
    this.listener = listener;
  }

  public static FitSettings defaults() {
    return new FitSettings(Map.of(), Map.of(), progress -> {});
  }

  /** Returns a copy with one setting changed, or throws if the value is out of its range. */
  public <T> FitSettings with(Setting<T> setting, T value) {
    Map<Setting<?>, Object> changed = new HashMap<>(given);
    changed.put(setting, value instanceof String[] list ? list.clone() : setting.checked(value));
    return new FitSettings(changed, start, listener);
  }

  /** As {@link #with}, for a setting whose type is known only at run time. */
  public <T> FitSettings withValue(Setting<T> setting, Object value) {
    return with(setting, setting.type().cast(value));
  }

  public FitSettings withConstraints(String... constraints) {
    return with(Setting.CONSTRAINTS, constraints);
  }

  /**
   * Starts from these estimates by term, {@link FitResult#INTERCEPT} included. Terms left out start
   * at zero.
   */
  public FitSettings withStart(Map<String, Double> estimates) {
    return withStart(0, estimates);
  }

  /** The start of one class, for a multiclass loss. */
  public FitSettings withStart(int output, Map<String, Double> estimates) {
    Map<Integer, Map<String, Double>> changed = new HashMap<>(start);
    changed.put(output, Map.copyOf(estimates));
    return new FitSettings(given, Map.copyOf(changed), listener);
  }

  /** Calls the listener on the fitting thread whenever the objective has been evaluated. */
  public FitSettings withListener(Consumer<Progress> listener) {
    return new FitSettings(given, start, listener);
  }

  /** The given value, else the default, else nothing. */
  public <T> Optional<T> find(Setting<T> setting) {
    return Optional.ofNullable(given.get(setting))
        .map(setting.type()::cast)
        .or(setting::defaultValue);
  }

  /** The given value or the default, for a setting that has one of them. */
  public <T> T get(Setting<T> setting) {
    return find(setting).orElseThrow(() -> new NoSuchElementException(setting + " has no value"));
  }

  /** Whether the setting was given a value, even its default. */
  public boolean isGiven(Setting<?> setting) {
    return given.containsKey(setting);
  }

  /** Whether the setting has a value other than its default. */
  public boolean isChanged(Setting<?> setting) {
    return !Objects.deepEquals(find(setting).orElse(null), setting.defaultValue().orElse(null));
  }

  /** The given estimates, by output. */
  public Map<Integer, Map<String, Double>> start() {
    return start;
  }

  public Consumer<Progress> listener() {
    return listener;
  }
}
