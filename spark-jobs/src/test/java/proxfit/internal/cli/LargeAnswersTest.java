package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.text.Text;

/** What would be too large to send from each partition takes another way to the same answer. */
class LargeAnswersTest extends Workspace {
  @Test
  void metricsBeyondATasksShareComeFromASecondReading() throws Throwable {
    fit(file("few.csv", lines("x,y", 40, i -> i + "," + (i > 20 ^ i % 5 == 0 ? 1 : 0)))).succeeds();
    int rows = 90_000;
    SplittableRandom random = new SplittableRandom(1);
    int[] labels = Vec.indices(rows, i -> random.nextInt(rows) < i ? 1 : 0);
    file("all/large.csv", lines("x,y", rows - 40, i -> i / 1e3 + "," + labels[i]));
    for (int i = rows - 40; i < rows; i++) {
      file("all/" + i + ".csv", "x,y\n" + i / 1e3 + "," + labels[i] + "\n");
    }
    Path stored = folder.resolve("all.parquet");
    Map<String, String> apart = Map.of("spark.sql.files.openCostInBytes", "1000000000");
    // The scores rise with the rows, so a positive one beats the negative ones before it.
    long negatives = 0;
    double pairs = 0;
    for (int label : labels) {
      negatives += 1 - label;
      pairs += (double) (label * negatives);
    }
    double area = pairs / (double) (negatives * (rows - negatives));
    with(
        apart,
        () -> {
          TestSpark.SPARK
              .read()
              .option("header", true)
              .schema("x double, y int")
              .csv(folder.resolve("all").toString())
              .write()
              .parquet(stored.toString());
          assertThat(predict(stored).succeeds().out())
              .contains(Text.format("%.4f", area), "90,000 rows");
        });
  }

  @Test
  void manyClustersGiveTheSandwichOfTheirSums() throws IOException {
    int clusters = 30_000;
    int kinds = 150;
    SplittableRandom random = new SplittableRandom(2);
    int[] kind = random.ints(2L * clusters, 0, kinds).toArray();
    double[] y = Vec.generate(kind.length, i -> i % clusters % 3 + random.nextDouble());
    IntFunction<String> row = i -> Text.format("k%03d,%s,%s", kind[i], i % clusters, y[i]);
    Path data = file("a.csv", lines("kind,firm,y", kind.length, row));
    // The intercept is the mean of the first kind.
    int[] first = Vec.indicesWhere(kind.length, i -> kind[i] == 0);
    double mean = Vec.sum(Vec.gather(y, first)) / first.length;
    double[] sums = new double[clusters];
    Arrays.stream(first).forEach(i -> sums[i % clusters] += (y[i] - mean) / first.length);
    double factor = clusters / (clusters - 1.0) * (kind.length - 1.0) / (kind.length - kinds);
    for (String engine : List.of("driver", "executors")) {
      fit(data, "--inference", "cluster", "--cluster", "firm", "--engine", engine).succeeds();
      String[] cells = Files.readAllLines(out().resolve("coefficients.csv")).get(1).split(",", -1);
      assertThat(Double.parseDouble(cells[2]))
          .isCloseTo(Math.sqrt(factor * Vec.dot(sums, sums)), withinPercentage(1e-7));
    }
  }
}
