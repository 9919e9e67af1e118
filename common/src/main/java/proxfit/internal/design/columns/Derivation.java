package proxfit.internal.design.columns;

import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ScannedColumn.Role;
import proxfit.internal.math.block.Codes;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.formula.Calculation;
import proxfit.internal.objective.formula.DatePart;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * Calculates a derived column from a table's own. Threads may share it, but for {@link #open}'s
 * result.
 */
public final class Derivation {
  private final Calculation calculation;
  private final List<Cells> inputs = new ArrayList<>();
  private final List<ToDoubleFunction<@Nullable Object>> meanings = new ArrayList<>();

  public Derivation(Derived derived, Schema schema, List<String> missingWords) {
    calculation = Calculation.parse(derived.name());
    ColumnNames names = new ColumnNames(schema.names());
    ZoneId zone = ZoneId.of(Objects.requireNonNullElse(derived.zone(), "UTC"), ZoneId.SHORT_IDS);
    for (Calculation.Input input : calculation.inputs) {
      int position = names.needed(input.column());
      Schema.Kind kind = schema.fields().get(position).kind();
      boolean takesTimes = input.part().isPresent() || input.level().isPresent();
      Cells cells = new Cells(schema, position, missingWords, takesTimes);
      if (cells.holdsVectors()
          || (kind == Schema.Kind.NUMBERS
              && input.part().filter(part -> part != DatePart.WHEN).isPresent())) {
        String wanted = input.part().isPresent() ? "dates" : "single values";
        throw Faults.unusable(
            "%s needs %s, but the column %s holds %s.",
            derived.name(), wanted, cells.quotedName(), schema.fields().get(position).type());
      }
      if (!needsCodes(input)) {
        cells.requireClearNumbers();
      }
      inputs.add(cells);
      Optional<DateOrder> order =
          DateOrder.of(schema.fields().get(position))
              .or(() -> Optional.ofNullable(derived.dates().get(input.column())));
      meanings.add(cell -> meaning(input, cells, order, zone, cell));
    }
  }

  private static boolean needsCodes(Calculation.Input input) {
    return input.level().isPresent()
        || input.part().filter(part -> part != DatePart.WHEN).isPresent();
  }

  private static double meaning(
      Calculation.Input input,
      Cells cells,
      Optional<DateOrder> order,
      ZoneId zone,
      @Nullable Object cell) {
    Object value = input.level().isPresent() ? cells.valueOrCode(cell) : cells.valueOf(cell);
    if (value == null) {
      return Double.NaN;
    }
    if (input.level().isPresent()) {
      return Levels.isSpeltAs(value, input.level().get()) ? 1 : 0;
    }
    if (input.truth() && value instanceof String word && Double.isNaN(cells.number(word))) {
      if (!word.strip().matches("(?i)yes|y|no|n")) {
        throw Faults.unusable(
            "The event %s has %s; name the level of an event, as in %s=='%s'.",
            cells.quotedName(), Text.quote(word), Spec.quoted(cells.name()), word);
      }
      return word.strip().matches("(?i)y.*") ? 1 : 0;
    }
    if (input.part().isEmpty() || (!needsCodes(input) && !Double.isNaN(cells.number(value)))) {
      return cells.requireNumber(position -> cell);
    }
    return input.part().get().of(Times.of(value, cells, order, zone));
  }

  /** The columns that it reads, and how they have to be stored. */
  List<ScannedColumn> subjects() {
    return Lists.generate(
        inputs.size(),
        k ->
            new ScannedColumn(
                inputs.get(k), needsCodes(calculation.inputs.get(k)) ? Role.CODE : Role.NUMBER));
  }

  public double of(RowCells row) {
    double[][] values = new double[inputs.size()][];
    Arrays.setAll(
        values, k -> new double[] {meanings.get(k).applyAsDouble(inputs.get(k).raw(row))});
    return calculation.of(values, 1)[0];
  }

  /** Appends some columns to each of one partition's batches. Their values are all finite. */
  public static UnaryOperator<Batch> appending(List<Derivation> late) {
    List<BiFunction<Batch.Column[], Integer, double[]>> opened = Lists.map(late, Derivation::open);
    return batch ->
        late.isEmpty()
            ? batch
            : new Batch(
                batch.rows(),
                Stream.concat(
                        Arrays.stream(batch.columns()),
                        opened.stream()
                            .map(
                                own ->
                                    new Batch.Column(
                                        own.apply(batch.columns(), batch.rows()),
                                        new float[0],
                                        Codes.NONE,
                                        0,
                                        new Object[0])))
                    .toArray(Batch.Column[]::new),
                batch.keys());
  }

  /** The function of one partition's batches, in their order, and their numbers of rows. */
  BiFunction<Batch.Column[], Integer, double[]> open() {
    List<Reading> readings =
        Lists.generate(inputs.size(), k -> new Reading(inputs.get(k), meanings.get(k)));
    return (batch, rows) -> {
      int[] all = Vec.indices(rows);
      readings.forEach(reading -> reading.enter(batch));
      return calculation.of(Vec.rows(readings, reading -> reading.numbers(all)), rows);
    };
  }
}
