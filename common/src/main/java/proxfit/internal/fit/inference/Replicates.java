package proxfit.internal.fit.inference;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;
import proxfit.Estimate;
import proxfit.internal.fit.plan.Errors;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.fit.setup.Inferred;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/**
 * The coefficients of a bootstrap's refits, and what they say of the fit's. Threads may add to it.
 */
public final class Replicates {
  /** The driver keeps at most so many coefficients of all replicates. */
  private static final long MOST_KEPT = 10_000_000;

  /** With fewer clusters, or fewer rows of a level, the draws are too few to stand for new ones. */
  private static final int FEW_CLUSTERS = 30;

  private static final int FEW_ROWS = 10;

  private final FitTable table;
  private final Errors asked;

  /** The terms that are followed; the intercept is the last of all. */
  private final int[] terms;

  /** By replicate, those terms output by output. */
  private final SortedMap<Integer, double[]> kept = new TreeMap<>();

  private final Map<String, int[]> columns = new LinkedHashMap<>();
  private final Map<String, Integer> uses = new HashMap<>();
  private int runaways;

  /**
   * A model that is too wide to follow whole is followed in the terms that were named, or else in
   * its first ones that this test passes.
   */
  public Replicates(FitTable table, IntPredicate isUsed) {
    this.table = table;
    asked = table.plan.errors().orElseThrow();
    int width = table.names.size();
    long room = MOST_KEPT / asked.replicates() / table.problem.outputs();
    IntStream followed =
        width <= room
            ? IntStream.range(0, width)
            : table.namedForErrors.length > 0
                ? Arrays.stream(table.namedForErrors).sorted()
                : IntStream.range(0, width).filter(isUsed);
    terms =
        IntStream.concat(
                IntStream.of(width).limit(table.reportsIntercept() ? 1 : 0), followed.limit(room))
            .toArray();
    if (table.plan.countsChoices()) {
      table.columns.groups().forEach(group -> columns.put(group.name(), group.terms()));
      Arrays.stream(terms)
          .filter(j -> j < width && table.columns.groups().isEmpty())
          .forEach(j -> columns.put(table.names.get(j), new int[] {j}));
    }
  }

  public int count() {
    return asked.replicates();
  }

  /** For each output, its coefficients and then its intercept. */
  public synchronized void add(int replicate, double[][] vectors, boolean runsAway) {
    kept.put(
        replicate,
        Arrays.stream(vectors)
            .flatMapToDouble(own -> Arrays.stream(Vec.gather(own, terms)))
            .toArray());
    runaways += runsAway ? 1 : 0;
    columns.forEach(
        (name, own) ->
            uses.merge(
                name,
                Arrays.stream(vectors).anyMatch(vector -> Vec.maxAbs(Vec.gather(vector, own)) > 0)
                    ? 1
                    : 0,
                Integer::sum));
  }

  /** The fit with its errors, for these coefficients in the data's units. */
  public Outcome addedTo(Outcome outcome, double[][] fitted) {
    int draws = kept.size();
    if (2 * draws < count()) {
      return outcome.noting(
          List.of(
              Text.format(
                  "There are no standard errors, because only %,d of the bootstrap's %,d replicates"
                      + " have an optimum.",
                  draws, count())));
    }
    double units =
        asked.clustered()
            ? Math.rint(table.summary.groups(Draws.of(table).unit()))
            : table.summary.observations();
    if (units < 2) {
      throw ErrorRules.oneCluster();
    }
    Wald wald = new Wald(Math.min(units, draws) - 1, asked.confidence());
    // As for a mean, the replicates vary too little by this factor.
    double widening = Math.sqrt(units / (units - 1));
    // Hesterberg's (2015) expanded percentiles, which allow for few units as Student's t does.
    double tail =
        new NormalDistribution()
            .cumulativeProbability(-widening * new Wald(units - 1, asked.confidence()).quantile);
    int stride = fitted[0].length;
    double[][] factor = new double[fitted.length * stride][0];
    List<Estimate> estimates = new ArrayList<>();
    for (int i = 0; i < fitted.length * terms.length; i++) {
      int place = i;
      int k = i / terms.length;
      int j = terms[i % terms.length];
      double[] values = kept.values().stream().mapToDouble(own -> own[place]).toArray();
      if (Arrays.stream(values).anyMatch(value -> value != values[0])) {
        double mean = Vec.sum(values) / draws;
        double[] row =
            Vec.generate(draws, b -> widening * (values[b] - mean) / Math.sqrt(draws - 1.0));
        factor[k * stride + j] = row;
        Percentile percentiles = new Percentile();
        Double chosen =
            table.plan.countsChoices()
                ? Arrays.stream(values).filter(value -> value != 0).count() / (double) draws
                : null;
        estimates.add(
            wald.test(table.nameOf(j), k, fitted[k][j], Vec.dot(row, row))
                .with(
                    k,
                    percentiles.evaluate(values, Math.max(Double.MIN_NORMAL, 100 * tail)),
                    percentiles.evaluate(values, 100 * (1 - tail)),
                    chosen));
      }
    }
    Map<String, Double> choices = new LinkedHashMap<>();
    columns
        .keySet()
        .forEach(name -> choices.put(name, uses.getOrDefault(name, 0) / (double) draws));
    Optional<Covariance> covariance =
        Optional.of(new Covariance(factor, wald.freedom, table.tuning.variances(), draws))
            .filter(own -> isWhole());
    return outcome
        .with(new Inferred(estimates, covariance, choices))
        .noting(cautions(outcome, units));
  }

