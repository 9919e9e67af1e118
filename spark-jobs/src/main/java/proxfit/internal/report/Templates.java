package proxfit.internal.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.samskivert.mustache.Mustache;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Fills the templates beside this class. They escape every value but those in triple braces. */
public final class Templates {
  private Templates() {}

  static String fill(String name, Map<String, ?> values) {
    Mustache.Compiler compiler = Mustache.compiler().defaultValue("").emptyStringIsFalse(true);
    Mustache.TemplateLoader loader = part -> new StringReader(read(part));
    return compiler.withLoader(loader).compile(read(name)).execute(values);
  }

  /** A self-contained page around this body. */
  public static String page(String title, String bodyTemplate, Map<String, ?> values) {
    return fill(
        "page.html",
        Map.of("title", title, "style", read("style.css"), "body", fill(bodyTemplate, values)));
  }

  /** Charts side by side, as an SVG file of its own. */
  public static String figure(List<Chart> charts, int columns) {
    int height = charts.stream().mapToInt(Chart::height).max().orElse(0) + 12;
    List<Map<String, ?>> panels = new ArrayList<>();
    for (Chart chart : charts) {
      int x = 5 + panels.size() % columns * 450;
      int y = 5 + panels.size() / columns * height;
      panels.add(Map.of("x", x, "y", y, "tall", chart.height(), "chart", chart.svg()));
    }
    int total = height * ((charts.size() + columns - 1) / columns);
    String style = read("style.css");
    return fill(
        "figure.svg",
        Map.of("width", 450 * columns, "height", total, "style", style, "panels", panels));
  }

  /**
   * A user's text, cut to a length and without the characters that would reorder or hide its
   * neighbours.
   */
  public static String tame(String text, int length) {
    boolean tooLong = text.codePointCount(0, text.length()) > length;
    String cut = tooLong ? text.substring(0, text.offsetByCodePoints(0, length - 1)) + "…" : text;
    return cut.replaceAll("[\\p{Cc}\\p{Cf}\\p{Cs}]", "\ufffd")
        .replaceAll("(\\p{M}{2})\\p{M}+", "$1");
  }

  private static String read(String name) {
    try (InputStream in = requireNonNull(Templates.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
