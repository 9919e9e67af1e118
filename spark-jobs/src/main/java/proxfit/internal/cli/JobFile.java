package proxfit.internal.cli;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigSyntax;
import com.typesafe.config.ConfigValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParseResult;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.io.Places;
import proxfit.internal.io.TextSample;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.Failures;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** A job file: options in HOCON, under their names without the dashes. */
final class JobFile {
  private static final Set<String> INPUTS = Set.of("data", "init", "test-data");

  private JobFile() {}

  /** The file's options as arguments, without those that the command line gives. */
  static List<String> arguments(Path file, ParseResult given) {
    List<String> arguments = new ArrayList<>();
    for (Map.Entry<String, ConfigValue> entry : new TreeMap<>(parse(file)).entrySet()) {
      String key = entry.getKey();
      OptionSpec option =
          Optional.ofNullable(given.commandSpec().optionsMap().get("--" + key))
              .orElse(given.commandSpec().negatedOptionsMap().get("--" + key));
      if (option == null
          || option.usageHelp()
          || Set.of("config", "master", "conf").contains(key)) {
        throw Faults.invalid(
            "The job file %s has the unknown key %s; its keys are the options of 'proxfit fit"
                + " --help', but for Spark's own.",
            file, Text.quote(key));
      }
      if (!given.hasMatchedOption(option)) {
        arguments.addAll(argumentsFor(file, key, option, entry.getValue().unwrapped()));
      }
    }
    return arguments;
  }

  private static Map<String, ConfigValue> parse(Path file) {
    if (!Files.isRegularFile(file) && !Files.isReadable(file)) {
      throw new InvalidSettingsException("There is no job file '" + file + "'.");
    }
    try (InputStream in = Files.newInputStream(file)) {
      String text = TextSample.whole(in, "The job file " + file);
      ConfigParseOptions syntax =
          ConfigParseOptions.defaults().setSyntax(ConfigSyntax.CONF).setOriginDescription("line");
      return ConfigFactory.parseString(text, syntax).resolve().root();
    } catch (ConfigException | IOException e) {
      throw Faults.invalid(
          "The job file %s cannot be read (a value with a colon or a comma needs double quotes):"
              + " %s",
          file, Failures.reason(e));
    } catch (UnusableDataException e) {
      throw new InvalidSettingsException(requireNonNull(e.getMessage()));
    }
  }

  private static List<String> argumentsFor(
      Path file, String key, OptionSpec option, @Nullable Object value) {
    List<?> values =
        value instanceof List<?> list && option.isMultiValue()
            ? list
            : Collections.singletonList(value);
    boolean flag = option.arity().max() == 0;
    if (values.stream()
        .anyMatch(
            item ->
                item == null
                    || item instanceof Map
                    || item instanceof List
                    || (flag && !(item instanceof Boolean)))) {
      String wanted = option.isMultiValue() ? "a value or a list of values" : "a single value";
      throw Faults.invalid(
          "In the job file %s, %s must be %s.", file, key, flag ? "true or false" : wanted);
    }
    if (flag) {
      String opposite = key.startsWith("no-") ? "--" + key.substring(3) : "--no-" + key;
      return Objects.equals(value, true)
          ? List.of("--" + key)
          : option.negatable() ? List.of(opposite) : List.of();
    }
    return Lists.map(
        values,
        item -> "--" + key + "=" + (INPUTS.contains(key) ? beside(file, item.toString()) : item));
  }

  /**
   * A relative input is looked for beside the job file first, so that the job runs from any folder.
   */
  private static String beside(Path file, String path) {
    String fixedPart = path.replaceFirst("[^/]*[*?\\[{].*", "");
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    if (path.matches("/.*|[A-Za-z][\\w+.-]*:/.*|table:.*")
        || !Files.exists(folder.resolve(fixedPart))) {
      return path;
    }
    // With no scheme, the path would be one of Hadoop's default file system.
    String literal =
        Files.exists(folder.resolve(path))
            ? folder.toString()
            : Places.escapeGlob(new org.apache.hadoop.fs.Path(folder.toString()));
    return "file:" + Path.of(literal, path).normalize();
  }
}