  private boolean isWhole() {
    return terms.length == table.names.size() + (table.reportsIntercept() ? 1 : 0);
  }

  private List<String> cautions(Outcome outcome, double units) {
    Regularizer penalty = outcome.problem().regularizer();
    ActiveConstraints active = ActiveConstraints.of(table, outcome);
    Moments features = table.summary.features();
    List<String> rare =
        Arrays.stream(terms)
            .filter(
                j ->
                    j < table.names.size()
                        && !active.smoothed.get(j)
                        && features.isIndicator(j)
                        && features.means()[j] > 0
                        && features.means()[j] * table.summary.observations() < FEW_ROWS
                        && penalty.ridgeAt(j) == 0)
            .mapToObj(table.names::get)
            .toList();
    Notes notes = new Notes();
    BiConsumer<Boolean, String> note =
        (applies, text) -> {
          if (applies) {
            notes.add(text);
          }
        };
    note.accept(
        kept.size() < count(),
        Text.format(
            "%,d of the bootstrap's %,d replicates have no optimum and are left out, so its errors"
                + " may be too small.",
            count() - kept.size(), count()));
    note.accept(
        runaways > 0,
        Text.format(
            "In %s of the bootstrap some rows are separable, so the errors of the terms that"
                + " separate them mean little.",
            Text.count(runaways, "replicate")));
    note.accept(
        asked.clustered() && units < FEW_CLUSTERS,
        Text.format(
            "A bootstrap of only %.0f clusters tends to give intervals that are too narrow.",
            units));
    note.accept(
        !rare.isEmpty(),
        Text.format(
            "Under %d rows have %s, which is too few for a bootstrap.", FEW_ROWS, Text.list(rare)));
    note.accept(
        active.isOnAnEdge()
            || IntStream.range(0, table.names.size())
                .anyMatch(j -> active.isAtBound(j) && !penalty.region().fixes(j)),
        "The fit lies at a bound or on the edge of a constraint, where a bootstrap is not to be"
            + " trusted: it shows how the fit varies, but the intervals of the terms there need not"
            + " cover the truth.");
    note.accept(
        penalty.lasso() + penalty.ridge() > 0,
        "The bootstrap shows how the penalised estimates vary. They are biased towards zero, so its"
            + " intervals and p-values are no evidence of the true effects.");
    note.accept(
        !penalty.region().isConvex(),
        "Each replicate chooses its terms or bands again. Trust the errors only of those that are"
            + " nearly always chosen.");
    note.accept(
        table.plan.selection().isPresent() || table.plan.objective().smooths(),
        "The bootstrap takes the penalty or size that was chosen or estimated as given.");
    note.accept(
        !isWhole(),
        Text.format(
            "A model this wide has bootstrap errors only for %s; errors-for names others.",
            Text.count(terms.length, "term")));
    return Lists.map(notes.list(), Notes.Note::text);
  }
}
