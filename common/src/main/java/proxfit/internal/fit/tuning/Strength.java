package proxfit.internal.fit.tuning;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import proxfit.internal.fit.setup.FitTable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.set.Contrast;
import proxfit.internal.objective.set.Smoothing;
import proxfit.internal.objective.set.TermGroup;
import proxfit.internal.rounds.pass.Posterior;

/** The strength of a random effect, or of a spline's roughness along one margin. */
final class Strength implements EstimatedPenalty {
  /** How far the strength may go from the one that matches the rows' own curvature. */
  private static final double WEAKEST = 1e-9;

  private static final double STRONGEST = 1e7;

  /**
   * A variance is read, so it goes on until the ridge is lost in the rounding of the rows'
   * curvature.
   */
  private static final double WEAKEST_RIDGE = 1e-14;

  /**
   * On the strength's logarithm. A curve hardly changes with its strength, but a variance is read.
   */
  private static final double OF_A_SPLINE = 1e-2;

  private static final double OF_A_VARIANCE = 2e-5;
  private static final double OF_A_PROBED_VARIANCE = 1e-3;

  /** The most that a secant stretches an update, and the longest update of the logarithm. */
  private static final double MOST_STRETCH = 5;

  private static final double LONGEST_UPDATE = 4;

  private final TermGroup terms;

  /** All of the group's penalties, and this one's eigenvalues if there are others. */
  private final List<Strength> margins;

  private final double[] spectrum;
  private final Block rows;
  private final Coordinates coordinates;
  private final int outputs;
  private final long seed;
  private final double natural;
  private double strength;
  private double restarted;
  private double rank;
  private double held;
  private double meanSquare;
  private double[][] solutions = {};
  private double lastUpdate;
  private double lastMove;

  /** One for each of the group's penalties. The curvature is about that of one row's loss. */
  static List<Strength> of(FitTable table, TermGroup terms, double curvature) {
    List<Strength> margins = new ArrayList<>();
    List<TermGroup.Penalised> penalties = terms.penalties();
    penalties.forEach(
        own ->
            margins.add(
                new Strength(
                    table,
                    terms,
                    own.rows(),
                    penalties.size() > 1 ? own.spectrum().get() : new double[0],
                    margins,
                    curvature)));
    return margins;
  }

  private Strength(
      FitTable table,
      TermGroup terms,
      List<Contrast> contrasts,
      double[] spectrum,
      List<Strength> margins,
      double curvature) {
    this.spectrum = spectrum;
    this.margins = margins;
    this.terms = terms;
    coordinates = table.problem.coordinates();
    outputs = table.problem.outputs();
    seed = Seeds.mix(table.problem.seed(), terms.start());
    rows = Smoothing.rows(contrasts, 1, coordinates.columns());
    RowView view = new RowView();
    IntToDoubleFunction meanSquare = j -> Math.pow(table.summary.features().rootMeanSquare(j), 2);
    double spread = Arrays.stream(terms.terms()).mapToDouble(meanSquare).sum();
    double roughness =
        IntStream.range(0, rows.rows()).mapToDouble(i -> rows.row(i, view).squaredNorm()).sum();
    natural = curvature * (spread > 0 ? spread : 1) / roughness;
    // As if a level's effect were as uncertain as one row, and a spline's bend as a hundred.
    double doubt = curvature * (terms.isRandom() ? 1 : 100) * (spread > 0 ? spread : 1);
    strength = Math.min(natural, doubt / table.summary.weight());
  }

  @Override
  public List<TermGroup> groups() {
    return List.of(terms);
  }

  @Override
  public void addTo(double[] ridges, List<Block> bends) {
    if (terms.isRandom()) {
      Arrays.fill(ridges, terms.start(), terms.start() + terms.width(), strength);
    } else {
      double[] weights = Vec.filled(rows.rows(), strength);
      bends.add(rows.with(new Block.Targets(weights, weights, null, null)));
    }
  }

