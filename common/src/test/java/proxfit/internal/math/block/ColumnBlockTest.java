package proxfit.internal.math.block;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.assertj.core.data.Offset;
import org.junit.jupiter.api.Test;
import proxfit.internal.math.kernel.Vec;

/** Each kernel of a block of columns, against plain loops over the matrix that it stands for. */
class ColumnBlockTest {
  private static final int[] WIDTHS = {0, 1, 0, 3, 5, 300, -3, -7, -40};
  private static final Offset<Double> CLOSE = within(1e-9);

  private record Sample(Block block, double[][] matrix) {}

  /** Up to three neighbouring terms at each of a few or of many values, as a spline has. */
  private static List<StoredColumn> patterns(
      SplittableRandom random, double[][] matrix, int start, int width) {
    double[][] patterns =
        new double[random.nextBoolean() ? 6 : matrix.length + 1][matrix[0].length];
    PatternColumn.Builder builder = new PatternColumn.Builder(start, width, 3);
    for (int p = 1; p < patterns.length; p++) {
      int first = start + random.nextInt(width - 2);
      int[] terms = Vec.indices(random.nextInt(1, 4), e -> first + e);
      for (int term : terms) {
        patterns[p][term] = random.nextDouble();
      }
      builder.add(new RowView().sparse(terms, 0, Vec.gather(patterns[p], terms), 0, terms.length));
    }
    int[] codes = random.ints(matrix.length, 1, patterns.length).toArray();
    for (int i = 0; i < matrix.length; i++) {
      Vec.axpy(1, patterns[codes[i]], matrix[i]);
    }
    return builder.build(codes);
  }

  /** A width of 0 is a number, and a negative one has patterns. */
  private static Sample sample(SplittableRandom random, int rows, int... widths) {
    int terms = Arrays.stream(widths).map(width -> Math.max(1, Math.abs(width))).sum();
    double[][] matrix = new double[rows][terms];
    List<StoredColumn> stored = new ArrayList<>();
    int start = 0;
    for (int width : widths) {
      if (width < 0) {
        stored.addAll(patterns(random, matrix, start, -width));
        start -= width;
        continue;
      }
      int[] codes = random.ints(rows, 0, width + 1).toArray();
      float[] floats = new float[rows];
      for (int i = 0; i < rows; i++) {
        floats[i] = random.nextFloat();
        matrix[i][start + Math.max(0, codes[i] - 1)] =
            width == 0 ? floats[i] : Math.min(1, codes[i]);
      }
      stored.add(
          width > 0
              ? new LevelColumn(start, width, codes)
              : random.nextBoolean()
                  ? new NumberColumn(start, new double[0], floats)
                  : new NumberColumn(start, Vec.generate(rows, i -> floats[i]), new float[0]));
      start += Math.max(1, width);
    }
    double[] weights = random.doubles(rows).toArray();
    return new Sample(
        new ColumnBlock(terms, stored, new Block.Targets(weights, weights, null, null)), matrix);
  }

  private static Sample sample(SplittableRandom random) {
    return sample(
        random,
        random.nextInt(2, 600),
        random.ints(random.nextInt(1, 14), 0, WIDTHS.length).map(k -> WIDTHS[k]).toArray());
  }

  private static double[][] matrixOf(Block block) {
    double[][] matrix = new double[block.rows()][block.columns()];
    RowView view = new RowView();
    IntStream.range(0, matrix.length)
        .forEach(i -> block.row(i, view).copyTo(matrix[i], 0, block.columns()));
    return matrix;
  }

