package proxfit;

import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Vec;
import proxfit.local.LocalSolver;

/** A seeded table for tests, and its objective by definition. */
public record Sample(String loss, double[][] x, double[] y, double[] weights, double[] offsets) {
  /**
   * Correlated columns of unequal scales and means; a share of the cells is kept, and the rest is
   * zero.
   */
  public static Sample of(String loss, int rows, int columns, double density, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] truth =
        Vec.generate(columns, j -> random.nextGaussian() / Math.sqrt(columns * density));
    Sample sample =
        new Sample(
            loss,
            new double[rows][columns],
            new double[rows],
            random.doubles(rows, 0.5, 2).toArray(),
            random.doubles(rows, -0.3, 0.3).toArray());
    for (int i = 0; i < rows; i++) {
      double value = random.nextGaussian();
      double score = 0;
      for (int j = 0; j < columns; j++) {
        if (random.nextDouble() < density) {
          value = 0.7 * value + 0.7 * random.nextGaussian();
          score += truth[j] * value;
          sample.x[i][j] = (value + j % 2) * (1 + j % 3);
        }
      }
      sample.y[i] = Formulas.label(loss, score, random);
    }
    return sample;
  }

  public Sample sortedByLabel() {
    int[] order =
        IntStream.range(0, y.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> y[i]))
            .mapToInt(i -> i)
            .toArray();
    return new Sample(
        loss,
        Arrays.stream(order).mapToObj(i -> x[i]).toArray(double[][]::new),
        Vec.gather(y, order),
        Vec.gather(weights, order),
        Vec.gather(offsets, order));
  }

  public Sample columns(int... kept) {
    return new Sample(
        loss,
        Arrays.stream(x).map(row -> Vec.gather(row, kept)).toArray(double[][]::new),
        y,
        weights,
        offsets);
  }

  public FitSettings settings() {
    return FitSettings.defaults().with(Setting.LOSS, loss);
  }

  public FitResult fit(FitSettings settings) {
    LocalSolver solver = new LocalSolver(x[0].length);
    for (int i = 0; i < y.length; i++) {
      solver.add(x[i], y[i], weights[i], offsets[i]);
    }
    return solver.fit(settings);
  }

  public FitResult fitSparse(FitSettings settings) {
    LocalSolver solver = new LocalSolver(x[0].length);
    for (int i = 0; i < y.length; i++) {
      double[] row = x[i];
      int[] stored = Vec.indicesWhere(row.length, j -> row[j] != 0);
      solver.addSparse(stored, Vec.gather(row, stored), y[i], weights[i], offsets[i]);
    }
    return solver.fit(settings);
  }

  public double deviation(int column) {
    double total = Arrays.stream(weights).sum();
    double mean =
        IntStream.range(0, y.length).mapToDouble(i -> weights[i] * x[i][column]).sum() / total;
    return Math.sqrt(
        IntStream.range(0, y.length)
                .mapToDouble(i -> weights[i] * Math.pow(x[i][column] - mean, 2))
                .sum()
            / total);
  }

  /** For each output, the coefficients and then the intercept. */
  public static double[][] vectors(FitResult fit) {
    return IntStream.range(0, fit.outputs())
        .mapToObj(
            k ->
                DoubleStream.concat(
                        Arrays.stream(fit.coefficients(k)), DoubleStream.of(fit.intercept(k)))
                    .toArray())
        .toArray(double[][]::new);
  }

  public double[] scores(int row, double[][] vectors) {
    return Arrays.stream(vectors)
        .mapToDouble(
            w -> {
              double score = offsets[row] + w[x[row].length];
              for (int j = 0; j < x[row].length; j++) {
                score += x[row][j] * w[j];
              }
              return score;
            })
        .toArray();
  }

  public double objective(FitSettings settings, double[][] vectors) {
    double value =
        IntStream.range(0, y.length)
                .mapToDouble(i -> weights[i] * Formulas.loss(loss, y[i], scores(i, vectors)))
                .sum()
            / Arrays.stream(weights).sum();
    double l1 = settings.get(Setting.L1_RATIO);
    for (int j = 0; j < x[0].length && settings.get(Setting.REG) > 0; j++) {
      double scale = settings.get(Setting.STANDARDIZE) ? deviation(j) : 1;
      for (double[] w : vectors) {
        value +=
            settings.get(Setting.REG)
                * (l1 * Math.abs(scale * w[j]) + (1 - l1) / 2 * Math.pow(scale * w[j], 2));
      }
    }
    return value;
  }
}
