package proxfit.internal.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.fit.Fit;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.model.ModelFolder;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.report.Coefficients;
import proxfit.internal.report.CovarianceRows;
import proxfit.internal.report.FitPage;
import proxfit.internal.report.Tables;
import proxfit.internal.scoring.HadoopFolder;
import proxfit.internal.spark.Frames;

/** The folder that a fit or an update writes. */
final class ResultFolder {
  static final String EFFECTS = "effects.csv";

  private static final int FORMAT_VERSION = 1;

  /** On a larger table, metrics of the training rows would cost a whole extra reading. */
  private static final long TRAINING_METRICS_CELLS = 10_000_000;

  private ResultFolder() {}

  static boolean measuresTraining(Prepared prepared) {
    // Each absorbed level is a term.
    int width =
        prepared.tags().keys().factors().isEmpty()
            ? prepared.preparation().width()
            : Integer.MAX_VALUE;
    return prepared.fitted() * Math.min(width, 1000) <= TRAINING_METRICS_CELLS;
  }

  static void write(
      SparkSession spark,
      Destination destination,
      FitReport report,
      String summary,
      StoredModel model)
      throws IOException {
    Fit fit = report.fit();
    Coefficients coefficients =
        Coefficients.of(fit, report.prepared().preparation().target().classes());
    Map<String, Iterator<String>> tables = new HashMap<>();
    tables.put(CoefficientsFile.NAME, Tables.csv(coefficients.columns(), coefficients.rows()));
    if (!fit.effects().isEmpty()) {
      tables.put(EFFECTS, Tables.csv(Tables.EFFECT_COLUMNS, Tables.effects(fit)));
    }
    if (!report.answers().isEmpty()) {
      tables.put(AnswerRows.FILE, report.answers().csv());
    }
    fit.findings()
        .covariance()
        .map(any -> new CovarianceRows(Estimates.of(fit)))
        .filter(own -> own.places().length <= CovarianceRows.UNASKED_SIDE)
        .ifPresent(own -> tables.put(CovarianceRows.FILE, own.csv()));
    if (!fit.path().isEmpty()) {
      tables.put("path.csv", Tables.csv(Tables.PATH_COLUMNS, Tables.path(fit)));
    }
    write(spark, destination, tables, summary, FitPage.of(report.view()), model);
  }

  /** With the lines of each table, by its file's name. */
  static void write(
      SparkSession spark,
      Destination destination,
      Map<String, Iterator<String>> tables,
      String summary,
      String page,
      StoredModel model)
      throws IOException {
    destination.write(
        staging -> {
          for (Map.Entry<String, Iterator<String>> table : tables.entrySet()) {
            destination.writeText(Places.child(staging, table.getKey()), table.getValue());
          }
          destination.writeText(Places.child(staging, "summary.json"), List.of(summary).iterator());
          destination.writeText(Places.child(staging, "report.html"), List.of(page).iterator());
          ModelFolder.write(HadoopFolder.of(spark, staging).child("model"), model);
        });
  }

  /** An earlier result as it is; of a saved model, only that. */
  static void copy(SparkSession spark, String place, Destination destination) throws IOException {
    Configuration hadoop = Frames.hadoop(spark);
    org.apache.hadoop.fs.Path source = Destination.locate(place, hadoop);
    FileSystem system = Places.fileSystem(source, hadoop);
    destination.write(
        staging ->
            org.apache.hadoop.fs.FileUtil.copy(
                system,
                source,
                destination.fileSystem(),
                system.exists(Places.child(source, "model"))
                    ? staging
                    : Places.child(staging, "model"),
                false,
                hadoop));
  }

  /** summary.json, which ends with the command's own options and the fit's settings. */
  static String json(Map<String, Object> summary, Map<String, Object> options, FitSettings used)
      throws JsonProcessingException {
    FitSettings written = Settings.asWritten(used);
    Map<String, Object> settings = new TreeMap<>(options);
    Setting.all()
        .forEach(
            setting ->
                written.find(setting).ifPresent(value -> settings.put(setting.name(), value)));
    Map<String, Object> all = new LinkedHashMap<>(summary);
    all.put("settings", settings);
    return json(all);
  }

  static String json(Map<String, Object> content) throws JsonProcessingException {
    Map<String, Object> all = new LinkedHashMap<>(Map.of("formatVersion", FORMAT_VERSION));
    all.putAll(content);
    return new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(all);
  }

  /** From such a folder, or the model/ in it. */
  static StoredModel load(SparkSession spark, String place) throws IOException {
    return ModelFolder.read(
        HadoopFolder.of(spark, Destination.locate(place, Frames.hadoop(spark))));
  }

  /**
   * The options that a command was given, for its summary. Spark's properties stay out, since they
   * may hold secrets.
   */
  static Map<String, Object> options(CommandSpec command, Preparation preparation) {
    Map<String, Object> options = new HashMap<>();
    for (OptionSpec option : command.options()) {
      Object value = option.getValue();
      if (value != null && !option.usageHelp() && !(value instanceof Map)) {
        options.put(
            option.longestName().substring(2),
            value instanceof Enum<?> choice
                ? choice.name().toLowerCase(Locale.ROOT)
                : value instanceof java.nio.file.Path || value instanceof Charset
                    ? value.toString()
                    : value);
      }
    }
    options.put("missing", preparation.missing().name().toLowerCase(Locale.ROOT));
    options.put("na", preparation.missingWords());
    return options;
  }
}
