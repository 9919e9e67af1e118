package proxfit.internal.rounds.pass;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Gram;
import proxfit.internal.math.block.RowView;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/**
 * The exact sums over all rows that standard errors are made of, in working coordinates.
 *
 * @param curvature Σ v ∇²loss, observed or expected
 * @param gradient Σ v ∇loss
 * @param scatter Σ v² ∇loss ∇lossᵀ / frequency; empty with the expected curvature
 * @param pearson Σ v slope² / (expected second derivative), for one score
 * @param curved Σ v (observed second derivative), for one score
 */
public record Information(
    double[][] curvature, double[] gradient, double[][] scatter, double pearson, double curved) {
  /** One pass. The expected curvature is the one at labels equal to their predictions. */
  public static Information at(Problem problem, double[] point, boolean expected) {
    Coordinates coordinates = problem.coordinates();
    CurvatureRequest request = CurvatureRequest.exact(problem);
    double[] inData = coordinates.toData(point);
    Gather gather = new Gather(problem.loss(), problem.outputs(), inData, request, expected);
    Sums sums = problem.rows().round(gather);
    problem.monitor().countRows(problem.rows().count());
    CurvatureConverter converter = converter(coordinates, request, sums.curvature, point.length);
    return new Information(
        converter.build(request.shape(), true).matrix().orElseThrow(),
        coordinates.convertSum(sums.gradient, coordinates.centers(), 1),
        expected ? new double[0][] : converter.convert(sums.scatter, point.length, 1),
        sums.totals[0],
        sums.totals[1]);
  }

  /** The weighted mean products of the columns and the intercept, in one pass. */
  public static double[][] meanProducts(Rows rows, Coordinates coordinates) {
    Regularizer none = Regularizer.none(coordinates.columns());
    CurvatureRequest request =
        CurvatureRequest.exact(new Problem(rows, Losses.parse("squared"), coordinates, none, 0));
    CurvatureSums sums = rows.round(new Squares(request));
    rows.monitor().countRows(rows.count());
    double[][] matrix =
        converter(coordinates, request, sums, none.size())
            .build(request.shape(), true)
            .matrix()
            .orElseThrow();
    Arrays.stream(matrix).forEach(row -> Vec.scale(1 / (rows.meanWeight() * rows.count()), row));
    return matrix;
  }

  private static CurvatureConverter converter(
      Coordinates coordinates, CurvatureRequest request, CurvatureSums sums, int size) {
    return new CurvatureConverter(coordinates, request, sums, 1, new double[size]).withDamping(0);
  }

  private record Squares(CurvatureRequest request) implements Task<CurvatureSums> {
    @Override
    public CurvatureSums run(int partition, Iterator<Block> blocks) {
      CurvatureSampler sampler = new CurvatureSampler(request, 1, partition);
      blocks.forEachRemaining(
          block -> {
            sampler.observe(block, 0, block.rows(), Vec.filled(block.rows(), 1));
            sampler.drawFrom(block);
          });
      sampler.finish();
      return sampler.sums();
    }

    @Override
    public CurvatureSums merge(CurvatureSums first, CurvatureSums second) {
      first.add(second);
      return first;
    }

    @Override
    public String purpose() {
      return "the products of the columns";
    }

    @Override
    public long answerBytes() {
      return 8L * request.answerEntries(1);
    }
  }

  private record Sums(CurvatureSums curvature, double[] gradient, double[] scatter, double[] totals)
      implements Serializable {}

  private record Gather(
      Loss loss, int outputs, double[] coefficients, CurvatureRequest request, boolean expected)
      implements Task<Sums> {
    @Override
    public Sums run(int partition, Iterator<Block> blocks) {
      CurvatureSampler sampler = new CurvatureSampler(request, outputs, partition);
      Gram scatter = new Gram(expected ? 0 : coefficients.length);
      StackedRow stacked = new StackedRow(request.origin(), outputs);
      double[] gradient = new double[coefficients.length];
      int stride = gradient.length / outputs;
      double[] totals = new double[2];
      RowInformation own = new RowInformation(loss, outputs, expected, totals);
      double[] slopes = own.slopes;
      RowView row = new RowView();
      blocks.forEachRemaining(
          block -> {
            double[] curvatures = new double[block.rows() * outputs];
            for (int i = 0; i < block.rows(); i++) {
              double weight = block.weight(i);
              block.row(i, row).scores(coefficients, block.offset(i), own.scores);
              own.measure(block.label(i), weight);
              for (int k = 0; k < outputs; k++) {
                row.addTo(weight * slopes[k], gradient, k * stride);
                gradient[(k + 1) * stride - 1] += weight * slopes[k];
              }
              if (!expected) {
                scatter.add(
                    weight * weight / block.frequency(i), stacked.load(row).times(slopes, 0));
              }
              System.arraycopy(own.curvature, 0, curvatures, i * outputs, outputs);
            }
            sampler.observe(block, 0, block.rows(), curvatures);
            sampler.drawFrom(block);
          });
      sampler.finish();
      return new Sums(sampler.sums(), gradient, scatter.packed(), totals);
    }

    @Override
    public Sums merge(Sums first, Sums second) {
      first.curvature.add(second.curvature);
      Vec.axpy(1, second.gradient, first.gradient);
      Vec.axpy(1, second.scatter, first.scatter);
      Vec.axpy(1, second.totals, first.totals);
      return first;
    }

    @Override
    public String purpose() {
      return "curvature of all rows";
    }

    @Override
    public long answerBytes() {
      return 8L * coefficients.length * coefficients.length;
    }
  }
}
