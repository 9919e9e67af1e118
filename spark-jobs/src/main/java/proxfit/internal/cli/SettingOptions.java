package proxfit.internal.cli;

import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.text.Text;

/** Each {@link Setting} as a command-line option. */
final class SettingOptions {
  private SettingOptions() {}

  static void addTo(CommandSpec command, List<Setting<?>> flags) {
    for (Setting<?> setting : flags) {
      boolean flag = setting.type() == Boolean.class;
      String fallback =
          setting
              .defaultValue()
              .filter(value -> !(value instanceof String[]))
              .map(value -> " (default: " + value + ")")
              .orElse("");
      String number = setting.type() == Double.class ? "X" : "N";
      String auto = setting == Setting.REG ? ", or auto to choose it along a path" : "";
      String repeats = setting.type().isArray() ? "; repeatable" : "";
      command.addOption(
          OptionSpec.builder("--" + setting.name())
              .type(setting == Setting.REG ? String.class : setting.type())
              .negatable(flag)
              .arity(flag ? "0" : "1")
              .paramLabel(Number.class.isAssignableFrom(setting.type()) ? number : "TEXT")
              .description(setting.description() + auto + fallback + repeats)
              .build());
    }
  }

  static FitSettings read(CommandSpec command, List<Setting<?>> flags) {
    FitSettings settings = FitSettings.defaults();
    for (Setting<?> setting : flags) {
      Object value = command.findOption("--" + setting.name()).getValue();
      settings =
          setting == Setting.REG && value instanceof String text
              ? withReg(settings, text)
              : value == null ? settings : settings.withValue(setting, value);
    }
    return settings;
  }

  /** The one setting that is no flag is spelled --reg auto. */
  static List<Setting<?>> all() {
    return Setting.all().stream().filter(setting -> setting != Setting.AUTO_REG).toList();
  }

  private static FitSettings withReg(FitSettings settings, String text) {
    try {
      return text.strip().equalsIgnoreCase("auto")
          ? settings.with(Setting.AUTO_REG, true)
          : settings.with(Setting.REG, Double.valueOf(text));
    } catch (NumberFormatException e) {
      throw new InvalidSettingsException(
          "--reg must be a number or auto, but is " + Text.quote(text) + ".");
    }
  }
}
