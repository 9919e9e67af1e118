package proxfit.ml;

import java.lang.reflect.Field;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import proxfit.Setting;
import proxfit.internal.model.ParamNames;

/**
 * Writes the params of Spark ML and Python from {@link Setting}. Each file has marked regions, and
 * the rest of it is written by hand.
 */
final class ParamSources {
  private static final Pattern REGION =
      Pattern.compile("(?s)(Generated from Setting[^\n]*\n).*?( *(?://|#) End of the generated)");

  private static final int WIDTH = 100;

  /** As much text as Python's formatter leaves on a line, with its indent and quotes. */
  private static final Pattern LINE = Pattern.compile(".{1,89}(?:(?<= )|$)");

  /** How a type of value is spelt in both languages. */
  private record Spelling(
      String param, String value, String cast, String python, String converter) {}

  private static final Map<Class<?>, Spelling> SPELLINGS =
      Map.of(
          String.class, new Spelling("Param<String>", "String", "", "str", "toString"),
          String[].class,
              new Spelling("StringArrayParam", "String[]", "", "list[str]", "toListString"),
          Boolean.class, new Spelling("BooleanParam", "boolean", "(Boolean) ", "bool", "toBoolean"),
          Integer.class, new Spelling("IntParam", "int", "(Integer) ", "int", "toInt"),
          Long.class, new Spelling("LongParam", "long", "(Long) ", "int", "toInt"),
          Double.class, new Spelling("DoubleParam", "double", "(Double) ", "float", "toFloat"));

  private static final String JAVA_PARAM =
      """
        default {param} {name}() {
          return new {new}(this, "{name}", Setting.{constant}.description());
        }

        default {value} get{Name}() {
          return {cast}getOrDefault({name}());
        }

      """;

  private static final String JAVA_SETTER =
      """
        default T set{Name}({value} value) {
          return assign({name}(), value);
        }

      """;

  private static final String PYTHON_KEYWORD =
      """
          {name}: {python}
          \"""{docstring}\"""
      """;

  private static final String PYTHON_PARAM =
      """
          {call}
          get{Name} = getter({name})
      """;

  /** A setting with no default has no such line. */
  private static final String PYTHON_DEFAULT = "    \"{name}\": {default},\n";

  private static final String PYTHON_SETTER = "    set{Name} = setter(ProxParams.{name})\n";

  /** The templates of each file's regions, in order. Paths start at the project's root. */
  static final Map<String, List<String>> FILES =
      Map.of(
          "spark-jobs/src/main/java/proxfit/ml/ProxParams.java", List.of(JAVA_PARAM),
          "spark-jobs/src/main/java/proxfit/ml/ProxSetters.java", List.of(JAVA_SETTER),
          "python/proxfit/ml/_params.py",
              List.of(PYTHON_KEYWORD, PYTHON_DEFAULT, PYTHON_PARAM, PYTHON_SETTER));

  private ParamSources() {}

  /** The source with its regions written anew. */
  static String regenerated(String source, List<String> templates) {
    Iterator<String> next = templates.iterator();
    String result =
        REGION
            .matcher(source)
            .replaceAll(
                region ->
                    Matcher.quoteReplacement(
                        region.group(1) + forEachSetting(next.next()) + region.group(2)));
    if (next.hasNext()) {
      throw new IllegalStateException("The marks of a generated region are missing.");
    }
    return result;
  }

  private static String forEachSetting(String template) {
    return Setting.all().stream()
        .filter(setting -> setting.defaultValue().isPresent() || !template.equals(PYTHON_DEFAULT))
        .map(setting -> filled(template, setting))
        .collect(Collectors.joining());
  }

  private static String filled(String template, Setting<?> setting) {
    Spelling type = SPELLINGS.get(setting.type());
    String name = ParamNames.of(setting);
    return template
        .replace("{name}", name)
        .replace("{Name}", Character.toUpperCase(name.charAt(0)) + name.substring(1))
        .replace("{constant}", constant(setting))
        .replace("{param}", type.param())
        .replace("{new}", type.param().replace("<String>", "<>"))
        .replace("{value}", type.value())
        .replace("{cast}", type.cast())
        .replace("{python}", type.python())
        .replace("{default}", setting.defaultValue().map(ParamSources::python).orElse(""))
        .replace("{call}", pythonCall(name, type, setting.description()))
        .replace("{docstring}", wrapped(setting.description(), "\n    ").replace(" \n", "\n"));
  }

  private static String python(Object value) {
    return value instanceof String[]
        ? "[]"
        : value instanceof String
            ? "\"" + value + "\""
            : value instanceof Boolean truth
                ? (truth ? "True" : "False")
                : value.toString().replace('E', 'e');
  }

  /** As Python's formatter has it: on one line, the arguments on one, or one to a line. */
  private static String pythonCall(String name, Spelling type, String help) {
    String head = "%s: Param[%s] = param(".formatted(name, type.python());
    String arguments = "\"%s\", \"%s\", TypeConverters.%s".formatted(name, help, type.converter());
    if (head.length() + arguments.length() + "    )".length() <= WIDTH) {
      return head + arguments + ")";
    }
    String indent = "\n        ";
    String apart =
        "\"%s\",%s\"%s\",%sTypeConverters.%s,"
            .formatted(name, indent, wrapped(help, '"' + indent + '"'), indent, type.converter());
    return head
        + indent
        + (indent.length() - 1 + arguments.length() <= WIDTH ? arguments : apart)
        + "\n    )";
  }

  /** Breaks after spaces, so that the lines add up to the text. */
  private static String wrapped(String text, String lineBreak) {
    return LINE.matcher(text)
        .results()
        .map(MatchResult::group)
        .collect(Collectors.joining(lineBreak));
  }

  private static String constant(Setting<?> setting) {
    for (Field field : Setting.class.getFields()) {
      try {
        if (setting.equals(field.get(null))) {
          return field.getName();
        }
      } catch (IllegalAccessException e) {
        throw new LinkageError(field.getName(), e);
      }
    }
    throw new IllegalStateException("No constant holds " + setting);
  }
}
