package proxfit.internal.design.terms;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import proxfit.internal.text.Text;

/** Orders levels as a person would: "<5", "5-9", "15-19", "65+". */
final class LevelOrder {
  /** A minus is a sign unless it follows a digit or a letter, as in a range. */
  private static final Pattern PART =
      Pattern.compile(
          "(?i)((?:(?<![\\d\\p{L}%.])-)?(?:\\d+(?:\\.\\d+)?(?:e[-+]\\d+)?|\\binf\\b))|\\p{L}+");

  /** In an interval such as (0,100], the comma is no thousands separator. */
  private static final Pattern THOUSANDS = Pattern.compile("(?<=\\d),(?=\\d{3}(?!\\d))");

  private static final Pattern BELOW =
      Pattern.compile("(?i)^(<|≤|under\\b|below\\b|less than\\b|up to\\b)");
  private static final Pattern ABOVE = Pattern.compile("(?i)^(>|≥|over\\b|above\\b|more than\\b)");

  /** Numbers come before words. */
  private record Part(double number, String word) {}

  private static final Comparator<Part> BY_PART =
      Comparator.comparing(Part::word).thenComparingDouble(Part::number);

  private LevelOrder() {}

  /** For one thread. It takes each level apart once, and remembers it. */
  static Comparator<String> natural() {
    Map<String, Part[]> known = new HashMap<>();
    return Comparator.<String, Part[]>comparing(
            level -> known.computeIfAbsent(level, LevelOrder::parts),
            (one, other) -> Arrays.compare(one, other, BY_PART))
        .thenComparing(Comparator.naturalOrder());
  }

  private static Part[] parts(String level) {
    int side = BELOW.matcher(level).find() ? -1 : ABOVE.matcher(level).find() ? 1 : 0;
    String text = (side < 0 ? BELOW : ABOVE).matcher(level.replace('\u2212', '-')).replaceFirst("");
    List<Part> parts =
        PART.matcher(text.matches("[(\\[].*") ? text : THOUSANDS.matcher(text).replaceAll(""))
            .results()
            .map(
                part ->
                    part.group(1) == null
                        ? new Part(0, Text.folded(part.group()))
                        : new Part(
                            Double.parseDouble(part.group().replaceFirst("(?i)inf", "Infinity")),
                            ""))
            .collect(Collectors.toCollection(ArrayList::new));
    // "Under 18" comes just before the band that starts at 18.
    parts.add(Math.min(1, parts.size()), new Part(side, ""));
    return parts.toArray(Part[]::new);
  }
}
