package proxfit.internal.cli;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.io.FolderChoice;
import proxfit.internal.io.Format;
import proxfit.internal.io.ReadOptions;
import proxfit.internal.io.Table;
import proxfit.internal.io.TableReader;
import proxfit.internal.table.Where;
import proxfit.internal.text.Decimal;
import proxfit.internal.text.Text;

/** The options that say where a table is and how to read it. */
final class DataOptions {
  @Option(
      names = "--data",
      paramLabel = "PATH",
      description = "a file, folder or glob on any Hadoop file system, or table:NAME")
  @Nullable String data;

  @Option(
      names = "--where",
      paramLabel = "SQL",
      description =
          "use only the rows of --data that meet this condition, such as \"day >= '2024-03-01'\"")
  @Nullable String where;

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description = "csv (also for TSV), parquet, orc, json, libsvm or table; by default detected")
  @Nullable String format;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "of a text file, such as windows-1250; by default detected")
  @Nullable Charset encoding;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description = "of a CSV file: one character, or tab; by default detected")
  @Nullable String delimiter;

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      description = "point or comma; by default detected for each column")
  @Nullable Decimal decimal;

  @Option(
      names = "--date-format",
      paramLabel = "ORDER",
      description =
          "day-first or month-first, for dates in text such as 01/02/2024; by default as each"
              + " column shows")
  @Nullable String dateFormat;

  @Option(
      names = "--skip-lines",
      paramLabel = "N",
      description = "lines above the header; by default detected")
  @Nullable Integer skipLines;

  @Option(
      names = "--no-header",
      description = "the CSV file has no header; its columns are c1, c2, ...")
  boolean noHeader;

  @Option(
      names = "--multiline",
      description = "quoted cells hold line breaks, though the file's start shows none")
  boolean multiline;

  @Option(
      names = "--missing",
      paramLabel = "HOW",
      description =
          "error, drop, mean or level: for missing, NaN and infinite cells; by default error, or as"
              + " the model was fitted")
  @Nullable Missing missing;

  String source() {
    return Main.required(data, "--data");
  }

  ReadOptions readOptions() {
    String mark = "tab".equalsIgnoreCase(delimiter) || "\\t".equals(delimiter) ? "\t" : delimiter;
    if (mark != null && (mark.length() != 1 || "\"\r\n".contains(mark))) {
      throw new InvalidSettingsException(
          "--delimiter must be tab or one character other than a quote, but is %s."
              .formatted(Text.quote(mark)));
    }
    if (skipLines != null && skipLines < 0) {
      throw new InvalidSettingsException(
          "--skip-lines must be 0 or more, but is " + skipLines + ".");
    }
    Format chosen = Format.parse(format);
    Character separator =
        mark == null
            ? ("tsv".equalsIgnoreCase(format) ? Character.valueOf('\t') : null)
            : Character.valueOf(mark.charAt(0));
    DateOrder order = dateFormat == null ? null : DateOrder.parse(dateFormat);
    return new ReadOptions(
        chosen, encoding, separator, decimal, skipLines, !noHeader, multiline, order);
  }

  /** The chosen rows of --data. */
  Table read(SparkSession spark, List<String> missingWords, Console console) {
    Table all =
        read(spark, source(), new FolderChoice(Optional.ofNullable(where), missingWords), console);
    if (where == null) {
      return all;
    }
    console.note("Only the rows where " + where + " are used.");
    return Where.of(spark, all, where, missingWords);
  }

  Table read(SparkSession spark, String source, FolderChoice choice, Console console) {
    console.stage("Reading " + source.replaceFirst("^file:(?=/[^/])", ""));
    Table table = TableReader.read(spark, source, readOptions(), choice);
    table.notes().forEach(console::note);
    return table;
  }
}
