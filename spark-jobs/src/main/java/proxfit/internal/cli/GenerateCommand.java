package proxfit.internal.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.internal.fit.sweep.Generator;
import proxfit.internal.fit.sweep.SyntheticDesign;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Format;
import proxfit.internal.io.Places;
import proxfit.internal.io.TableWriter;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.SweepJob;
import proxfit.internal.text.Text;

/** proxfit generate. */
@Command(
    name = "generate",
    sortOptions = false,
    description = "Write one of the papers' synthetic tables, with its true parameters.",
    customSynopsis = "proxfit generate --design NAME --out DIR [options]")
final class GenerateCommand implements Callable<Integer> {
  private static final double CELLS_IN_PART = 1e7;

  /** A Parquet file with more columns than this gets its features as one array. */
  private static final int NAMED_COLUMNS = 5000;

  @Mixin final DesignOptions designOptions = new DesignOptions();

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "seed of the rows and the true parameters (default: 0)")
  long seed;

  @Option(names = "--out", paramLabel = "DIR", description = "the folder for data/ and truth.csv")
  @Nullable String out;

  @Option(names = "--out-format", paramLabel = "NAME", description = "parquet (the default) or csv")
  String outFormat = "parquet";

  @Option(names = "--overwrite", description = "replace an earlier result in --out")
  boolean overwrite;

  @Mixin final Session session = new Session();

  private final Console console;

  GenerateCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    SyntheticDesign design = designOptions.design(seed);
    String place = Main.required(out, "--out");
    if (!List.of("parquet", "csv").contains(outFormat)) {
      throw new InvalidSettingsException(
          "--out-format must be parquet or csv, but is " + Text.quote(outFormat) + ".");
    }
    boolean asArray =
        !design.isMatrix() && design.columns() > NAMED_COLUMNS && outFormat.equals("parquet");
    return session.with(
        spark -> {
          Destination destination = session.destination(spark, place, true, overwrite);
          double wanted =
              design.rows() / CELLS_IN_PART * (design.isMatrix() ? 3 : design.columns());
          int parts =
              (int) Vec.clip(Math.ceil(wanted), 1, (double) Math.min(design.rows(), 1_000_000));
          long each = design.rows() / parts;
          long extra = design.rows() % parts;
          JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
          Function<Integer, long[]> rangeOf =
              p -> LongStream.of(p, p + 1).map(e -> e * each + Math.min(e, extra)).toArray();
          JavaRDD<long[]> ranges = SweepJob.indices(context, parts, parts).map(rangeOf);
          console.stage(
              "Generating %s in %s"
                  .formatted(Text.count(design.rows(), "row"), Text.count(parts, "part")));
          java.util.function.Function<SyntheticDesign, double[]> gram =
              whole ->
                  InOrder.reduce(
                          "making the columns orthogonal",
                          ranges.map(range -> Generator.gram(whole, range[0], range[1])),
                          (first, second) -> Vec.plus(first, 1, second))
                      .orElseThrow();
          Generator generator = new Generator(design, gram);
          destination.write(
              staging -> {
                JavaRDD<Row> rows = rows(ranges, generator, asArray);
                new TableWriter(requireNonNull(Format.parse(outFormat)), false, ',')
                    .writeParts(
                        spark, schema(design, asArray), rows, Places.child(staging, "data"));
                List<String> terms =
                    asArray ? new NumberedNames("x_", 0, design.columns()) : design.terms();
                destination.writeText(Places.child(staging, "truth.csv"), truth(generator, terms));
              });
          console.result(
              "Wrote %s of the design %s to %s/data, and the true parameters to %s/truth.csv"
                  .formatted(Text.count(design.rows(), "row"), design.name(), place, place));
          console.result(
              "The paper's objective: proxfit fit --data %s/data --label y%s"
                  .formatted(place, flags(design)));
          return 0;
        });
  }

  private static String flags(SyntheticDesign design) {
    FitSettings settings = design.settings(FitSettings.defaults());
    boolean hasProblem = settings.isChanged(Setting.PROBLEM);
    return " --loss "
        + settings.get(Setting.LOSS)
        + (hasProblem ? " --problem " + settings.get(Setting.PROBLEM).replaceFirst(",.*", "") : "")
        + Arrays.stream(settings.get(Setting.CONSTRAINTS))
            .map(set -> " --constraint " + set)
            .collect(Collectors.joining())
        + " --no-intercept";
  }

  private static StructType schema(SyntheticDesign design, boolean asArray) {
    Stream<StructField> features =
        design.isMatrix()
            ? Stream.of("row", "column")
                .map(name -> DataTypes.createStructField(name, DataTypes.IntegerType, false))
            : asArray
                ? Stream.of(
                    DataTypes.createStructField(
                        "x", DataTypes.createArrayType(DataTypes.DoubleType, false), false))
                : design.terms().stream()
                    .map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, false));
    return new StructType(features.toArray(StructField[]::new))
        .add("y", DataTypes.DoubleType, false);
  }

  private static JavaRDD<Row> rows(JavaRDD<long[]> ranges, Generator generator, boolean asArray) {
    SyntheticDesign design = generator.design();
    return ranges.flatMap(
        range ->
            LongStream.range(range[0], range[1])
                .mapToObj(
                    number -> {
                      List<Object> cells = new ArrayList<>();
                      Generator.Sink sink =
                          (features, label) -> {
                            if (design.isMatrix()) {
                              cells.addAll(
                                  List.of(features.index(0), features.index(1) - design.rowIds()));
                            } else {
                              double[] values = new double[design.columns()];
                              features.copyTo(values, 0, values.length);
                              cells.addAll(
                                  asArray
                                      ? List.of(values)
                                      : Arrays.stream(values).boxed().toList());
                            }
                            cells.add(label);
                          };
                      generator.rows(number, number + 1, sink);
                      return RowFactory.create(cells.toArray());
                    })
                .iterator());
  }

  /** In the layout of coefficients.csv, so that --init reads it. */
  private static Iterator<String> truth(Generator generator, List<String> terms) {
    double[][] truth = generator.truth();
    return Stream.concat(
            Stream.of(truth.length > 1 ? "term,estimate,class" : "term,estimate"),
            IntStream.range(0, truth.length * terms.size())
                .mapToObj(
                    i ->
                        terms.get(i % terms.size())
                            + ","
                            + truth[i / terms.size()][i % terms.size()]
                            + (truth.length > 1 ? "," + i / terms.size() : "")))
        .iterator();
  }
}
