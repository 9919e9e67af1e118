package proxfit.internal.fit.plan;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;

/** Writes the manual's table of what combines with what, by making a plan of every pair. */
class CombinationTableTest {
  private record Part(String name, String options, UnaryOperator<FitSettings> added) {}

  private static <T> Part of(String name, Setting<T> setting, T value) {
    return new Part(name, "--" + setting.name() + " " + value, own -> own.with(setting, value));
  }

  private static Part set(String name, String constraint) {
    return new Part(
        name,
        "--constraint " + constraint,
        own ->
            own.withConstraints(
                Stream.concat(Arrays.stream(own.get(Setting.CONSTRAINTS)), Stream.of(constraint))
                    .toArray(String[]::new)));
  }

  /** A strength is given only if nothing else chooses one. */
  private static Part penalty(String name, String penalty) {
    return new Part(
        name,
        "--penalty " + penalty,
        own ->
            own.with(Setting.PENALTY, penalty)
                .with(Setting.L1_RATIO, 1.0)
                .with(Setting.REG, own.get(Setting.AUTO_REG) ? 0 : 0.1));
  }

  private static final Part RANK = set("a bounded rank", "rank:2");

  private static final List<Part> PARTS =
      List.of(
          of("a kink", Setting.LOSS, "quantile:0.9"),
          of("several quantiles", Setting.LOSS, "quantile:0.1,0.9"),
          of("many classes", Setting.LOSS, "softmax"),
          of("ordered classes", Setting.LOSS, "ordinal"),
          of("times to an event", Setting.LOSS, "cox"),
          new Part("a path of penalties", "--reg auto", own -> own.with(Setting.AUTO_REG, true)),
          penalty("the lasso", "lasso"),
          penalty("the group lasso", "group"),
          penalty("the fused lasso", "fused"),
          penalty("MCP or SCAD", "mcp:3"),
          set("a ball or bounds", "l2-ball:1"),
          set("an order", "monotone"),
          set("K terms", "sparse:3"),
          set("a path of sizes", "sparse:auto"),
          set("steps or merged levels", "steps:x=3"),
          set("parity", "parity:sex=0.1"),
          RANK,
          of("splines or random effects", Setting.FORMULA, "y~spline(x)"),
          of("absorbed effects", Setting.FORMULA, "y~x|firm"),
          of("standard errors", Setting.INFERENCE, "sandwich"),
          of("a bootstrap", Setting.INFERENCE, "bootstrap"),
          of("a model for each group", Setting.BY, "store"),
          of("updates", Setting.CURVATURE, "keep"),
          new Part(
              "corrected steps",
              "--method spd",
              own -> own.with(Setting.METHOD, "spd").with(Setting.CORRECTION, "gradient")),
          new Part(
              "a published recurrence",
              "--correction none",
              own -> own.with(Setting.METHOD, "spd").with(Setting.CORRECTION, "none")),
          of("the worst rows", Setting.CVAR, 0.9),
          of("a problem that is not linear", Setting.PROBLEM, "network:8"));

  /** Two values of one option, of which a fit has one. */
  private static boolean areAlternatives(Part first, Part second) {
    return Stream.of(
            "--loss",
            "--inference",
            "--formula",
            "--penalty",
            "--constraint sparse",
            "--method|--correction")
        .anyMatch(
            option ->
                Stream.of(first, second)
                    .allMatch(own -> own.options.matches("(" + option + ").*")));
  }

  private static Optional<String> refusal(Part first, Part second) {
    FitSettings base =
        first.equals(RANK) || second.equals(RANK)
            ? FitSettings.defaults().with(Setting.LOSS, "softmax")
            : FitSettings.defaults();
    FitSettings both = second.added.apply(first.added.apply(base));
    if (both.get(Setting.LOSS).startsWith("quantile") && second.equals(RANK)) {
      both = both.with(Setting.LOSS, "multiclass-hinge");
    }
    try {
      FitPlan.of(both);
      return Optional.empty();
    } catch (InvalidSettingsException e) {
      return Optional.of(e.getMessage());
    }
  }

  private static char letter(int place) {
    return (char) (place < 26 ? 'A' + place : 'a' + place - 26);
  }

  private static String table() {
    List<String> reasons = new ArrayList<>();
    StringBuilder text = new StringBuilder("| | |");
    IntStream.range(0, PARTS.size() - 1).forEach(k -> text.append(" %c |".formatted(letter(k))));
    text.append("\n|").append(" --- |".repeat(PARTS.size() + 1));
    for (int row = 0; row < PARTS.size(); row++) {
      Part second = PARTS.get(row);
      text.append(
          "\n| %c | %s, `%s` |"
              .formatted(letter(row), second.name, second.options.replace("|", "\\|")));
      for (Part first : PARTS.subList(0, row)) {
        Optional<String> reason =
            areAlternatives(first, second) ? Optional.empty() : refusal(first, second);
        reason.filter(own -> !reasons.contains(own)).ifPresent(reasons::add);
        String allowed = areAlternatives(first, second) ? "–" : "✓";
        text.append(
            " %s |".formatted(reason.map(own -> "" + (reasons.indexOf(own) + 1)).orElse(allowed)));
      }
      text.append(" |".repeat(PARTS.size() - 1 - row));
    }
    text.append("\n\n");
    IntStream.range(0, reasons.size())
        .forEach(k -> text.append(k + 1).append(". ").append(reasons.get(k)).append('\n'));
    return text.toString();
  }

  @Test
  void theManualsTableFollowsThePlansChecks() throws IOException {
    Path file = Path.of("../docs/combinations.md");
    String page = Files.readString(file);
    String fresh =
        page.replaceFirst(
            "(?s)(?<=-->\n\n).*(?=\n## )", java.util.regex.Matcher.quoteReplacement(table()));
    if (Boolean.getBoolean("generate")) {
      Files.writeString(file, fresh);
    }
    assertThat(file)
        .as("Run this test with -Dgenerate, as docs/architecture.md shows")
        .content(UTF_8)
        .isEqualTo(fresh)
        .contains(table());
  }
}
