package proxfit.internal.model;

import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.StreamSupport;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.KeyReading;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.math.block.KeyColumn;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Lists;

/**
 * The effects of a factor with too many levels for one JVM, as a line for each. The model has one
 * number in their place, {@link FactorEffects#JOINED}.
 */
public record EffectLines(FactorEffects factor) implements Lines {
  /** One level, with the key of a group of the same columns. */
  @JsonPropertyOrder("group")
  public record Line(String group, double effect) {
    public static Line parse(String line) {
      return StateFile.parse(line, Line.class);
    }
  }

  private record Head(long groups, List<String> columns) {}

  public static List<String> columnsOf(Lines effects) {
    return StateFile.parse(effects.head(), Head.class).columns;
  }

  public static String nameOf(Lines effects) {
    return String.join("^", columnsOf(effects));
  }

  public static List<String> of(LevelEffects piece) {
    return Lists.generate(
        piece.values().length,
        l ->
            StateFile.text(
                new Line(
                    GroupKey.of(
                        Arrays.stream(piece.levels()).map(column -> column.level(l)).toList()),
                    piece.values()[l])));
  }

  /** The model with those effects as a category of its own, for a JVM that has no join. */
  static Scorer inlined(Scorer model, Lines effects) {
    List<String> columns = columnsOf(effects);
    List<Line> lines = StreamSupport.stream(effects.spliterator(), false).map(Line::parse).toList();
    KeyColumn[] levels = new KeyColumn[columns.size()];
    Arrays.setAll(
        levels,
        c -> {
          String[] names =
              lines.stream()
                  .map(line -> GroupKey.levels(line.group, levels.length).get(c))
                  .toArray(String[]::new);
          return KeyColumn.of(Arrays.stream(names).mapToLong(KeyReading::hash).toArray(), names);
        });
    LevelEffects all =
        new LevelEffects(levels, lines.stream().mapToDouble(Line::effect).toArray()).sorted();
    return model.withEffects(
        model.columns().features().size() - 1,
        List.of(new FactorEffects(columns, lines.size(), 0, List.of(all), false)));
  }

  @Override
  public String head() {
    return StateFile.text(new Head(factor.levels(), factor.columns()));
  }

  @Override
  public long count() {
    return factor.levels();
  }

  @Override
  public Iterator<String> iterator() {
    return Lists.flatten(factor.pieces().iterator(), piece -> of(piece).iterator());
  }
}
