package proxfit.internal.fit;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Suspicions;
import proxfit.internal.fit.inference.Goodness;
import proxfit.internal.fit.setup.EventFit;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.OrdinalFit;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.block.Grouping;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.joint.HazardSums;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.text.Text;

/**
 * What a fit of a joint loss has beside its coefficients.
 *
 * @param values by their names in summary.json
 * @param cuts between ordered classes, by name
 * @param drifts of the terms with the largest effects
 */
public record JointFindings(
    Map<String, Double> values,
    Map<String, Double> cuts,
    Optional<Baseline> baseline,
    List<Drift> drifts) {
  static final JointFindings NONE =
      new JointFindings(Map.of(), Map.of(), Optional.empty(), List.of());

  /** So many terms are checked for proportional hazards. */
  private static final int WATCHED = 20;

  /** On at most so many events, which show a change of a hundredth in a standardised effect. */
  private static final long CHECKED_EVENTS = 100_000;

  static JointFindings of(FitTable table, Outcome outcome) {
    return table
        .joint
        .map(
            own ->
                own instanceof EventFit events
                    ? of(table, outcome, events)
                    : of(table, outcome, (OrdinalFit) own))
        .orElse(NONE);
  }

  private static JointFindings of(FitTable table, Outcome outcome, OrdinalFit fit) {
    double nullLosses =
        table.summary.hasOffsets() ? Double.NaN : fit.entropy() * table.summary.weight();
    return new JointFindings(
        Goodness.ofJoint(table, outcome, nullLosses, 0),
        fit.valuesIn(table.vectors(outcome)[0]),
        Optional.empty(),
        List.of());
  }

  private static JointFindings of(FitTable table, Outcome outcome, EventFit fit) {
    Problem problem = table.problem;
    double[] point = outcome.solution().point();
    double[] sizes =
        Vec.generate(table.names.size(), j -> problem.hasRoomForMatrix() ? Math.abs(point[j]) : 0);
    // One term of a spline or a random effect means little by itself.
    Lists.where(table.columns.groups(), own -> own.penaltyRank() > 0)
        .forEach(own -> Arrays.fill(sizes, own.start(), own.start() + own.width(), 0));
    int[] watched =
        Arrays.stream(Vec.largest(sizes, WATCHED)).filter(j -> sizes[j] > 0).sorted().toArray();
    int stratum = fit.keys().stratum();
    int stretches =
        Baseline.stretches(stratum < 0 ? 1 : table.summary.groups(Grouping.of(stratum)));
    HazardSums sums =
        HazardSums.of(
            problem.rows(),
            fit.keys(),
            problem.coordinates().toData(point),
            fit.nullPoint(problem.coordinates()),
            stretches,
            watched,
            (int) (fit.events() / CHECKED_EVENTS + 1));
    Map<String, Double> values = new LinkedHashMap<>(Map.of("events", (double) fit.events()));
    values.putAll(Goodness.ofJoint(table, outcome, sums.totals()[0], -sums.totals()[1]));
    double[] vector = table.vectors(outcome)[0];
    List<List<Histogram.Bucket>> periods = Drift.periodsOf(sums.residuals(), fit.events());
    return new JointFindings(
        values,
        Map.of(),
        Optional.of(Baseline.of(sums.hazards(), Math.exp(point[point.length - 1])))
            .filter(own -> stretches > 0),
        IntStream.range(0, watched.length)
            .mapToObj(c -> Drift.of(table.names.get(watched[c]), vector[watched[c]], c, periods))
            .flatMap(Optional::stream)
            .toList());
  }

  Optional<String> aboutStrata(FitTable table) {
    return table
        .design
        .preparation()
        .flatMap(Preparation::strata)
        .flatMap(
            column ->
                baseline.flatMap(
                    own ->
                        Suspicions.aboutLookAlikes(
                            Text.quote(column), List.copyOf(own.strata().keySet()))));
  }
}
