package proxfit.internal.groups;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.model.LinearModel;
import proxfit.internal.model.LinearModels;
import proxfit.internal.objective.Objective;
import proxfit.internal.report.Coefficients;
import proxfit.internal.report.Tables;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.scoring.GroupRecord;
import proxfit.internal.scoring.Scorer;

/**
 * A model for each group, and its two tables.
 *
 * @param common the column, the loss and the whole table's columns
 */
public record Groups(Scorer common, GroupLines lines) {
  /** Some rows for each group's fit. */
  public interface Rows extends Function<GroupRecord, Stream<Row>>, Serializable {}

  /** A table with the group in its first column. */
  public record Listing(StructType columns, Rows rows, GroupLines lines) {
    public Iterator<String> csv() {
      Stream<Stream<Row>> byGroup = lines.stream().map(rows);
      if (lines.onDriver()) {
        return Stream.concat(
                Stream.of(Tables.csv(columns, Stream.empty()).next()),
                byGroup.parallel().flatMap(own -> own.map(Tables::csvLine)))
            .toList()
            .iterator();
      }
      Iterator<Stream<Row>> fits = byGroup.iterator();
      // A stream's own flatMap would hold all rows for its iterator.
      return new LazyIteratorChain<String>() {
        @Override
        protected @Nullable Iterator<String> nextIterator(int count) {
          return count == 1
              ? Tables.csv(columns, Stream.empty())
              : fits.hasNext() ? fits.next().map(Tables::csvLine).iterator() : null;
        }
      };
    }

    public Dataset<Row> frame() {
      Rows own = rows;
      return lines
          .spark()
          .createDataFrame(
              lines.distributed().flatMap(line -> own.apply(GroupRecord.parse(line)).iterator()),
              columns);
    }
  }

  public String column() {
    return common.by().orElseThrow();
  }

  public Preparation preparation() {
    return common.preparation().orElseThrow();
  }

  /** All on the driver, with the columns of the whole table. */
  public LinearModels linear(Preparation whole, String purpose) {
    Map<String, LinearModel> models = new HashMap<>();
    lines.stream()
        .forEach(
            fit ->
                Optional.ofNullable(fit.model())
                    .ifPresent(
                        own ->
                            models.put(
                                fit.group(),
                                own.linear(own.preparation().orElseThrow(), purpose)
                                    .among(whole.target()))));
    return new LinearModels(whole, common.loss(), common.by(), models);
  }

  public Listing coefficients(FitSettings settings) {
    boolean intercept = Objective.of(settings).intercept();
    boolean infers = settings.isChanged(Setting.INFERENCE);
    return listing(
        Coefficients.columns(common.scoreCount() > 1, infers),
        fit -> fit.coefficients(intercept, infers));
  }

  /** Each group's status, and all measures that some group has. */
  public Listing statuses() {
    return statusesWith(
        lines.stream()
            .flatMap(fit -> fit.measures().keySet().stream())
            .collect(Collectors.toCollection(LinkedHashSet::new)));
  }

  public Listing statuses(GroupDigest digest) {
    return statusesWith(digest.measures);
  }

  private Listing statusesWith(Set<String> measures) {
    List<String> names = List.copyOf(measures);
    StructType columns = StructType.fromDDL("status string, converged boolean, rows long");
    for (String name : names) {
      columns = columns.add(name, DataTypes.DoubleType);
    }
    return listing(
        columns.add("notes", DataTypes.StringType),
        fit ->
            Stream.of(
                RowFactory.create(
                    Stream.<Stream<?>>of(
                            Stream.of(fit.status(), fit.converged(), fit.rows()),
                            names.stream().map(fit.measures()::get),
                            Stream.of(String.join(" ", fit.notes())))
                        .flatMap(cells -> cells)
                        .toArray())));
  }

  private Listing listing(StructType columns, Rows rows) {
    String first =
        new ColumnNames(List.of(columns.fieldNames())).find(column()).isPresent()
            ? "group_" + column()
            : column();
    return new Listing(
        new StructType(
            ArrayUtils.insert(
                0,
                columns.fields(),
                DataTypes.createStructField(first, DataTypes.StringType, false))),
        fit ->
            rows.apply(fit)
                .map(
                    row ->
                        RowFactory.create(
                            IntStream.rangeClosed(0, row.size())
                                .mapToObj(j -> j == 0 ? fit.group() : row.get(j - 1))
                                .toArray())),
        lines);
  }
}
