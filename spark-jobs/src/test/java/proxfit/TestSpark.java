package proxfit;

import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import proxfit.internal.math.kernel.Vec;
import proxfit.rdd.RddSolver;

/** One local session for all tests, with Kryo, which is stricter than Spark's default. */
public final class TestSpark {
  public static final Path ROOT = Path.of("").toAbsolutePath().getParent();

  public static final SparkSession SPARK =
      SparkSession.builder()
          .master("local[2,2]")
          .config("spark.ui.enabled", false)
          .config("spark.driver.host", "127.0.0.1")
          .config("spark.sql.shuffle.partitions", 2)
          .config(
              "spark.sql.warehouse.dir",
              Path.of("target", "warehouse-" + UUID.randomUUID()).toAbsolutePath().toString())
          .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
          .getOrCreate();

  public static final JavaSparkContext CONTEXT =
      JavaSparkContext.fromSparkContext(SPARK.sparkContext());

  private TestSpark() {}

  /**
   * Rows with four features, of which the first two matter; a classification has this many classes,
   * and a regression 0.
   */
  public static List<RddSolver.Example> examples(int rows, int classes, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return IntStream.range(0, rows)
        .mapToObj(
            i -> {
              double[] x =
                  Vec.generate(
                      4, j -> j > 1 && random.nextInt(4) > 0 ? 0 : random.nextGaussian() + j);
              double noisy = x[0] - 0.7 * (x[1] - 1) + random.nextGaussian();
              double label =
                  classes == 0
                      ? Math.exp(noisy / 3)
                      : Vec.clip(Math.floor(noisy + classes / 2.0), 0, classes - 1);
              return new RddSolver.Example(
                  i % 2 == 0 ? Vectors.dense(x) : Vectors.dense(x).toSparse(),
                  label,
                  random.nextDouble(0.5, 2),
                  random.nextDouble(-0.2, 0.2));
            })
        .toList();
  }

  public static Dataset<Row> frame(List<RddSolver.Example> examples) {
    return SPARK.createDataFrame(
        examples.stream()
            .map(row -> RowFactory.create(row.features(), row.label(), row.weight(), row.offset()))
            .toList(),
        new StructType()
            .add("features", SQLDataTypes.VectorType())
            .add("label", "double")
            .add("weight", "double")
            .add("offset", "double"));
  }

  /** Kryo cannot write a record, so the partitions travel inside the closure. */
  public static JavaRDD<RddSolver.Example> partitioned(List<List<RddSolver.Example>> partitions) {
    return CONTEXT
        .parallelize(
            IntStream.range(0, partitions.size()).boxed().collect(Collectors.toList()),
            partitions.size())
        .flatMap(p -> partitions.get(p).iterator());
  }

  /** Cuts the rows at these positions. */
  public static JavaRDD<RddSolver.Example> cut(List<RddSolver.Example> rows, int... ends) {
    return partitioned(
        IntStream.range(0, ends.length)
            .mapToObj(p -> List.copyOf(rows.subList(p == 0 ? 0 : ends[p - 1], ends[p])))
            .toList());
  }
}
