package proxfit;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Runs the commands that the tutorial and the README show, and follows the manual's links. */
class ManualTest extends Workspace {
  private static final String TABLE = "freMTPL2freq.parquet";
  private static final Path REAL = TestSpark.ROOT.resolveSibling("shared/workloads/data/" + TABLE);
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?(e[-+]\\d+)?");

  private static Stream<String> blocks(String page, String kind) throws IOException {
    return Pattern.compile("(?s)```" + kind + "\n(.*?)```")
        .matcher(Files.readString(TestSpark.ROOT.resolve(page)))
        .results()
        .map(block -> block.group(1));
  }

  private void provideTable() throws IOException {
    if (Files.exists(REAL)) {
      Files.createSymbolicLink(folder.resolve(TABLE), REAL);
      return;
    }
    TestSpark.SPARK
        .range(0, 20_000, 1, 2)
        .selectExpr(
            "18 + id % 61 DrivAge",
            "id % 17 VehAge",
            "50 + id % 89 BonusMalus",
            "concat('B', 1 + id % 3) VehBrand",
            "if(id % 7 < 3, 'Regular', 'Diesel') VehGas",
            "concat('R', id % 5) Region",
            "0.1 + rand(1) Exposure")
        .selectExpr(
            "*",
            "int(rand(2) < Exposure * (0.05 + BonusMalus / 900 + pow(DrivAge - 45, 2) / 3000))"
                + " ClaimNb")
        .write()
        .parquet(folder.resolve(TABLE).toString());
  }

  private String run(String command) throws IOException {
    List<String> words =
        Pattern.compile("'([^']*)'|[^\\s\\\\]+")
            .matcher(command)
            .results()
            .map(word -> word.group(word.group(1) == null ? 0 : 1))
            .toList();
    if (words.get(0).equals("cat")) {
      return Files.readString(folder.resolve(words.get(1)));
    }
    Object[] arguments =
        IntStream.range(1, words.size())
            .mapToObj(
                k ->
                    words.get(k - 1).matches("--(data|model|out)")
                        ? folder.resolve(words.get(k))
                        : words.get(k))
            .toArray();
    return Run.of(arguments).succeeds().out().replace(folder + "/", "");
  }

  /** The same words, and numbers that differ by no more than another processor's might. */
  private static boolean shows(String printed, String shown) {
    UnaryOperator<String> words =
        line -> NUMBER.matcher(line).replaceAll("#").replaceAll(" +", " ");
    Function<String, double[]> numbers =
        line ->
            NUMBER
                .matcher(line)
                .results()
                .mapToDouble(number -> Double.parseDouble(number.group()))
                .toArray();
    double[] expected = numbers.apply(shown);
    return words.apply(printed).startsWith(words.apply(shown.replace(" ...", "")))
        && IntStream.range(0, expected.length)
            .allMatch(
                k ->
                    Math.abs(numbers.apply(printed)[k] - expected[k])
                        <= 0.01 * Math.abs(expected[k]));
  }

  private void follow(String page) throws IOException {
    provideTable();
    List<String> steps =
        blocks(page, "console")
            .flatMap(block -> Arrays.stream(block.split("(?m)^\\$ ", -1)).skip(1))
            .toList();
    assertThat(steps).isNotEmpty();
    for (String step : steps) {
      List<String> lines = step.replace("\\\n", "").lines().toList();
      List<String> printed = run(lines.get(0)).lines().toList();
      lines.stream()
          .skip(1)
          .filter(line -> Files.exists(REAL) && !line.equals("..."))
          .forEach(line -> assertThat(printed).as(line).anyMatch(own -> shows(own, line)));
    }
  }

  @Test
  void theTutorialsCurvesBeatItsMainEffectsAndAreDrawn() throws IOException {
    file("drivers.csv", blocks("docs/tutorial.md", "csv").findFirst().orElseThrow());
    follow("docs/tutorial.md");
    String deviance = "/metrics/holdout/deviance";
    assertThat(Run.summary(folder.resolve("curves")).at(deviance).asDouble())
        .isPositive()
        .isLessThan(Run.summary(folder.resolve("plain")).at(deviance).asDouble());
    assertThat(folder.resolve("curves/report.html"))
        .content()
        .contains(
            "aria-label=\"spline(DrivAge)",
            "aria-label=\"VehBrand",
            "class=\"band",
            "Observed and predicted")
        .doesNotContain("spline(DrivAge)_");
  }

  @Test
  void theTariffIsShortAndMonotoneAndBeatsTheEarlierOne() throws IOException {
    follow("docs/tariff.md");
    assertThat(
            Files.readAllLines(folder.resolve("tariff.csv")).stream()
                .filter(line -> line.startsWith("BonusMalus"))
                .map(line -> Double.valueOf(line.split(",", -1)[4]))
                .toList())
        .hasSizeBetween(2, 5)
        .isSorted();
    assertThat(Run.summary(folder.resolve("change")).at("/paired/meanLoss/difference").asDouble())
        .isNegative();
  }

  @Test
  void theReadmesModelIsAsShown() throws IOException {
    follow("README.md");
  }

  @Test
  void everyLinkLeadsToAFileAndAHeading() throws IOException {
    List<Path> pages;
    try (Stream<Path> docs = Files.list(TestSpark.ROOT.resolve("docs"))) {
      pages =
          Stream.concat(
                  docs.filter(Files::isRegularFile),
                  Stream.of("README.md", "examples/README.md").map(TestSpark.ROOT::resolve))
              .toList();
    }
    for (Path page : pages) {
      for (MatchResult link :
          Pattern.compile("(?:]\\(|src=\")(?!http)([^)\"#]*)(?:#([^)]*))?")
              .matcher(Files.readString(page))
              .results()
              .toList()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        assertThat(target).as(page.toString()).exists();
        if (link.group(2) != null) {
          assertThat(
                  Files.readAllLines(target).stream()
                      .filter(line -> line.startsWith("#"))
                      .map(
                          line ->
                              line.replaceAll("^#+ |[^\\w -]", "")
                                  .replace(' ', '-')
                                  .toLowerCase(Locale.ROOT)))
              .as(page.toString())
              .contains(link.group(2));
        }
      }
    }
  }
}