  private double weakest() {
    return (terms.isRandom() ? WEAKEST_RIDGE : WEAKEST) * natural;
  }

  boolean isWeakest() {
    return strength <= weakest() * (1 + tolerance());
  }

  @Override
  public double[][] covariance(double dispersionOfTheMean) {
    return new double[][] {{isWeakest() ? meanSquare : dispersionOfTheMean / strength}};
  }

  @Override
  public double held() {
    return held;
  }

  private double freedom() {
    return Math.max(0, outputs * rank - held);
  }

  /**
   * This margin's share of each direction that the group's penalties reach (Wood and Fasiolo,
   * 2017).
   */
  private double rank() {
    return margins.size() == 1
        ? terms.penaltyRank()
        : Vec.sum(
            spectrum.length,
            t ->
                spectrum[t] == 0
                    ? 0
                    : strength
                        * spectrum[t]
                        / margins.stream()
                            .mapToDouble(own -> own.strength * own.spectrum[t])
                            .sum());
  }

  @Override
  public void restart() {
    lastMove = 0;
    restarted = strength;
  }

  /** The trace of the inverse times the penalty. */
  @Override
  public void measure(Posterior inverse) {
    rank = rank();
    int all = outputs * rows.rows();
    int probes = inverse.probes(all);
    double[][] earlier = solutions.length == probes ? solutions : new double[probes][0];
    solutions = new double[probes][];
    double[] shares = new double[probes];
    IntConsumer solve =
        p -> {
          double[] probe = new double[outputs * (coordinates.columns() + 1)];
          RowView view = new RowView();
          for (int r = p; r < all; r += probes) {
            int output = r / rows.rows() * (coordinates.columns() + 1);
            rows.row(r % rows.rows(), view).addTo(Posterior.sign(seed, r), probe, output);
          }
          Arrays.setAll(
              probe,
              i ->
                  probe[i] == 0
                      ? 0
                      : probe[i] / coordinates.scales()[i % (coordinates.columns() + 1)]);
          solutions[p] = inverse.solve(probe, earlier[p]);
          shares[p] = Vec.dot(probe, solutions[p]);
        };
    IntStream.range(0, probes).parallel().forEach(solve);
    held = strength * Vec.sum(shares);
  }

  @Override
  public double update(double[] point, double dispersionOfTheMean) {
    double[] sizes = new double[outputs * rows.rows()];
    rows.multiply(0, rows.rows(), coordinates.toData(point), outputs, sizes);
    meanSquare = Vec.dot(sizes, sizes) / freedom();
    double wanted =
        freedom() > 0
            ? Vec.clip(dispersionOfTheMean / meanSquare, weakest(), STRONGEST * natural)
            : strength;
    double tolerances = tolerances(strength, wanted);
    double update = Math.log(wanted / strength);
    double stretch =
        lastMove * update > 0
            ? lastMove
                / Math.copySign(
                    Math.max(Math.abs(lastUpdate) - Math.abs(update), Double.MIN_NORMAL), lastMove)
            : 1;
    lastUpdate = update;
    lastMove =
        tolerances <= 1
            ? 0
            : Vec.clip(
                Vec.clip(stretch, 1, MOST_STRETCH) * update, -LONGEST_UPDATE, LONGEST_UPDATE);
    strength = Vec.clip(strength * Math.exp(lastMove), weakest(), STRONGEST * natural);
    return tolerances;
  }

  private double tolerance() {
    return !terms.isRandom()
        ? OF_A_SPLINE
        : solutions.length < outputs * rows.rows() ? OF_A_PROBED_VARIANCE : OF_A_VARIANCE;
  }

  /**
   * The way from one strength to another. A penalty that leaves no freedom may as well be any
   * stronger one.
   */
  private double tolerances(double from, double to) {
    return Math.abs(Math.log(to / from)) * (to < from ? 1 : Math.min(1, freedom())) / tolerance();
  }

  @Override
  public double moved() {
    return tolerances(restarted, strength);
  }
}
