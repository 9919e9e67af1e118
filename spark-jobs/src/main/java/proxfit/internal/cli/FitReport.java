package proxfit.internal.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.io.Text;
import proxfit.internal.kernel.Vec;
import proxfit.internal.table.Preparer;
import proxfit.internal.table.Target;

/**
 * A finished fit, for a person on standard output and for a program in summary.json.
 *
 * @param findings by the kind of rows: training, holdout or test
 */
record FitReport(
    FitResult fit, Preparer.Prepared prepared, Map<String, TableModel.Findings> findings) {
  private static final int FORMAT_VERSION = 1;
  private static final int SHOWN_TERMS = 40;
  private static final int SHOWN_CLASSES = 10;
  private static final Map<String, String> ENDINGS =
      Map.of(
          "optimal",
          "Converged to the optimum",
          "local-optimum",
          "Converged to the best fit that the search found",
          "objective-change",
          "Stopped when the objective had settled",
          "iterations",
          "Took the steps that were asked for",
          "max-passes",
          "NOT CONVERGED: stopped at the limit of passes",
          "stalled",
          "NOT CONVERGED: stopped by rounding error",
          "separable",
          "NOT CONVERGED: the classes are separable");

  /**
   * @param options the command's own options, beside the fit's settings
   */
  String json(Map<String, Object> options, long replayedRounds) throws JsonProcessingException {
    Map<String, Object> summary = new LinkedHashMap<>();
    summary.put("formatVersion", FORMAT_VERSION);
    summary.put("objective", fit.objective());
    summary.put("converged", fit.converged());
    summary.put("stopReason", fit.stopReason());
    fit.optimalityGap().ifPresent(gap -> summary.put("optimalityGap", gap));
    summary.put("rows", fit.rows());
    summary.put("rowsRead", prepared.rows());
    summary.put("droppedRows", prepared.dropped());
    summary.put("heldOutRows", prepared.heldOut());
    summary.put("zeroWeightRows", zeroWeightRows());
    summary.put("filledCells", prepared.filledCells());
    summary.put("terms", fit.featureNames().size());
    summary.put("rounds", fit.rounds());
    summary.put("replayedRounds", replayedRounds);
    summary.put("passes", fit.passes());
    summary.put("kernels", fit.kernels());
    summary.put("classes", prepared.preparation().target().classes());
    summary.put("referenceLevels", prepared.preparation().referenceLevels());
    Map<String, Object> metrics = new LinkedHashMap<>();
    findings.forEach((kind, found) -> metrics.put(kind, found.metrics.values()));
    summary.put("metrics", metrics);
    summary.put("warnings", fit.warnings());
    Map<String, Object> settings = new TreeMap<>(options);
    Setting.all()
        .forEach(
            setting ->
                fit.settings()
                    .find(setting)
                    .ifPresent(value -> settings.put(setting.name(), value)));
    summary.put("settings", settings);
    return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(summary);
  }

  private long zeroWeightRows() {
    return prepared.rows() - prepared.dropped() - prepared.heldOut() - fit.rows();
  }

  void print(Console console) {
    FitSettings settings = fit.settings();
    Target target = prepared.preparation().target();
    List<String> terms = new ArrayList<>(List.of(settings.get(Setting.LOSS) + " loss"));
    if (settings.get(Setting.REG) > 0) {
      terms.add(
          "reg " + settings.get(Setting.REG) + " with l1-ratio " + settings.get(Setting.L1_RATIO));
    }
    terms.addAll(List.of(settings.get(Setting.CONSTRAINTS)));
    terms.add("method " + settings.get(Setting.METHOD));
    String contrast =
        target.hasClasses() && fit.outputs() == 1
            ? " ("
                + Text.quote(target.classes().get(1))
                + " against "
                + Text.quote(target.classes().get(0))
                + ")"
            : "";
    console.result(
        "Model of " + Text.quote(target.column()) + contrast + ": " + String.join(", ", terms));
    console.result(
        Text.count(fit.rows(), "row")
            + " and "
            + Text.count(fit.featureNames().size(), "term")
            + ", on "
            + fit.kernels()
            + " kernels"
            + aside(prepared.dropped(), "row", "dropped for missing values")
            + aside(prepared.filledCells(), "missing cell", "filled")
            + aside(zeroWeightRows(), "row", "with zero weight"));
    console.result(
        String.format(
            Locale.ROOT,
            "%s: objective %.8g after %.1f passes",
            ENDINGS.get(fit.stopReason()),
            fit.objective(),
            fit.passes()));
    console.result("");
    printCoefficients(console, target);
    prepared.preparation().referenceLevels().entrySet().stream()
        .limit(SHOWN_TERMS)
        .forEach(
            reference ->
                console.result(
                    "The reference level of "
                        + Text.quote(reference.getKey())
                        + " is "
                        + Text.quote(reference.getValue())
                        + "."));
    console.result("");
    Map<String, String> titles =
        Map.of("training", "Training rows", "holdout", "Held-out rows", "test", "Test rows");
    findings.forEach((kind, found) -> console.findings(titles.getOrDefault(kind, kind), found));
  }

  private static String aside(long count, String noun, String fate) {
    return count == 0 ? "" : "; " + Text.count(count, noun) + " " + fate;
  }

  private void printCoefficients(Console console, Target target) {
    List<double[]> vectors = IntStream.range(0, fit.outputs()).mapToObj(fit::coefficients).toList();
    int[] used =
        Vec.indicesWhere(
            fit.featureNames().size(), j -> vectors.stream().anyMatch(vector -> vector[j] != 0));
    int[] shown = Arrays.copyOf(used, Math.min(used.length, SHOWN_TERMS));
    int width =
        (int)
            Vec.clip(
                Arrays.stream(shown).map(j -> fit.featureNames().get(j).length()).max().orElse(0),
                FitResult.INTERCEPT.length(),
                60);
    BiConsumer<String, IntFunction<String>> line =
        (term, cell) ->
            console.result(
                "  "
                    + fixed(term, -width)
                    + IntStream.range(0, Math.min(fit.outputs(), SHOWN_CLASSES))
                        .mapToObj(k -> "  " + fixed(cell.apply(k), 12))
                        .collect(Collectors.joining()));
    line.accept("term", k -> fit.outputs() > 1 ? target.classes().get(k) : "estimate");
    if (fit.settings().get(Setting.INTERCEPT)) {
      line.accept(FitResult.INTERCEPT, k -> number(fit.intercept(k)));
    }
    Arrays.stream(shown)
        .forEach(j -> line.accept(fit.featureNames().get(j), k -> number(vectors.get(k)[j])));
    if (used.length > shown.length || fit.outputs() > SHOWN_CLASSES) {
      console.result(
          "  ... "
              + CoefficientsFile.NAME
              + " has all "
              + Text.count(used.length, "non-zero term")
              + ".");
    }
    int zeros = fit.featureNames().size() - used.length;
    if (zeros > 0) {
      console.result(
          "  " + Text.count(zeros, "other term") + (zeros == 1 ? " is zero." : " are zero."));
    }
  }

  private static String number(double value) {
    return value == 0 ? "0" : String.format(Locale.ROOT, "%.6g", value);
  }

  /** Padded on the left, or on the right for a negative width. */
  private static String fixed(String text, int width) {
    return String.format(
        Locale.ROOT,
        "%" + width + "s",
        org.apache.commons.lang3.StringUtils.abbreviate(text, Math.abs(width)));
  }
}
