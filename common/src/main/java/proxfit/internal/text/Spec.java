package proxfit.internal.text;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import proxfit.InvalidSettingsException;

/** A user's "name" or "name:argument" that picks a loss or a set. */
public record Spec(String text, String name, String argument) {
  /** The functions of a formula that take a second argument. */
  private static final Pattern CALL =
      Pattern.compile("\\b(?:poly|bins|spline)\\([^,;]{1,200}, ?\\d{1,4}\\)");

  public static Spec parse(String text) {
    String[] parts = text.strip().split(":", 2);
    String name = parts[0].strip().toLowerCase(Locale.ROOT);
    return new Spec(text.strip(), name, parts.length > 1 ? parts[1].strip() : "");
  }

  /**
   * The entry of a catalogue whose key, such as "huber:D", has this name. An argument in brackets
   * may be left out.
   */
  public <T> T lookUp(String kind, Map<String, T> catalogue) {
    for (Map.Entry<String, T> entry : catalogue.entrySet()) {
      boolean optional = entry.getKey().contains("[:");
      Spec form = parse(entry.getKey().replace("[:", ":"));
      if (form.name.equals(name)) {
        if (!optional && form.argument.isEmpty() != argument.isEmpty()) {
          throw invalid("the form " + form.text);
        }
        return entry.getValue();
      }
    }
    throw Faults.invalid(
        "Unknown %s '%s'; choose from %s.", kind, text, String.join(", ", catalogue.keySet()));
  }

  public double number(String requirement, DoublePredicate allowed) {
    return number(argument, requirement, allowed);
  }

  /** Parses one part of the argument; "inf" and "-inf" are infinite. */
  public double number(String part, String requirement, DoublePredicate allowed) {
    double value;
    try {
      value = Double.parseDouble(part.strip().replaceFirst("(?i)inf(inity)?$", "Infinity"));
    } catch (NumberFormatException e) {
      throw invalid(requirement);
    }
    if (Double.isNaN(value) || !allowed.test(value)) {
      throw invalid(requirement);
    }
    return value;
  }

  public double positive() {
    return number("a finite number above 0", value -> value > 0 && Double.isFinite(value));
  }

  public int count(String part) {
    DoublePredicate isCount =
        value -> value >= 1 && value == Math.rint(value) && Double.isFinite(value);
    return (int) number(part, "a whole number, 1 or more", isCount);
  }

  public InvalidSettingsException invalid(String requirement) {
    return new InvalidSettingsException("'" + text + "' needs " + requirement + ".");
  }

  /** A name in backticks, unless it is a plain word. */
  public static String quoted(String name) {
    return name.matches("\\w+") ? name : "`" + name.replace("`", "``") + "`";
  }

  /**
   * Whether a name is this one, or starts as one that ends in a star does. Case and blanks do not
   * count.
   */
  public static boolean covers(String pattern, String name) {
    String wanted = Text.folded(pattern).replace(" ", "");
    String own = Text.folded(name).replace(" ", "");
    return wanted.equals(own)
        || (wanted.endsWith("*") && own.startsWith(wanted.substring(0, wanted.length() - 1)));
  }

  /** A name without the backticks that it may stand in. */
  public static String unquote(String name) {
    return name.length() > 1 && name.startsWith("`") && name.endsWith("`")
        ? name.substring(1, name.length() - 1).replace("``", "`")
        : name;
  }

  /** Splits at a separator, except inside backticks or a function's arguments. */
  public static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    boolean quoted = false;
    int start = 0;
    for (int i = 0; i <= text.length(); i++) {
      Matcher call = CALL.matcher(text).region(i, text.length()).useTransparentBounds(true);
      if (!quoted && call.lookingAt()) {
        i = call.end() - 1;
      } else if (i == text.length() || (text.charAt(i) == separator && !quoted)) {
        parts.add(text.substring(start, i));
        start = i + 1;
      } else if (text.charAt(i) == '`') {
        quoted = !quoted;
      }
    }
    return parts;
  }
}
