package proxfit.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.SparkSession;

/**
 * Runs a study on the tables of some races. The arguments are its name, the folder of the tables,
 * and the races' names.
 */
public final class FileStudies {
  private FileStudies() {}

  public static void main(String[] arguments) throws IOException {
    if (arguments.length < 3) {
      throw new IllegalArgumentException(
          "Name the folder that holds the tables, and some of them.");
    }
    String study = arguments[0];
    Path out = Files.createTempDirectory("proxfit-tables");
    try (SparkSession spark =
        Boolean.getBoolean("executors") ? TwoExecutors.start(out.resolve("home")) : Bench.spark()) {
      System.out.println(
          switch (study) {
            case "layouts" -> FileLayouts.HEADER;
            case "methods" -> FileMethods.HEADER;
            case "bootstrap" -> FileBootstrap.HEADER;
            default -> FileUpdates.HEADER;
          });
      for (String name : List.of(arguments).subList(2, arguments.length)) {
        FileRace race = FileRace.named(name);
        String data = Path.of(arguments[1], race.file()).toAbsolutePath().toString();
        switch (study) {
          case "layouts" -> new FileLayouts(spark, race, data, out).run();
          case "methods" -> new FileMethods(spark, race, data, out).run();
          case "bootstrap" -> new FileBootstrap(race, data, out).run();
          default -> new FileUpdates(spark, race, data, out).run();
        }
      }
    } finally {
      FileUtils.deleteDirectory(out.toFile());
    }
  }
}
