package proxfit.benchmarks;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.zip.GZIPInputStream;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import proxfit.internal.fit.sweep.Generator;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;

/**
 * The data of the workloads. Each row depends only on its number, so every partitioning holds the
 * same table.
 */
public final class Designs {
  /** Makes rows of (features, label). */
  public interface Design extends Serializable {
    Row row(long number);
  }

  /** The label that follows from a row's true score. */
  interface Noise extends Serializable {
    double label(double score, SplittableRandom random);
  }

  static final Noise BERNOULLI =
      (score, random) -> random.nextDouble() < 1 / (1 + Math.exp(-score)) ? 1 : 0;
  static final Noise POISSON = (score, random) -> Generator.poisson(Math.exp(score), random);

  private static final int PIXELS = 784;

  private Designs() {}

  private static SplittableRandom random(long number) {
    return new SplittableRandom(Seeds.mix(2023, number));
  }

  private static double[] gaussians(int count, double deviation) {
    SplittableRandom random = random(-1);
    return Vec.generate(count, j -> deviation * random.nextGaussian());
  }

  /** AR(1) Gaussians u. With any correlation, column j stores (u_j + j mod 3)(1 + j mod 10). */
  static Design gaussian(double correlation, double deviation, Noise noise) {
    double[] truth = gaussians(200, deviation);
    return number -> {
      SplittableRandom random = random(number);
      double[] features = new double[truth.length];
      double score = 0;
      double value = random.nextGaussian();
      for (int j = 0; j < truth.length; j++) {
        value =
            correlation * value + Math.sqrt(1 - correlation * correlation) * random.nextGaussian();
        score += truth[j] * value;
        features[j] = correlation == 0 ? value : (value + j % 3) * (1 + j % 10);
      }
      return RowFactory.create(Vectors.dense(features), noise.label(score, random));
    };
  }

  /** Five of 1000 coefficients, of size 4 to 7 with random signs (Jiang 2023, appendix C). */
  static double[] sparseTruth() {
    SplittableRandom random = random(-2);
    double[] truth = new double[1000];
    random
        .ints(0, truth.length)
        .distinct()
        .limit(5)
        .forEach(j -> truth[j] = random.nextDouble(4, 7) * (random.nextBoolean() ? 1 : -1));
    return truth;
  }

  static Design sparseSignal() {
    double[] truth = sparseTruth();
    return number -> {
      SplittableRandom random = random(number);
      double[] features = Vec.generate(truth.length, j -> random.nextGaussian());
      return RowFactory.create(
          Vectors.dense(features), Vec.dot(features, truth) + random.nextGaussian());
    };
  }

  /** Forty ones in each row, at distinct log-uniform indices. */
  static Design text(int columns) {
    return number -> {
      SplittableRandom random = random(number);
      int[] indices =
          random
              .doubles()
              .mapToInt(u -> (int) Math.pow(columns + 1, u) - 1)
              .distinct()
              .limit(40)
              .sorted()
              .toArray();
      double score =
          Arrays.stream(indices).mapToDouble(j -> 0.4 * random(-3L - j).nextGaussian()).sum();
      return RowFactory.create(
          Vectors.sparse(columns, indices, Vec.filled(indices.length, 1)),
          BERNOULLI.label(score, random));
    };
  }

  /** The training images of Fashion-MNIST (Xiao, Rasul and Vollgraf, 2017), divided by 255. */
  public static Design fashion(boolean shirtOrNot) {
    return fashion(0, shirtOrNot);
  }

  /** Its 10,000 test images. */
  public static Design fashionTest() {
    return fashion(1, false);
  }

  private static Design fashion(int part, boolean shirtOrNot) {
    return number -> {
      double[] pixels =
          Vec.generate(
              PIXELS, j -> (Fashion.IMAGES[part][(int) (16 + number * PIXELS + j)] & 255) / 255.0);
      double label = Fashion.LABELS[part][(int) (8 + number)];
      return RowFactory.create(
          Vectors.dense(pixels), shirtOrNot ? (label == 6 ? 1.0 : 0.0) : label);
    };
  }

  /** Loaded once in each JVM, so that the images are no part of any task. */
  private static final class Fashion {
    static final byte[][] IMAGES = {
      read("train-images-idx3-ubyte.gz"), read("t10k-images-idx3-ubyte.gz")
    };
    static final byte[][] LABELS = {
      read("train-labels-idx1-ubyte.gz"), read("t10k-labels-idx1-ubyte.gz")
    };

    private static byte[] read(String name) {
      Path file =
          Path.of(
              System.getenv().getOrDefault("FASHION_MNIST", "/usr/share/datasets/fashion-mnist"),
              name);
      try (InputStream in = new GZIPInputStream(Files.newInputStream(file))) {
        return in.readAllBytes();
      } catch (IOException e) {
        throw new UncheckedIOException(
            "Install Debian's dataset-fashion-mnist, or set FASHION_MNIST to the folder of " + name,
            e);
      }
    }
  }
}
