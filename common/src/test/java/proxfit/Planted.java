package proxfit;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.local.LocalSolver;

/** Measurements of a known signal, written straight from each problem's definition. */
public record Planted(String problem, int inputs, double[][] truth) {
  public static Planted of(String problem, int inputs, int outputs, SplittableRandom random) {
    return new Planted(
        problem,
        inputs,
        IntStream.range(0, outputs)
            .mapToObj(k -> Vec.generate(inputs, j -> random.nextGaussian()))
            .toArray(double[][]::new));
  }

  private int split() {
    return Integer.parseInt(problem.replaceFirst(".*[:,]", ""));
  }

  public double score(double[][] vectors, double[] row) {
    double sum = 0;
    for (double[] x : vectors) {
      if (problem.startsWith("complex")) {
        org.apache.commons.math3.complex.Complex product =
            org.apache.commons.math3.complex.Complex.ZERO;
        for (int j = 0, half = inputs / 2; j < half; j++) {
          product =
              product.add(
                  new org.apache.commons.math3.complex.Complex(row[j], row[half + j])
                      .multiply(new org.apache.commons.math3.complex.Complex(x[j], x[half + j])));
        }
        sum += Math.pow(product.abs(), 2);
      } else if (problem.startsWith("blind") || problem.startsWith("matrix")) {
        sum +=
            Kernels.ACTIVE.dot(row, 0, x, 0, split())
                * Kernels.ACTIVE.dot(row, split(), x, split(), inputs - split());
      } else {
        sum += Math.pow(Vec.dot(row, x), 2);
      }
    }
    return sum;
  }

  public double[] row(SplittableRandom random) {
    if (!problem.startsWith("matrix")) {
      return Vec.generate(inputs, j -> random.nextGaussian());
    }
    return Vec.scatter(
        new double[] {1, 1},
        new int[] {random.nextInt(split()), random.nextInt(split(), inputs)},
        new double[inputs]);
  }

  /** This share of the labels is replaced by noise of ten times a typical label's size. */
  public LocalSolver measure(int rows, double outliers, SplittableRandom random) {
    double typical =
        Math.sqrt(
            IntStream.range(0, 200)
                .mapToDouble(i -> Math.pow(score(truth, row(random)), 2))
                .average()
                .orElseThrow());
    LocalSolver solver = new LocalSolver(inputs);
    for (int i = 0; i < rows; i++) {
      double[] row = row(random);
      double noise = 10 * typical * random.nextGaussian();
      double label =
          random.nextDouble() >= outliers
              ? score(truth, row)
              : problem.contains("phase") || problem.startsWith("cov") ? Math.abs(noise) : noise;
      int[] stored = Vec.indicesWhere(inputs, j -> row[j] != 0);
      solver.addSparse(stored, Vec.gather(row, stored), label, 1, 0);
    }
    return solver;
  }

  /**
   * The relative error of the scores of fresh rows, which is the error of the signal up to its
   * symmetry.
   */
  public double error(FitResult fit, SplittableRandom random) {
    double[][] vectors =
        IntStream.range(0, fit.outputs()).mapToObj(fit::coefficients).toArray(double[][]::new);
    double misses = 0;
    double sizes = 0;
    for (int i = 0; i < 3000; i++) {
      double[] row = row(random);
      misses += Math.pow(score(vectors, row) - score(truth, row), 2);
      sizes += Math.pow(score(truth, row), 2);
    }
    return Math.sqrt(misses / sizes);
  }

  public FitSettings settings() {
    return FitSettings.defaults().with(Setting.PROBLEM, problem);
  }
}
