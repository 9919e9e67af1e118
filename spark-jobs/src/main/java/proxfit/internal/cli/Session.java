package proxfit.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.InvalidSettingsException;
import proxfit.internal.io.Destination;
import proxfit.internal.io.DoneFile;
import proxfit.internal.math.kernel.KernelWarmUp;
import proxfit.internal.spark.Frames;
import proxfit.rdd.ProxKryoRegistrator;

/** The options that choose a Spark, and the session that follows from them. */
final class Session {
  private static final String DELTA_EXTENSION = "io.delta.sql.DeltaSparkSessionExtension";

  @Option(
      names = "--master",
      paramLabel = "URL",
      description = "Spark's master; by default local[*] on loopback")
  @Nullable String master;

  @Option(names = "--conf", paramLabel = "KEY=VALUE", description = "a Spark property; repeatable")
  Map<String, String> properties = new LinkedHashMap<>();

  @Option(
      names = "--done-file",
      paramLabel = "PATH",
      description = "an empty file to write once all else is, as a scheduler's test of success")
  @Nullable String doneFile;

  /** Runs the work, and stops the session unless it was there before. */
  <T> T with(Work<T> work) throws IOException {
    boolean borrowed = SparkSession.getDefaultSession().isDefined();
    SparkSession spark = borrowed ? SparkSession.getDefaultSession().get() : start();
    try {
      DoneFile done = doneFile == null ? null : new DoneFile(doneFile, Frames.hadoop(spark));
      T result = work.run(spark);
      if (done != null) {
        done.write();
      }
      return result;
    } finally {
      if (!borrowed) {
        spark.stop();
      }
    }
  }

  /** An output, which may not hold the done file: the next run could not replace it. */
  Destination destination(SparkSession spark, String place, boolean folder, boolean overwrite) {
    Destination destination = new Destination(place, folder, overwrite, Frames.hadoop(spark));
    if (doneFile != null && destination.holds(doneFile)) {
      throw new InvalidSettingsException("--done-file has to lie outside --out.");
    }
    return destination;
  }

  private SparkSession start() {

    if (System.getProperty("log4j2.configurationFile") == null
        && System.getProperty("spark.log.level") == null) {
      // Under plain spark-submit, Spark's own lines would bury the result. The first call sets its
      // logging up.
      org.apache.spark.deploy.SparkHadoopUtil.get().log();
      Configurator.setRootLevel(
          Level.toLevel(System.getenv().getOrDefault(Main.LOG_LEVEL, "off"), Level.INFO));
    }
    SparkConf conf = new SparkConf();
    properties.forEach(conf::set);
    conf.setMaster(master != null ? master : conf.get("spark.master", "local[*]"));
    // With no name of the user's, spark-submit gives that of the main class or of the jar.
    if (conf.get("spark.app.name", "")
        .matches("|" + Pattern.quote(Main.class.getName()) + "|proxfit.*\\.jar")) {
      conf.setAppName("proxfit");
    }
    if (conf.getBoolean("spark.kryo.registrationRequired", false)) {
      append(conf, "spark.kryo.registrator", ProxKryoRegistrator.class.getName());
    }
    // Delta refuses to read without these two.
    ClassLoader loader = Thread.currentThread().getContextClassLoader();
    if (loader.getResource(DELTA_EXTENSION.replace('.', '/') + ".class") != null) {
      append(conf, "spark.sql.extensions", DELTA_EXTENSION);
      conf.setIfMissing(
          "spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog");
    }
    if (conf.get("spark.master").startsWith("local")) {
      conf.setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
          .setIfMissing("spark.ui.enabled", "false");
      // Spark starts on one core, and its tasks will run in this JVM.
      if (Runtime.getRuntime().availableProcessors() > 1) {
        KernelWarmUp.start();
      }
    }
    // These come before the user's own options, which win. Java refuses a second collector.
    boolean hasCollector =
        conf.get("spark.executor.extraJavaOptions", "").matches("(?s).*Use\\w*GC.*");
    conf.setIfMissing(
        "spark.executor.defaultJavaOptions",
        "--add-modules=jdk.incubator.vector" + (hasCollector ? "" : " " + executorOptions()));
    return SparkSession.builder()
        .config(conf.setIfMissing("spark.ui.showConsoleProgress", "false"))
        .getOrCreate();
  }

  /**
   * The driver's archive of classes helps on a host that has it too, and does no harm on another. A
   * collector from an executor's environment is switched off.
   */
  private static String executorOptions() {
    Stream<String> archive =
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
            .filter(option -> option.matches("-XX:SharedArchiveFile=[\\w./-]+|-Xlog:cds\\*=off"));
    try (InputStream in =
        requireNonNull(Session.class.getResourceAsStream("/proxfit/batch.options"))) {
      Stream<String> tuning =
          new String(in.readAllBytes(), UTF_8).lines().filter(line -> line.startsWith("-"));
      Stream<String> own = Stream.of("-XX:-UseG1GC");
      return Stream.of(own, tuning, archive).flatMap(all -> all).collect(Collectors.joining(" "));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void append(SparkConf conf, String key, String name) {
    String given = conf.get(key, "");
    conf.set(key, given.contains(name) ? given : given.isBlank() ? name : given + "," + name);
  }

  interface Work<T> {
    T run(SparkSession spark) throws IOException;
  }
}
