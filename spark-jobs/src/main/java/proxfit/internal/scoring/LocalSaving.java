package proxfit.internal.scoring;

import java.io.File;
import org.apache.hadoop.fs.Path;

/**
 * A Spark Connect server keeps its idle models on the driver's own disk. It then asks for a local
 * path, and for the metadata as a single file.
 */
final class LocalSaving {
  private LocalSaving() {}

  /** Spark 3.5 has no such mode, so it is found by name. */
  static boolean isOn() {
    try {
      Class<?> utilities = Class.forName("org.apache.spark.ml.util.ReadWriteUtils");
      return (Boolean)
          ((ThreadLocal<?>) utilities.getMethod("localSavingModeState").invoke(null)).get();
    } catch (ReflectiveOperationException e) {
      return false;
    }
  }

  static Path folder(String path) {
    return isOn() ? new Path(new File(path).toURI()) : new Path(path);
  }
}
