package proxfit.internal.scoring;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Optional;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.setup.Covariance;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.io.Places;
import proxfit.internal.model.StateFile;
import proxfit.internal.spark.Frames;

/**
 * What a model keeps beside its coefficients, each in a file of its own. It needs only the groups
 * to predict.
 */
public record Extras(
    Optional<StoredCurvature> history,
    Optional<Covariance> covariance,
    Optional<GroupLines> groups) {
  public static final Extras NONE =
      new Extras(Optional.empty(), Optional.empty(), Optional.empty());
  private static final String HISTORY_FILE = "curvature.bin";
  private static final String COVARIANCE_FILE = "covariance.bin";

  /**
   * Raise this for any change that an earlier release would misread, and keep reading the old
   * forms.
   */
  private static final int COVARIANCE_VERSION = 1;

  private interface Parser<T> {
    T read(InputStream in) throws IOException;
  }

  public static Extras of(@Nullable FitResult fit) {
    return fit instanceof Fit own
        ? new Extras(own.curvature(), own.findings().covariance(), Optional.empty())
        : NONE;
  }

  public static Extras of(GroupLines groups) {
    return new Extras(Optional.empty(), Optional.empty(), Optional.of(groups));
  }

  void writeIn(Path folder, FileSystem system) throws IOException {
    if (groups.isPresent()) {
      groups.get().write(system, new Path(folder, StateFile.GROUPS));
    }
    if (history.isPresent()) {
      try (OutputStream out = system.create(new Path(folder, HISTORY_FILE), false)) {
        CurvatureFile.write(history.get(), out);
      }
    }
    if (covariance.isPresent()) {
      try (OutputStream out = system.create(new Path(folder, COVARIANCE_FILE), false)) {
        write(covariance.get(), new ArrayFile.Writer(out, COVARIANCE_VERSION));
      }
    }
  }

  /**
   * The degrees of freedom, the number of rows and the random effects' variances, and then each row
   * of the factor.
   */
  private static void write(Covariance covariance, ArrayFile.Writer out) throws IOException {
    out.add(
        ArrayUtils.insert(
            0, covariance.variances(), covariance.freedom(), covariance.factor().length));
    for (double[] row : covariance.factor()) {
      out.add(row);
    }
    out.finish();
  }

  private static Covariance covariance(InputStream source) throws IOException {
    ArrayFile.Reader in = new ArrayFile.Reader(source, COVARIANCE_VERSION);
    double[] head = in.doubles();
    double[][] factor = new double[(int) head[1]][];
    Arrays.setAll(factor, j -> in.doubles());
    return new Covariance(factor, head[0], Arrays.copyOfRange(head, 2, head.length));
  }

  static Extras readIn(Path folder, SparkSession spark) {
    Configuration hadoop = Frames.hadoop(spark);
    Path groups = new Path(folder, StateFile.GROUPS);
    return new Extras(
        read(new Path(folder, HISTORY_FILE), hadoop, CurvatureFile::read),
        read(new Path(folder, COVARIANCE_FILE), hadoop, Extras::covariance),
        read(
            groups,
            hadoop,
            in -> GroupLines.read(spark, Places.fileSystem(groups, hadoop), groups)));
  }

  private static <T> Optional<T> read(Path file, Configuration hadoop, Parser<T> parser) {
    try (InputStream in = Places.fileSystem(file, hadoop).open(file)) {
      return Optional.of(parser.read(in));
    } catch (FileNotFoundException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw StateFile.damaged(file, String.valueOf(e.getMessage()));
    }
  }
}
