package proxfit.internal.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import proxfit.FitResult;
import proxfit.internal.math.kernel.CompensatedSum;
import proxfit.internal.math.kernel.Vec;

/** The joint losses as their textbooks write them, and derivatives by differences. */
final class JointOracle {
  /** Of the tables here. The terms come first. */
  static final String COLUMNS = "a,b,c,d,t,e,s,start,w,n,o,fold,rank";

  static final int TERMS = 4;
  private static final double STEP = 1e-4;

  private JointOracle() {}

  /**
   * Times are rounded to this step, if it is above 0, and the latest ones are all cut off at once.
   */
  static CellTable table(int rows, long seed, double step) {
    return Simulated.table(
        COLUMNS,
        rows,
        seed,
        (i, random) -> {
          double a = random.nextGaussian();
          double b = 0.6 * a + random.nextGaussian();
          double c = random.nextInt(2);
          double score = 0.7 * a - 0.5 * b + 0.4 * c;
          double end = random.nextExponential() * Math.exp(-score) * (1 + i % 3);
          double sight = Math.min(3, 4 * random.nextExponential());
          double time =
              step > 0 ? step * Math.ceil(Math.min(end, sight) / step) : Math.min(end, sight);
          double start = random.nextBoolean() ? 0 : random.nextDouble() * time;
          double latent = score + Math.log(1 / random.nextDouble() - 1);
          return new Object[] {
            a,
            b,
            c,
            1000 + random.nextGaussian(),
            time,
            end <= sight ? 1.0 : 0.0,
            "s" + i % 3,
            step > 0 ? step * Math.floor(start / step) : start,
            0.5 + random.nextInt(4),
            1.0 + random.nextInt(3),
            random.nextGaussian() / 3,
            (double) (i % 4),
            latent < -1 ? 1.0 : latent < 0.5 ? 2.0 : latent < 0.8 ? 3.0 : 5.0
          };
        });
  }

  static double at(Object[] row, String name) {
    return (Double) row[List.of(COLUMNS.split(",", -1)).indexOf(name)];
  }

  /** The columns that are used beside the terms, the time and the event. */
  record Model(List<Object[]> rows, String uses) {
    double[] column(String name, double otherwise) {
      return Vec.generate(
          rows.size(),
          i -> List.of(uses.split(",", -1)).contains(name) ? at(rows.get(i), name) : otherwise);
    }

    double[] weights() {
      double[] own = column("w", 1);
      double[] repeats = column("n", 1);
      return Vec.generate(own.length, i -> own[i] * repeats[i]);
    }

    double[] scores(double[] beta) {
      double[] offsets = column("o", 0);
      return Vec.generate(
          rows.size(),
          i ->
              offsets[i]
                  + Vec.sum(TERMS, j -> beta[j] * ((Double) rows.get(i)[j] - (j == 3 ? 1000 : 0))));
    }

    /** Gives each stratum, time, weight and risk that Efron's rule sums over. */
    void denominators(double[] beta, Consumer<double[]> each) {
      double[] risks = Arrays.stream(scores(beta)).map(Math::exp).toArray();
      double[] weights = weights();
      double[] repeats = column("n", 1);
      double[] starts = column("start", -1);
      double[] times = Vec.generate(rows.size(), i -> (Double) rows.get(i)[4]);
      int[] strata =
          Vec.indices(
              rows.size(),
              i -> uses.matches("(.*,)?s(,.*)?") ? ((String) rows.get(i)[6]).charAt(1) - '0' : 0);
      Map<List<Double>, List<Integer>> ties =
          IntStream.range(0, rows.size())
              .filter(i -> (Double) rows.get(i)[5] == 1)
              .boxed()
              .collect(Collectors.groupingBy(i -> List.of((double) strata[i], times[i])));
      ties.forEach(
          (key, tied) -> {
            double time = key.get(1);
            double all =
                Vec.sum(
                    times.length,
                    i ->
                        strata[i] == key.get(0) && starts[i] < time && time <= times[i]
                            ? weights[i] * risks[i]
                            : 0);
            double own = tied.stream().mapToDouble(i -> weights[i] * risks[i]).sum();
            double weight = tied.stream().mapToDouble(i -> weights[i]).sum();
            double count = tied.stream().mapToDouble(i -> repeats[i]).sum();
            for (int l = 0; l < count; l++) {
              each.accept(new double[] {key.get(0), time, weight / count, all - l / count * own});
            }
          });
    }

    /** Minus the partial log-likelihood. */
    double cox(double[] beta) {
      double[] scores = scores(beta);
      double[] weights = weights();
      CompensatedSum sum = new CompensatedSum();
      IntStream.range(0, scores.length)
          .forEach(i -> sum.add(-(Double) rows.get(i)[5] * weights[i] * scores[i]));
      denominators(beta, term -> sum.add(term[2] * Math.log(term[3])));
      return sum.value();
    }

    /** Minus each row's log-likelihood; the three cuts follow the terms. */
    double[] ordinalByRow(double[] point) {
      double[] scores = scores(point);
      return Vec.generate(
          scores.length,
          i -> {
            int label = List.of(1.0, 2.0, 3.0, 5.0).indexOf(at(rows.get(i), "rank"));
            IntToDoubleFunction below =
                k -> k < 0 ? 0 : k > 2 ? 1 : 1 / (1 + Math.exp(scores[i] - point[TERMS + k]));
            return -Math.log(below.applyAsDouble(label) - below.applyAsDouble(label - 1));
          });
    }

    double ordinal(double[] point) {
      return Vec.dot(weights(), ordinalByRow(point));
    }

    double loss(double[] point) {
      return point.length == TERMS ? cox(point) : ordinal(point);
    }
  }

  /** As {@link Model} takes it, with the term d about its centre. */
  static double[] point(FitResult fit) {
    double[] beta = fit.coefficients(0);
    return Vec.concat(
        beta, fit.cuts().values().stream().mapToDouble(cut -> cut - 1000 * beta[3]).toArray());
  }

  static double[][] jacobian(UnaryOperator<double[]> function, double[] point) {
    return Vec.rows(
        point.length,
        j -> {
          double[] unit = new double[point.length];
          unit[j] = STEP;
          return Vec.scale(
              0.5 / STEP,
              Vec.minus(
                  function.apply(Vec.plus(point, 1, unit)),
                  function.apply(Vec.plus(point, -1, unit))));
        });
  }

  static double[] gradient(ToDoubleFunction<double[]> function, double[] point) {
    return Arrays.stream(jacobian(own -> new double[] {function.applyAsDouble(own)}, point))
        .mapToDouble(own -> own[0])
        .toArray();
  }

  static RealMatrix inverseHessian(ToDoubleFunction<double[]> function, double[] point) {
    return MatrixUtils.inverse(
        MatrixUtils.createRealMatrix(jacobian(own -> gradient(function, own), point)));
  }

  static double[] errors(RealMatrix covariance) {
    return Vec.generate(TERMS, j -> Math.sqrt(covariance.getEntry(j, j)));
  }
}
