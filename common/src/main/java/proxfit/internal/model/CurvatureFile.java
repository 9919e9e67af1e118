package proxfit.internal.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.Arrays;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.block.Products;
import proxfit.internal.math.kernel.SplitMatrix;
import proxfit.internal.objective.Settings;
import proxfit.internal.rounds.pass.Expansion;

/**
 * The stored forms of a {@link StoredCurvature} and of a {@link Covariance}, as {@link ArrayFile}s.
 */
public final class CurvatureFile {
  /**
   * Raise this for any change that an earlier release would misread, and keep reading the old
   * forms.
   */
  private static final int VERSION = 2;

  private static final int COVARIANCE_VERSION = 1;

  private CurvatureFile() {}

  /**
   * The degrees of freedom, the number of rows and the random effects' variances, each row of the
   * factor, and a bootstrap's replicates, which the second release lacks.
   */
  static byte[] bytes(Covariance covariance) {
    DoubleStream sizes = DoubleStream.of(covariance.freedom(), covariance.factor().length);
    double[] head = DoubleStream.concat(sizes, Arrays.stream(covariance.variances())).toArray();
    ArrayFile.Writer writer = new ArrayFile.Writer().add(head).add((Object[]) covariance.factor());
    return writer.add(new int[] {covariance.replicates()}).finish(COVARIANCE_VERSION);
  }

  static Covariance covariance(byte[] source) throws IOException {
    ArrayFile.Reader in = new ArrayFile.Reader(source, COVARIANCE_VERSION);
    double[] head = in.doubles();
    double[][] factor = new double[(int) head[1]][];
    Arrays.setAll(factor, j -> in.doubles());
    return new Covariance(
        factor, head[0], Arrays.copyOfRange(head, 2, head.length), in.hasNext() ? in.ints()[0] : 0);
  }

  public static byte[] bytes(StoredCurvature stored) {
    Expansion loss = stored.loss();
    SplitMatrix.Lower lower = loss.curvature().lower();
    SplitMatrix.Lower spread = loss.spread().lower();
    return new ArrayFile.Writer()
        .add(StateFile.text(new TreeMap<>(Settings.portable(stored.settings()))).getBytes(UTF_8))
        .add(
            new double[] {
              loss.value(), stored.features().weight(), stored.observations(), stored.objective()
            })
        .add(loss.point(), loss.gradient(), loss.curvature().diagonal(), lower.values())
        .add(stored.features().means(), stored.features().squares(), stored.shifts())
        .add(lower.starts(), lower.columns(), stored.births())
        .add(stored.batches().hashes(), stored.batches().names())
        .add(spread.starts(), spread.columns(), spread.values())
        .add(loss.spread().diagonal(), loss.totals())
        .finish(VERSION);
  }

  public static StoredCurvature read(byte[] source) throws IOException {
    ArrayFile.Reader in = new ArrayFile.Reader(source, VERSION);
    FitSettings objective =
        StateFile.settings(
            StateFile.JSON.readTree(UTF_8.decode(in.next()).toString()), Setting::name);
    double[] totals = in.doubles();
    double[] point = in.doubles();
    double[] gradient = in.doubles();
    double[] diagonal = in.doubles();
    double[] values = in.doubles();
    Moments features = new Moments(totals[1], in.doubles(), in.doubles());
    double[] shifts = in.doubles();
    Products curvature =
        new Products(new SplitMatrix.Lower(in.ints(), in.ints(), values), diagonal);
    int[] births = in.ints();
    long[] batches = in.longs();
    // The second release stored no more.
    long[] names = in.hasNext() ? in.longs() : new long[batches.length];
    boolean whole = totals.length > 2;
    Products spread =
        whole
            ? new Products(new SplitMatrix.Lower(in.ints(), in.ints(), in.doubles()), in.doubles())
            : Products.zero(0);
    return new StoredCurvature(
        objective,
        new Expansion(
            point,
            totals[1],
            totals[0],
            gradient,
            curvature,
            spread,
            whole ? in.doubles() : new double[3]),
        features,
        totals[whole ? 2 : 1],
        whole ? totals[3] : Double.NaN,
        shifts,
        births,
        new Batches(batches, names));
  }
}
