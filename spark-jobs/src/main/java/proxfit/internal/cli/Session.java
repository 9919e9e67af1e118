package proxfit.internal.cli;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose a Spark, and the session that follows from them. */
final class Session {
  @Option(
      names = "--master",
      paramLabel = "URL",
      description = "Spark's master; by default local[*] on loopback")
  @Nullable String master;

  @Option(names = "--conf", paramLabel = "KEY=VALUE", description = "a Spark property; repeatable")
  Map<String, String> properties = new LinkedHashMap<>();

  /** Runs the work, and stops the session unless it was there before. */
  <T> T with(Work<T> work) throws IOException {
    if (SparkSession.getDefaultSession().isDefined()) {
      return work.run(SparkSession.getDefaultSession().get());
    }
    if (System.getProperty("log4j2.configurationFile") == null
        && System.getProperty("spark.log.level") == null) {
      // Under plain spark-submit, Spark's own lines would bury the result. The first call sets its
      // logging up.
      org.apache.spark.deploy.SparkHadoopUtil.get().log();
      org.apache.logging.log4j.core.config.Configurator.setRootLevel(
          org.apache.logging.log4j.Level.OFF);
    }
    SparkConf conf = new SparkConf();
    properties.forEach(conf::set);
    conf.setMaster(master != null ? master : conf.get("spark.master", "local[*]"))
        .setAppName("proxfit");
    if (conf.get("spark.master").startsWith("local")) {
      conf.setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
          .setIfMissing("spark.ui.enabled", "false");
    }
    SparkSession spark =
        SparkSession.builder()
            .config(conf.setIfMissing("spark.ui.showConsoleProgress", "false"))
            .getOrCreate();
    try {
      return work.run(spark);
    } finally {
      spark.stop();
    }
  }

  interface Work<T> {
    T run(SparkSession spark) throws IOException;
  }
}