  @Property(seed = "1", tries = 40)
  void scoresAndGradientsOfSeveralOutputs(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 3) int outputs) {
    SplittableRandom random = new SplittableRandom(seed);
    Sample sample = sample(random);
    int rows = sample.block.rows();
    int stride = sample.block.columns() + 1;
    double[] coefficients = random.doubles((long) stride * outputs).toArray();
    double[] scores = new double[(rows - 1) * outputs];
    double[] gradient = new double[coefficients.length];
    sample.block.multiply(1, rows, coefficients, outputs, scores);
    sample.block.addRows(1, rows, scores, outputs, gradient);
    double[] expected = new double[gradient.length];
    for (int s = 0; s < scores.length; s++) {
      double score = 0;
      for (int j = 0; j < stride - 1; j++) {
        score += sample.matrix[1 + s / outputs][j] * coefficients[s % outputs * stride + j];
        expected[s % outputs * stride + j] += scores[s] * sample.matrix[1 + s / outputs][j];
      }
      assertThat(scores[s]).isCloseTo(score, CLOSE);
    }
    assertThat(gradient).containsExactly(expected, CLOSE);
  }

  @Property(seed = "2", tries = 40)
  void sumsAboutAnOrigin(@ForAll long seed, @ForAll boolean sparse) {
    SplittableRandom random = new SplittableRandom(seed);
    Sample sample = sparse ? sample(random) : sample(random, 300, 3, 0, -7, 1, 5, 0);
    int rows = sample.block.rows();
    int terms = sample.block.columns();
    Origin origin = Origin.of(random.doubles(terms).toArray(), sparse);
    double[] weights = sample.block.weights(0, rows);
    double[] precision = random.doubles(terms).toArray();
    double[][] moments = new double[2][terms];
    double[] distances = new double[rows];
    Gram gram = new Gram(terms + 1);
    sample.block.addMoments(0, rows, weights, origin, moments[0], moments[1]);
    sample.block.squaredDistances(0, rows, origin, precision, distances);
    assertThat(
            new ColumnProducts(gram, origin)
                .add(sample.block, IntStream.range(0, rows).toArray(), weights))
        .isTrue();
    double[][] expected = new double[terms + 1][terms + 1];
    for (int i = 0; i < rows; i++) {
      double[] row = Arrays.copyOf(Vec.minus(sample.matrix[i], origin.center()), terms + 1);
      row[terms] = 1;
      assertThat(distances[i])
          .isCloseTo(Vec.dot(precision, Vec.generate(terms, j -> row[j] * row[j])), CLOSE);
      for (int j : Vec.indicesWhere(row.length, k -> row[k] != 0)) {
        Vec.axpy(weights[i] * row[j], row, expected[j]);
      }
    }
    double[][] found = Gram.unpack(gram.packed(), terms + 1);
    assertThat(Vec.generate(terms + 1, j -> Vec.maxAbs(Vec.minus(found[j], expected[j]))))
        .containsOnly(new double[] {0}, CLOSE);
    assertThat(moments[0]).containsExactly(Arrays.copyOf(expected[terms], terms), CLOSE);
    assertThat(moments[1]).containsExactly(Vec.generate(terms, j -> expected[j][j]), CLOSE);
  }

  @Property(seed = "9", tries = 20)
  void itsHashesAreThoseOfItsRows(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Block block = sample(random).block;
    int[] names = random.ints(block.columns()).toArray();
    assertThat(block.featureHashes(j -> names[j]))
        .isEqualTo(Blocks.byRows(block).featureHashes(j -> names[j]));
  }

  @Property(seed = "3", tries = 40)
  void itsSummaryIsThatOfItsRows(@ForAll long seed) {
    Block columns = sample(new SplittableRandom(seed)).block;
    List<Moments> found = new ArrayList<>();
    List<Long> fingerprints = new ArrayList<>();
    for (Block block : List.of(columns, Blocks.repack(List.of(columns).iterator()).next())) {
      Moments.Accumulator sums =
          new Moments.Accumulator(block.row(0, new RowView()), block.columns());
      fingerprints.add(block.summarise(sums));
      found.add(sums.finish());
    }
    assertThat(fingerprints.get(0)).isEqualTo(fingerprints.get(1));
    assertThat(found.get(0).means()).containsExactly(found.get(1).means(), CLOSE);
    assertThat(found.get(0).squares()).containsExactly(found.get(1).squares(), CLOSE);
  }

  @Test
  void rowsAndTermsArePickedFromCodesOfEverySize() {
    Sample sample = sample(new SplittableRandom(4), 40, 255, 0, 256, 65_535, 65_536);
    assertThat(Arrays.deepEquals(matrixOf(sample.block), sample.matrix)).isTrue();
    assertThat(sample.block.bytes()).isBetween(40L * (9 + 4 + 16), 40L * (9 + 8 + 16));
    int[] rows = {1, 7, 39};
    int[] terms =
        Vec.indicesWhere(sample.block.columns(), j -> j % 3 == 0 || sample.matrix[7][j] != 0);
    assertThat(matrixOf(Blocks.selectColumns(sample.block.view(rows), terms)))
        .isDeepEqualTo(
            Arrays.stream(rows)
                .mapToObj(i -> Vec.gather(sample.matrix[i], terms))
                .toArray(double[][]::new));
    assertThat(
            matrixOf(Blocks.shiftColumns(sample.block, new int[] {255}, new double[] {2}))[7][255])
        .isEqualTo(sample.matrix[7][255] - 2);
  }

  @Property(seed = "5", tries = 30)
  void rowsAndTermsArePickedFromAnyColumns(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Sample sample = sample(random);
    int[] rows = Vec.indicesWhere(sample.matrix.length, i -> i == 0 || random.nextInt(9) == 0);
    int[] terms = Vec.indicesWhere(sample.block.columns(), j -> j == 0 || random.nextBoolean());
    assertThat(
            Arrays.deepEquals(
                matrixOf(Blocks.selectColumns(sample.block.view(rows), terms)),
                Arrays.stream(rows)
                    .mapToObj(i -> Vec.gather(sample.matrix[i], terms))
                    .toArray(double[][]::new)))
        .isTrue();
  }
}
