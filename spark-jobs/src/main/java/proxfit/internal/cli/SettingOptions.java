package proxfit.internal.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import proxfit.FitSettings;
import proxfit.Setting;

/** Each {@link Setting} as a command-line option. */
final class SettingOptions {
  private SettingOptions() {}

  static void addTo(CommandSpec command) {
    for (Setting<?> setting : Setting.all()) {
      boolean flag = setting.type() == Boolean.class;
      String fallback =
          setting
              .defaultValue()
              .filter(value -> !(value instanceof String[]))
              .map(value -> " (default: " + value + ")")
              .orElse("");
      command.addOption(
          OptionSpec.builder("--" + setting.name())
              .type(setting.type())
              .negatable(flag)
              .arity(flag ? "0" : "1")
              .paramLabel(
                  Number.class.isAssignableFrom(setting.type())
                      ? (setting.type() == Double.class ? "X" : "N")
                      : "TEXT")
              .description(
                  setting.description()
                      + fallback
                      + (setting.type().isArray() ? "; repeatable" : ""))
              .build());
    }
  }

  static FitSettings read(CommandSpec command) {
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : Setting.all()) {
      settings = with(settings, setting, command.findOption("--" + setting.name()).getValue());
    }
    return settings;
  }

  private static <T> FitSettings with(
      FitSettings settings, Setting<T> setting, @Nullable Object value) {
    return value == null ? settings : settings.with(setting, setting.type().cast(value));
  }
}
