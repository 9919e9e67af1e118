package proxfit.internal.model.question;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import proxfit.Estimate;
import proxfit.FitResult;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.inference.Wald;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.rounds.task.Limits;
import proxfit.internal.text.Faults;

/**
 * One linear model's coefficients with their covariance. A place counts through each output's terms
 * and then its intercept, output by output, and then through any cuts.
 *
 * @param model without any absorbed effects
 */
public record Estimates(Scorer model, List<String> terms, Optional<Covariance> covariance) {
  /** A term whose variance the earlier ones explain but for this share adds no restriction. */
  private static final double REDUNDANT = 1e-10;

  /** Its estimate then follows from theirs too, but for this share. */
  private static final double UNEXPLAINED = 1e-3;

  public static Estimates of(Fit fit) {
    Scorer slopes = Scorer.of(fit).withoutFactors(fit.effects().size());
    return new Estimates(slopes, fit.featureNames(), fit.findings().covariance());
  }

  /** Of a single model. */
  public static Estimates of(StoredModel stored) {
    stored.scorer().requireLinear("tested");
    int factors = stored.absorbedFactors();
    Scorer slopes = stored.scorer().with(stored.columns()).withoutFactors(factors);
    return new Estimates(slopes, slopes.terms(), stored.covariance());
  }

  /** Empty for a group that failed. */
  public static Optional<Estimates> of(GroupRecord group) {
    return Optional.ofNullable(group.model())
        .map(own -> own.withoutFactors(group.factors()))
        .map(
            slopes ->
                new Estimates(slopes, slopes.terms(), Optional.ofNullable(group.covariance())));
  }

  /** Of a single model that has a covariance, or else an error. */
  public static Estimates required(StoredModel stored, Wording wording) {
    if (stored.groups().isPresent()) {
      throw Faults.invalid(
          "A model for each group has as many covariance matrices; ask for tests, which each group"
              + " answers.");
    }
    requireCovariance(stored, wording);
    return of(stored);
  }

  public static void requireCovariance(StoredModel stored, Wording wording) {
    if (stored.groups().isEmpty() ? stored.covariance().isEmpty() : !stored.hasErrors()) {
      throw Faults.unusable(
          "This model has no covariance matrix; a fit with %s stores one, unless it warns that it"
              + " has no errors or has over %s coefficients.",
          wording == Wording.FLAGS ? "--inference" : "inference", Limits.USUAL.matrixSide());
    }
  }

  public Estimates named(List<String> others) {
    return new Estimates(model, others, covariance);
  }

  public int stride() {
    return terms.size() + 1;
  }

  public int size() {
    return model.outputs() * stride() + model.cuts().length;
  }

  public String nameAt(int place) {
    if (place >= model.outputs() * stride()) {
      return List.copyOf(model.namedCuts().keySet()).get(place - stride());
    }
    return place % stride() < terms.size() ? terms.get(place % stride()) : FitResult.INTERCEPT;
  }

  /** Empty if there is only one. */
  public String outputName(int output) {
    List<String> names = model.outputNames();
    return model.outputs() == 1
        ? ""
        : output < names.size() ? names.get(output) : Integer.toString(output);
  }

  /** Whether the outputs are fits of their own, between which no covariance is known. */
  public boolean areApart() {
    return !Losses.levels(model.loss()).isEmpty();
  }

  /** Of the covariance's factor; empty for a coefficient with no error. */
  public double[] row(int place) {
    return covariance.map(own -> own.factor()[place]).orElse(new double[0]);
  }

  public double[] values() {
    return Vec.concat(
        Arrays.stream(model.vectors()).flatMapToDouble(Arrays::stream).toArray(), model.cuts());
  }

  /** Of a function of the coefficients, by the delta method. Those with no error count as known. */
  Answer test(String name, double estimate, double[] gradient, double against) {
    int[] used = Vec.indicesWhere(gradient.length, i -> gradient[i] != 0 && row(i).length > 0);
    if (used.length == 0) {
      return Answer.untested(name, estimate);
    }
    double[] sum = new double[row(used[0]).length];
    Arrays.stream(used).forEach(i -> Vec.axpy(gradient[i], row(i), sum));
    double parts =
        Arrays.stream(used)
            .mapToDouble(i -> gradient[i] * gradient[i] * Vec.dot(row(i), row(i)))
            .sum();
    // Constraints may fix the sum, and leave it only rounding for a variance.
    if (Vec.dot(sum, sum) <= REDUNDANT * REDUNDANT * parts) {
      return Answer.untested(name, estimate);
    }
    Estimate found =
        new Wald(covariance.orElseThrow().freedom(), 0.5)
            .test(name, 0, estimate - against, Vec.dot(sum, sum));
    return new Answer(name, estimate, found.standardError(), found.statistic(), 1, found.pValue());
  }

  /** That these terms are zero in all classes, or at each of several quantiles. */
  public List<Answer> joint(String name, int[] tested) {
    IntFunction<IntStream> places = k -> Arrays.stream(tested).map(j -> k * stride() + j);
    return areApart()
        ? Lists.generate(
            model.outputs(),
            k -> jointly(qualified(name, outputName(k)), places.apply(k).toArray()))
        : List.of(jointly(name, IntStream.range(0, model.outputs()).flatMap(places).toArray()));
  }

  static String qualified(String name, String part) {
    return part.isEmpty() ? name : name + ": " + part;
  }

  private Answer jointly(String name, int[] places) {
    double[] values = values();
    if (places.length == 1) {
      return test(name, values[places[0]], Vec.generate(size(), i -> i == places[0] ? 1 : 0), 0);
    }
    int[] known = Arrays.stream(places).filter(i -> row(i).length > 0).toArray();
    double[][] matrix =
        Vec.rows(
            known.length,
            a -> Vec.generate(known.length, b -> Vec.dot(row(known[a]), row(known[b]))));
    Cholesky factor = new Cholesky(matrix, REDUNDANT);
    int rank = factor.rank();
    double[] tested = Vec.gather(values, known);
    double[] solved = factor.solve(tested);
    // Too few clusters span fewer directions than the estimates have, and so do an effect's own.
    boolean spanned =
        IntStream.range(0, known.length)
            .allMatch(
                a ->
                    Math.abs(Vec.dot(matrix[a], solved) - tested[a])
                        <= UNEXPLAINED * (Math.abs(tested[a]) + Math.sqrt(matrix[a][a])));
    if (rank == 0
        || !spanned
        || (covariance.orElseThrow().replicates() > 0 && rank >= covariance.get().freedom())) {
      return Answer.untested(name, Double.NaN);
    }
    double[] found =
        Wald.joint(
            Vec.dot(tested, solved),
            rank,
            covariance.get().freedom(),
            covariance.get().replicates());
    return new Answer(name, Double.NaN, Double.NaN, found[0], rank, found[1]);
  }
}
