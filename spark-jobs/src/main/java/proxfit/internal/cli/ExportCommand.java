package proxfit.internal.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.io.Destination;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.model.Additions;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.model.sql.ColumnTypes;
import proxfit.internal.model.sql.Dialect;
import proxfit.internal.model.sql.SqlExport;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.CovarianceRows;
import proxfit.internal.report.EffectRows;
import proxfit.internal.report.Tables;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** proxfit export. */
@Command(
    name = "export",
    sortOptions = false,
    description =
        "Write a linear model as one SELECT that scores a table's raw columns, or as a table of its"
            + " effects.",
    customSynopsis = {
      "proxfit export --model DIR --to sql --table NAME --out FILE [options]",
      "       proxfit export --model DIR --to table --out FILE [--points BASE,ODDS,DOUBLING]"
    })
final class ExportCommand implements Callable<Integer> {
  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "the --out of a fit, or a saved model of raw columns")
  @Nullable String modelPlace;

  @Option(
      names = "--to",
      paramLabel = "FORM",
      description =
          "sql; table for a CSV file of bands, levels and curves; or covariance for one of that"
              + " matrix (default: sql)")
  String language = "sql";

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description = "the table or view to score, such as sales.policies")
  @Nullable String table;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description =
          "for the table or the statement; a large model's tables go to NAME.tables.sql beside it")
  @Nullable String out;

  @Option(
      names = "--dialect",
      paramLabel = "NAME",
      description =
          "ansi, which runs in DuckDB; spark, postgres, bigquery, snowflake or trino (default:"
              + " ansi)")
  String dialect = "ansi";

  @Option(
      names = "--types",
      paramLabel = "LIST",
      description =
          "auto reads each column directly, as the type that the model suggests; COLUMN=TYPE"
              + " corrects one; by default any type is taken")
  List<String> types = new ArrayList<>();

  @Option(
      names = "--prefix",
      paramLabel = "TEXT",
      description = "put before the names of the added columns")
  String prefix = "";

  @Option(
      names = "--missing",
      paramLabel = "HOW",
      description =
          "mean fills missing cells in, and the others give null; by default as the model was"
              + " fitted")
  @Nullable Missing missing;

  @Option(
      names = "--points",
      paramLabel = "BASE,ODDS,DOUBLING",
      description =
          "add a scorecard's points to the table: BASE at the odds ODDS against the event, and"
              + " DOUBLING more for twice those")
  @Nullable String points;

  @Mixin final AdditionOptions added = new AdditionOptions();

  @Option(names = "--overwrite", description = "replace earlier files")
  boolean overwrite;

  @Mixin final Session session = new Session();

  private final Console console;

  ExportCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    String saved = Main.required(modelPlace, "--model");
    String place = Main.required(out, "--out");
    if (language.matches("(?i)table|covariance")) {
      return asTable(saved, place);
    }
    Settings.refuseIf(
        !language.equalsIgnoreCase("sql"),
        "--to must be sql, table or covariance, but is %s.",
        Text.quote(language));
    Settings.refuseIf(points != null, "--points has no effect without --to table.");
    String source = Main.required(table, "--table");
    if (Spec.split(source, '.').stream().anyMatch(String::isBlank)) {
      throw new InvalidSettingsException(
          "--table needs a name such as sales.policies, but is " + Text.quote(source) + ".");
    }
    Additions additions = added.additions();
    Dialect spelling = Dialect.named(dialect);
    ColumnTypes known = ColumnTypes.parse(types);
    return session.with(
        spark -> {
          Destination statement = session.destination(spark, place, false, overwrite);
          SqlExport sql =
              SqlExport.of(
                  ResultFolder.load(spark, saved).with(missing),
                  spelling,
                  known,
                  source,
                  prefix,
                  additions);
          noteTypes(sql.types());
          if (!sql.tables().isEmpty()) {
            String script = place.replaceFirst("(?i)\\.sql$", "") + ".tables.sql";
            write(
                session.destination(spark, script, false, overwrite),
                sql.tables().stream().map(own -> own + ";"));
            console.result(
                "Wrote " + script + "; run it once, to make the tables that the statement joins.");
          }
          write(statement, Stream.of(sql.select()));
          console.result("Wrote " + place);
          return 0;
        });
  }

  private int asTable(String saved, String place) throws IOException {
    Settings.refuseIf(
        table != null
            || missing != null
            || !types.isEmpty()
            || !prefix.isEmpty()
            || !dialect.equals("ansi")
            || !added.additions().equals(Additions.NONE),
        "--table, --dialect, --types, --prefix, --interval, --times and --missing have no effect"
            + " with --to %s.",
        language);
    boolean ofCovariance = language.equalsIgnoreCase("covariance");
    Settings.refuseIf(ofCovariance && points != null, "--points has no effect without --to table.");
    double[] scorecard = points == null ? new double[0] : EffectRows.scorecard(points);
    return session.with(
        spark -> {
          Destination file = session.destination(spark, place, false, overwrite);
          StoredModel model = ResultFolder.load(spark, saved);
          EffectRows effects = new EffectRows(model, scorecard);
          Iterator<String> lines =
              ofCovariance
                  ? new CovarianceRows(Estimates.required(model, Wording.FLAGS)).csv()
                  : Tables.csv(effects.columns(), effects.rows());
          file.write(staging -> file.writeText(staging, lines));
          console.result("Wrote " + place);
          return 0;
        });
  }

  private void noteTypes(Map<String, ColumnTypes.Type> taken) {
    for (ColumnTypes.Type type : ColumnTypes.Type.values()) {
      List<String> columns = Lists.where(taken.keySet(), column -> taken.get(column) == type);
      if (type != ColumnTypes.Type.ANY && !columns.isEmpty()) {
        console.note("Read as " + type.word() + ": " + Text.list(columns) + ".");
      }
    }
  }

  private static void write(Destination destination, Stream<String> lines) throws IOException {
    destination.write(staging -> destination.writeText(staging, lines.iterator()));
  }
}
