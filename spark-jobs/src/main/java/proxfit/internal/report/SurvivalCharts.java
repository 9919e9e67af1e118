package proxfit.internal.report;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import proxfit.internal.fit.Drift;
import proxfit.internal.fit.Fit;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.text.Text;

/** The pictures of a time to an event, and what they say of proportional hazards. */
final class SurvivalCharts {
  private static final int RISK_GROUPS = 4;
  private static final int DRAWN_TERMS = 4;

  /** The chance that any of the checked terms is named by chance. */
  private static final double FALSE_ALARM = 0.05;

  private SurvivalCharts() {}

  private static List<Drift> strongestFirst(Fit fit) {
    return fit.findings().joint().drifts().stream()
        .sorted(Comparator.comparingDouble(Drift::pValue))
        .toList();
  }

  static Optional<String> verdict(Fit fit) {
    List<Drift> all = strongestFirst(fit);
    List<String> drifting =
        all.stream()
            .filter(own -> own.pValue() < FALSE_ALARM / all.size())
            .limit(DRAWN_TERMS)
            .map(own -> own.term() + " (p " + Figures.probability(own.pValue()) + ")")
            .toList();
    return all.stream()
        .findFirst()
        .map(
            first ->
                "Proportional hazards: "
                    + (drifting.isEmpty()
                        ? "no clear trend with time in the effects of "
                            + Text.count(all.size(), "term")
                            + "; the least p is "
                            + Figures.probability(first.pValue())
                            + ", of "
                            + first.term()
                        : "the effect changes with time for "
                            + String.join(", ", drifting)
                            + "; its estimate is a mean over time"));
  }

  static List<Chart> curves(String rows, Metrics metrics) {
    List<double[][]> curves = metrics.lifetimes().curves(RISK_GROUPS);
    Chart chart =
        new Chart(
            "Survival by risk: " + rows.toLowerCase(Locale.ROOT), "time", "share with no event");
    for (int k = 0; k < curves.size(); k++) {
      String name =
          curves.size() == 1
              ? ""
              : k == 0
                  ? "lowest risk"
                  : k == curves.size() - 1
                      ? "highest risk"
                      : k == 1 ? "second lowest" : "second highest";
      chart.add(name, Chart.Mark.LINE, curves.get(k));
    }
    return curves.isEmpty() ? List.of() : List.of(chart);
  }

  /** Under proportional hazards, each period's effect lies about the level line. */
  static List<Chart> drifts(Fit fit) {
    return strongestFirst(fit).stream()
        .limit(DRAWN_TERMS)
        .map(
            own -> {
              double[][] periods = own.periods();
              double[] times =
                  Vec.generate(periods.length, k -> (periods[k][0] + periods[k][1]) / 2);
              double whole = fit.vectors()[0][fit.featureNames().indexOf(own.term())];
              return new Chart(
                      "Effect over time: " + own.term(),
                      "time (p of a trend " + Figures.probability(own.pValue()) + ")",
                      "log hazard ratio, ± 2 errors")
                  .add(
                      "",
                      Chart.Mark.GUIDE,
                      new double[][] {{periods[0][0], whole}, {times[times.length - 1], whole}})
                  .add(
                      "",
                      Chart.Mark.WHISKERS,
                      Vec.rows(
                          times.length,
                          k ->
                              new double[] {
                                times[k],
                                periods[k][2] - 2 * periods[k][3],
                                periods[k][2] + 2 * periods[k][3]
                              }))
                  .add(
                      "",
                      Chart.Mark.DOTS,
                      Vec.rows(times.length, k -> new double[] {times[k], periods[k][2]}));
            })
        .toList();
  }
}
