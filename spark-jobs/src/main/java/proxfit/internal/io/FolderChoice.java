package proxfit.internal.io;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.execution.CommandExecutionMode;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.Frames;

/**
 * Tells from the names of key=value folders alone which files can hold no row that meets a
 * condition.
 */
public record FolderChoice(Optional<String> condition, List<String> missingWords) {
  public static final FolderChoice ALL = new FolderChoice(Optional.empty(), List.of());

  private static final String NUMBER = "proxfit's folder";

  /** Finds the names of the columns that some files hold themselves. */
  interface OwnColumns {
    StructType of(Listing some) throws IOException;
  }

  /**
   * Without those files, but for one that shows the columns if none is left. A key that the files
   * have as a column of their own says nothing of their rows.
   */
  Listing prune(SparkSession spark, Listing all, FolderColumns folders, OwnColumns own)
      throws IOException {
    Listing kept = prune(spark, all, folders);
    FolderColumns telling =
        kept.files().size() == all.files().size() ? folders : folders.beside(own.of(kept));
    return telling.keys().equals(folders.keys()) ? kept : prune(spark, all, telling);
  }

  boolean isAll() {
    return condition.isEmpty();
  }

  /** As if the files had no key as a column of their own. */
  Listing prune(SparkSession spark, Listing all, FolderColumns folders) {
    if (isAll() || folders.keys().isEmpty()) {
      return all;
    }
    List<Path> places =
        all.files().stream().map(file -> file.getPath().getParent()).distinct().toList();
    try {
      Dataset<Row> names = names(spark, places, folders);
      Expression whole = spark.sessionState().sqlParser().parseExpression(condition.get());
      Optional<Set<Path>> met =
          TableReader.with(
              spark,
              Map.of("spark.sql.ansi.enabled", "true"),
              () ->
                  implied(whole, names)
                      .map(
                          test ->
                              Arrays.stream(plan(test, names).executedPlan().executeCollect())
                                  .map(row -> places.get(row.getInt(0)))
                                  .collect(Collectors.toSet())));
      Predicate<FileStatus> isKept =
          file -> met.map(own -> own.contains(file.getPath().getParent())).orElse(true);
      List<FileStatus> files = Lists.where(all.files(), isKept);
      return all.only(files.isEmpty() ? all.files().subList(0, 1) : files);
    } catch (Exception e) {
      // The condition meets the same fault on the rows, and names it there.
      return all;
    }
  }

  private static Dataset<Row> names(SparkSession spark, List<Path> places, FolderColumns folders) {
    List<TypedText> columns = Lists.map(folders.keys(), folders::typed);
    IntFunction<Row> rowOf =
        p -> {
          @Nullable Object[] values = folders.valuesIn(places.get(p));
          Arrays.setAll(values, k -> columns.get(k).plain(values[k]));
          return Table.extended(RowFactory.create(p), values);
        };
    List<Row> rows = Lists.generate(places.size(), rowOf);
    Stream<Column> keys =
        IntStream.range(0, columns.size())
            .mapToObj(k -> columns.get(k).cast(folders.keys().get(k)));
    return spark
        .createDataFrame(
            rows, folders.appendTo(new StructType().add(NUMBER, DataTypes.IntegerType)))
        .select(Stream.concat(Stream.of(Frames.exactly(NUMBER)), keys).toArray(Column[]::new));
  }

  private static QueryExecution plan(Expression test, Dataset<Row> names) {
    Filter filter = new Filter(test, names.queryExecution().analyzed());
    return names.sparkSession().sessionState().executePlan(filter, CommandExecutionMode.ALL());
  }

  /** What the condition demands of the keys alone. */
  private static Optional<Expression> implied(Expression test, Dataset<Row> names) {
    if (test instanceof And both) {
      return Stream.of(both.left(), both.right())
          .flatMap(side -> implied(side, names).stream())
          .reduce(And::new);
    }
    if (test instanceof Or either) {
      return implied(either.left(), names)
          .flatMap(left -> implied(either.right(), names).map(right -> new Or(left, right)));
    }
    try {
      return Optional.of(test).filter(own -> plan(own, names).analyzed().deterministic());
    } catch (Exception e) {
      // It names another column.
      return Optional.empty();
    }
  }
}
