package proxfit.benchmarks;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;

/** A session with two executor JVMs of one core each, on loopback. */
final class TwoExecutors {
  private static final int MEBIBYTES = 4096;

  static final String MASTER = "local-cluster[2,1," + MEBIBYTES + "]";
  static final String MEMORY = MEBIBYTES + "m";

  private TwoExecutors() {}

  /** Workers start executors from a Spark home, which is made of links in this folder. */
  static void makeHome(Path home, String classPath) throws IOException {
    Path jars = Files.createDirectories(home.resolve("jars"));
    for (String entry : classPath.split(File.pathSeparator, -1)) {
      if (entry.endsWith(".jar")) {
        Files.createSymbolicLink(jars.resolve(Path.of(entry).getFileName()), Path.of(entry));
      }
    }
    Files.createFile(home.resolve("RELEASE"));
  }

  static SparkSession start(Path home) throws IOException {
    String classPath = System.getProperty("java.class.path");
    makeHome(home, classPath);
    System.setProperty("spark.testing", "true");
    System.setProperty("spark.test.home", home.toString());
    return Bench.session(MASTER)
        .config("spark.executor.memory", MEMORY)
        .config("spark.executor.extraClassPath", classPath)
        .config(
            "spark.executor.extraJavaOptions",
            "-Dlog4j2.configurationFile=" + System.getProperty("log4j2.configurationFile"))
        .config("spark.scheduler.minRegisteredResourcesRatio", 1)
        .config("spark.cores.max", 2)
        .getOrCreate();
  }
}
