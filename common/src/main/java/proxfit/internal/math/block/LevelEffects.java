package proxfit.internal.math.block;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import proxfit.internal.math.kernel.Buckets;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;

/** Some levels of one factor, each a row of its columns, with their effects. */
public record LevelEffects(KeyColumn[] levels, double[] values) implements Serializable {
  public static LevelEffects joined(List<LevelEffects> parts) {
    return new LevelEffects(
        KeyColumn.joinedAll(Lists.map(parts, LevelEffects::levels)),
        parts.stream().flatMapToDouble(part -> Arrays.stream(part.values)).toArray());
  }

  public LevelEffects less(double amount) {
    return new LevelEffects(levels, Vec.generate(values.length, l -> values[l] - amount));
  }

  /**
   * By their last column, and then by the earlier ones: whole numbers by their values, and then
   * words.
   */
  public LevelEffects sorted() {
    int[] order = Vec.indices(values.length);
    for (KeyColumn column : levels) {
      int[] earlier = order;
      KeyColumn own = column.select(earlier);
      int[] within = Buckets.of(own.ranks(), values.length).order();
      order = Vec.indices(values.length, l -> earlier[within[l]]);
    }
    return new LevelEffects(KeyColumn.selectAll(levels, order), Vec.gather(values, order));
  }

  /** As a formula joins the columns. */
  public String level(int row) {
    return levels.length == 1
        ? levels[0].level(row)
        : Arrays.stream(levels).map(column -> column.level(row)).collect(Collectors.joining("^"));
  }
}
