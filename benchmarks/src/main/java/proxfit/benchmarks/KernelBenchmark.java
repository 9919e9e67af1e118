package proxfit.benchmarks;

import dev.ludovic.netlib.blas.BLAS;
import dev.ludovic.netlib.lapack.LAPACK;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.netlib.util.intW;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import proxfit.internal.math.kernel.Cholesky;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Padded;
import proxfit.internal.math.kernel.Vec;

/** Each kernel beside the netlib routine that does the same, on a tile of rows in the cache. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Warmup(iterations = 3, time = 500, timeUnit = TimeUnit.MILLISECONDS)
@Measurement(iterations = 4, time = 300, timeUnit = TimeUnit.MILLISECONDS)
@Fork(1)
public class KernelBenchmark {
  private static final int ROWS = 128;
  private static final int CLASSES = 50;
  private static final BLAS NETLIB = BLAS.getInstance();

  @Param({"216", "792"})
  public int columns;

  private Padded byColumn = Padded.zero(0, CLASSES);
  private final Padded byRow = Padded.zero(ROWS, CLASSES);
  private double[] tile = {};
  private double[] vector = {};
  private double[] gradient = {};
  private double[] square = {};
  private double[][] definite = {};
  private double[] flatDefinite = {};
  private final double[] scores = new double[ROWS];

  @Setup
  public void fill() {
    SplittableRandom random = new SplittableRandom(1);
    tile = random.doubles((long) ROWS * columns).toArray();
    vector = random.doubles(columns).toArray();
    gradient = new double[columns];
    byColumn = Padded.zero(columns, CLASSES);
    Arrays.setAll(byColumn.values(), i -> random.nextDouble());
    square = new double[columns * columns];
    definite =
        IntStream.range(0, columns)
            .mapToObj(i -> Vec.generate(columns, j -> Math.pow(0.999, Math.abs(i - j))))
            .toArray(double[][]::new);
    flatDefinite = Arrays.stream(definite).flatMapToDouble(Arrays::stream).toArray();
  }

  @Benchmark
  public double dotProxfit() {
    return Kernels.ACTIVE.dot(tile, 0, vector, 0, columns);
  }

  @Benchmark
  public double dotNetlib() {
    return NETLIB.ddot(columns, tile, 1, vector, 1);
  }

  @Benchmark
  public void scoresProxfit() {
    Kernels.ACTIVE.multiply(tile, 0, ROWS, columns, vector, 0, scores, 0, 1);
  }

  @Benchmark
  public void scoresNetlib() {
    NETLIB.dgemv("T", columns, ROWS, 1, tile, columns, vector, 1, 0, scores, 1);
  }

  @Benchmark
  public void gradientProxfit() {
    Kernels.ACTIVE.addRows(tile, 0, ROWS, columns, vector, 0, 1, gradient, 0);
  }

  @Benchmark
  public void gradientNetlib() {
    NETLIB.dgemv("N", columns, ROWS, 1, tile, columns, vector, 1, 1, gradient, 1);
  }

  @Benchmark
  public void gramProxfit() {
    Kernels.ACTIVE.gram(tile, ROWS, ROWS, columns, columns, square);
  }

  @Benchmark
  public void gramNetlib() {
    NETLIB.dsyrk("U", "N", columns, ROWS, 1, tile, columns, 1, square, columns);
  }

  @Benchmark
  public void classesProxfit() {
    Kernels.ACTIVE.addProduct(
        new Kernels.Strided(tile, 0, columns, 1), byColumn, columns, byRow, ROWS);
  }

  @Benchmark
  public void classesNetlib() {
    NETLIB.dgemm(
        "N",
        "N",
        CLASSES,
        ROWS,
        columns,
        1,
        byColumn.values(),
        byColumn.stride(),
        tile,
        columns,
        1,
        byRow.values(),
        byRow.stride());
  }

  @Benchmark
  public Cholesky choleskyProxfit() {
    return new Cholesky(definite);
  }

  @Benchmark
  public void choleskyNetlib() {
    LAPACK.getInstance().dpotrf("U", columns, flatDefinite.clone(), columns, new intW(0));
  }
}
